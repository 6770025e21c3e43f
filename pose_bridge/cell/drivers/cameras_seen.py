"""Where a survey's cameras hang, which tags they see, and the entry that would calibrate one."""

import re
from itertools import takewhile

from pose_bridge.cell.drivers.arms import Reading, is_frame_name
from pose_bridge.cell.drivers.survey import Survey, Topic
from pose_bridge.cell.drivers.yaml_text import Value

_TAG_FRAME = re.compile(r"(?:tag)?\w*\d+h\d+:\d+|marker_\d+|board_\w+")


def cameras(survey: Survey) -> list[Topic]:
    return [topic for topic in survey.topics if topic.type == "sensor_msgs/msg/CameraInfo"]


def camera_frames(survey: Survey) -> list[str]:
    """Those of the cameras' pictures and of tag detectors, and then any other optical frame."""
    topics = cameras(survey) + [t for t in survey.topics if t.package == "apriltag_msgs"]
    optical = sorted(name for name in survey.frames() if "optical" in name)
    return list(filter(is_frame_name, dict.fromkeys([*(t.frame_id for t in topics), *optical])))


def tag_frames(survey: Survey) -> list[str]:
    """Those with a detector's own names, and whatever moves in a camera's frame."""
    seen_by = camera_frames(survey)
    links = [item for tree in survey.trees.values() for item in tree.items()]
    named = {name for name, link in links if link.moving and link.parent in seen_by}
    return sorted((named - set(seen_by)) | set(filter(_TAG_FRAME.fullmatch, survey.frames())))


def is_on_arm(survey: Survey, frame: str, arm: Reading) -> bool | None:
    """None if TF does not tie the frame to the arm."""
    above = survey.ancestry(frame)
    return not arm.chain.isdisjoint(above) if above[-1] == survey.ancestry(arm.base)[-1] else None


def camera_entry(
    survey: Survey, arm: Reading | None, tool: str, base: str
) -> tuple[str, dict[str, Value]]:
    """The name and the keys for the first camera, or else for a RealSense."""
    keys: dict[str, Value] = {"parent": tool, "file": "hand_eye.yaml"}
    if not (frames := camera_frames(survey)):
        return "camera_link", keys | {"measured_at": "camera_color_optical_frame"}
    above, on_arm = survey.ancestry(frames[0]), arm and is_on_arm(survey, frames[0], arm)
    keys["measured_at"] = frames[0]
    if on_arm is None:
        return above[-1], keys
    # The URDF has the camera. Its frames start alike, and the topmost of them carries the rest.
    word = frames[0].partition("_")[0]
    own = takewhile(lambda name: name.startswith(word) and name not in survey.ancestry(tool), above)
    keys |= {"parent": tool if on_arm else base, "publish_tf": False}
    return [frames[0], *own][-1], keys
