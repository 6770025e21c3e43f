"""Where a survey's cameras are mounted, which tags they see, and a camera's entry in the cell."""

import re
from itertools import takewhile

from pose_bridge.cell.drivers.arms import is_frame_name
from pose_bridge.cell.drivers.survey import Survey, Topic
from pose_bridge.cell.drivers.yaml_text import Value

_TAG_FRAME = re.compile(r"(?:tag)?\w*\d+h\d+:\d+|marker_\d+|board_\w+")


def cameras(survey: Survey) -> list[Topic]:
    return [topic for topic in survey.topics if topic.type == "sensor_msgs/msg/CameraInfo"]


def camera_frames(survey: Survey) -> list[str]:
    """The frames of the cameras and of tag detectors, and then any other optical frame."""
    topics = cameras(survey) + [t for t in survey.topics if t.package == "apriltag_msgs"]
    optical = sorted(name for name in survey.frames() if "optical" in name)
    return list(filter(is_frame_name, dict.fromkeys([*(t.frame_id for t in topics), *optical])))


def tag_frames(survey: Survey) -> list[str]:
    """The frames that are named as a detector names tags, or that move in a camera's frame."""
    seen_by = camera_frames(survey)
    links = [item for tree in survey.trees.values() for item in tree.items()]
    named = {name for name, link in links if link.moving and link.parent in seen_by}
    return sorted((named - set(seen_by)) | set(filter(_TAG_FRAME.fullmatch, survey.frames())))


def is_on_arm(survey: Survey, frame: str, base: str, tip: str) -> bool | None:
    """Whether the frame moves with the arm; None if TF ties it to neither end of the arm."""
    above, still = survey.ancestry(frame), survey.ancestry(base)
    if above[-1] != still[-1]:
        return above[-1] == survey.ancestry(tip)[-1] or None
    moving = {name for tree in survey.trees.values() for name, link in tree.items() if link.moving}
    return not moving.isdisjoint(set(above) - set(still))


def camera_entry(
    survey: Survey, ends: tuple[str, str], tool: str, base: str
) -> tuple[str, dict[str, Value]]:
    """The entry for the first camera, or else for a RealSense. `ends` are the arm's TF frames."""
    keys: dict[str, Value] = {"parent": tool, "file": "hand_eye.yaml"}
    if not (frames := camera_frames(survey)):
        return "camera_link", keys | {"measured_at": "camera_color_optical_frame"}
    above, on_arm = survey.ancestry(frames[0]), is_on_arm(survey, frames[0], *ends)
    keys["measured_at"] = frames[0]
    if on_arm is None:
        return above[-1], keys
    # The URDF has the camera. Its frames start alike, and the topmost of them carries the rest.
    word = frames[0].partition("_")[0]
    own = takewhile(
        lambda name: name.startswith(word) and name not in survey.ancestry(ends[1]), above
    )
    keys |= {"parent": tool if on_arm else base, "publish_tf": False}
    return [frames[0], *own][-1], keys
