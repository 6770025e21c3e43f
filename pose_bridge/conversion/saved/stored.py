"""What a calibration file holds, and the pieces that several tools' layouts share."""

from collections.abc import Iterable
from dataclasses import dataclass

from pose_bridge.conversion.formats import ROS
from pose_bridge.files.document import Entry
from pose_bridge.geometry import Pose

EYE_IN_HAND, EYE_TO_HAND = MOUNTS = ("eye-in-hand", "eye-to-hand")


@dataclass(frozen=True)
class StoredCalibration:
    """A calibration as a file holds it. What the file does not say is None."""

    tool: str
    pose: Pose
    """The camera in the flange frame (eye-in-hand) or the base frame (eye-to-hand)."""
    unit: str
    """The file's unit of length. `pose` is in metres."""
    mount: str | None = None
    parent: str | None = None
    child: str | None = None
    verdict: str | None = None
    """`good`, `fair` or `poor`, where the file judges its own fit."""


def named_values(entry: Entry, names: Iterable[str]) -> list[float]:
    return [entry[name].number() for name in names]


def read_transform(entry: Entry, position: str, quaternion: str) -> Pose:
    values = named_values(entry[position], "xyz") + named_values(entry[quaternion], "xyzw")
    with entry.blame():
        return ROS.to_pose(values)


def easy_handeye_mount(settings: Entry) -> str | None:
    if "calibration_type" in settings and settings["calibration_type"].value:
        kind = settings["calibration_type"].choice(("eye_in_hand", "eye_on_base"))
        return EYE_IN_HAND if kind == "eye_in_hand" else EYE_TO_HAND
    if "eye_on_hand" in settings:
        return EYE_IN_HAND if settings["eye_on_hand"].truth() else EYE_TO_HAND
    return None
