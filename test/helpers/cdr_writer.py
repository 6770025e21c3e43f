"""A few ROS types and their bytes, written without the package's help."""

import struct

from pose_bridge.bridge import describe

SECOND, MS = 10**9, 10**6
TYPES = {
    "builtin_interfaces/Time": {"sec": "int32", "nanosec": "uint32"},
    "std_msgs/Header": {"stamp": "builtin_interfaces/Time", "frame_id": "string"},
    "std_msgs/String": {"data": "string"},
    "std_msgs/MultiArrayDimension": {"label": "string", "size": "uint32", "stride": "uint32"},
    "std_msgs/MultiArrayLayout": {
        "dim": "sequence<std_msgs/MultiArrayDimension>",
        "data_offset": "uint32",
    },
    "std_msgs/Float64MultiArray": {
        "layout": "std_msgs/MultiArrayLayout",
        "data": "sequence<double>",
    },
    "geometry_msgs/Point": dict.fromkeys("xyz", "double"),
    "geometry_msgs/Quaternion": dict.fromkeys("xyzw", "double"),
    "geometry_msgs/Pose": {
        "position": "geometry_msgs/Point",
        "orientation": "geometry_msgs/Quaternion",
    },
    "geometry_msgs/PoseStamped": {"header": "std_msgs/Header", "pose": "geometry_msgs/Pose"},
    "geometry_msgs/PoseArray": {
        "header": "std_msgs/Header",
        "poses": "sequence<geometry_msgs/Pose>",
    },
    "sensor_msgs/JointState": {
        "header": "std_msgs/Header",
        "name": "sequence<string>",
        **dict.fromkeys(["position", "velocity", "effort"], "sequence<double>"),
    },
}


def type_of(name):
    return describe(name, TYPES.__getitem__)


class Writer:
    def __init__(self, mark=1):
        """`mark` is 0 or 1 for CDR, and 6 or 7 for XCDR2. The even ones are big-endian."""
        self._bytes = bytearray([0, mark, 0, 0])
        self._order, self._widest = "><"[mark % 2], 8 if mark < 2 else 4

    @property
    def raw(self):
        return bytes(self._bytes)

    def put(self, code, *values):
        if values:
            self._bytes += bytes((4 - len(self._bytes)) % min(struct.calcsize(code), self._widest))
            self._bytes += struct.pack(f"{self._order}{len(values)}{code}", *values)
        return self

    def text(self, text):
        self.put("I", len(text.encode()) + 1)._bytes += text.encode() + b"\0"
        return self

    def header(self, stamp, frame):
        return self.put("I", *divmod(stamp, SECOND)).text(frame)

    def doubles(self, values):
        return self.put("I", len(values)).put("d", *values)


def array(values):
    return Writer().put("I", 0, 0).doubles(values).raw


def stamped(values, stamp=0, frame=""):
    return Writer().header(stamp, frame).put("d", *values).raw


def pose_array(poses, stamp, frame):
    writer = Writer().header(stamp, frame).put("I", len(poses))
    return writer.put("d", *(value for pose in poses for value in pose)).raw


def joint_state(names, positions, stamp=0, frame=""):
    writer = Writer().header(stamp, frame).put("I", len(names))
    for name in names:
        writer.text(name)
    return writer.doubles(positions).doubles([]).doubles([]).raw


def tf(*transforms):
    """Each is parent, child, stamp, values."""
    writer = Writer().put("I", len(transforms))
    for parent, child, stamp, values in transforms:
        writer.header(stamp, parent).text(child).put("d", *values)
    return writer.raw


def clock(stamp):
    return Writer().put("I", *divmod(stamp, SECOND)).raw


def vision(results, stamp, frame):
    """A Detection3DArray. Each result is a label, a score and a pose."""
    writer = Writer().header(stamp, frame).put("I", len(results))
    for label, score, pose in results:
        writer.header(0, "").put("I", 1).text(label).put("d", score, *pose, *[0] * 46).text("")
    return writer.raw
