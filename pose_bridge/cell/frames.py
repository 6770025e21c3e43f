"""The `frames` of a cell file."""

from pose_bridge.cell.model import FixedFrame
from pose_bridge.cell.values import frame_name
from pose_bridge.conversion.files.document import Entry
from pose_bridge.conversion.files.pose_entry import read_pose_entry


def read_frame(name: str, entry: Entry) -> FixedFrame:
    entry.allow("parent", "format", "pose", "measured_at")
    child = frame_name(entry, name)
    measured = frame_name(entry["measured_at"]) if "measured_at" in entry else child
    parent, pose = frame_name(entry["parent"]), read_pose_entry(entry)
    return FixedFrame(parent, child, pose, None if measured == child else measured)
