"""Read the sample files of easy_handeye2 and MoveIt."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pose_bridge.calibration.hand_eye.mount import as_equation, checked_mount
from pose_bridge.conversion import FORMATS
from pose_bridge.conversion.saved.stored import easy_handeye_mount, read_transform
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.document import Entry
from pose_bridge.files.yaml_reader import read_yaml
from pose_bridge.geometry.ops import Array


@dataclass(frozen=True, eq=False)
class SampleFile:
    """Poses in format `ros`."""

    base_T_hand: Array
    camera_T_target: Array
    mount: str
    mount_is_checkable: bool
    """False for an easy_handeye2 file that names no mount: its samples fit either mount."""

    def __repr__(self) -> str:
        return f"<SampleFile: {len(self.base_T_hand)} samples, {self.mount}>"


def read_samples(path: str | Path, mount: str | None = None) -> SampleFile:
    """Read easy_handeye2's .samples, or MoveIt's. `mount` is needed unless the file names it."""
    with located(str(path)):
        root = read_yaml(Path(path))
        easy = "samples" in root
        if not easy and not isinstance(root.value, list):
            raise PoseBridgeError("this is no sample file of easy_handeye2 or MoveIt")
        named = easy_handeye_mount(root.get("parameters", root)) if easy else None
        if named and mount and named != mount:
            raise PoseBridgeError(f"the file says {named}, not {mount}")
        if not (mount := mount or named):
            raise PoseBridgeError("the file does not say how the camera is mounted; give `mount`")
        keys = ("robot", "tracking") if easy else ("effector_wrt_world", "object_wrt_sensor")
        items = (root["samples"] if easy else root).elements()
        robot, camera = (np.array([_pose(i[k]) for i in items]).reshape(-1, 7) for k in keys)
        # For a fixed camera easy_handeye2 stores hand_T_base.
        robot = as_equation(robot, mount) if easy else robot
        return SampleFile(robot, camera, checked_mount(mount), bool(named or not easy))


def _pose(entry: Entry) -> tuple[float, ...]:
    if not isinstance(entry.value, list):
        return read_transform(entry, "translation", "rotation").values
    values = entry.numbers()
    with entry.blame():
        return FORMATS["matrix"].to_pose(values).values
