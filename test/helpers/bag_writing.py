"""Write bags with the rosbags library's own serialiser."""

import struct
import zlib

import numpy as np
import pytest
from oracles import ethz, ros_matrix, ros_values

pytest.importorskip("rosbags", reason="rosbags comes from pip")
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

SECOND = 10**9
ETHZ_CELL = """
sources:
  arm: {topic: /robot, format: ros, parent: base, child: tool0, output_format: kuka}
frames:
  camera:
    parent: tool0
    format: ros:mm
    pose: [-5.0, -21.7, -1.1, -0.605053, 0.371538, -0.367033, 0.600964]
targets:
  pick: {topic: /seen, frame: base}
"""


class Recording:
    """Messages are built from nested dicts. What those leave out is zero or empty."""

    def __init__(self, ros1=False, **own_types):
        self.ros1, self.messages = ros1, []
        self.store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
        if ros1:
            own_types["tf2_msgs/msg/TFMessage"] = "geometry_msgs/TransformStamped[] transforms"
        for name, text in own_types.items():
            self.store.register(get_types_from_msg(text, name))

    def add(self, time, topic, kind, **values):
        kind = kind.replace("/", "/msg/")
        serialize = self.store.serialize_ros1 if self.ros1 else self.store.serialize_cdr
        self.messages.append((time, topic, kind, bytes(serialize(self._build(kind, values), kind))))

    def pose(self, time, topic, values, stamp, frame):
        parts = {"position": xyzw(values[:3]), "orientation": xyzw(values[3:])}
        self.add(time, topic, "geometry_msgs/PoseStamped", header=head(stamp, frame), pose=parts)

    def transform(self, time, topic, values, parent, child):
        parts = {"translation": xyzw(values[:3]), "rotation": xyzw(values[3:])}
        link = {"header": head(time, parent), "child_frame_id": child, "transform": parts}
        self.add(time, topic, "tf2_msgs/TFMessage", transforms=[link])

    def write(self, path, storage="SQLITE3", compression=None, part=slice(None)):
        if self.ros1:
            writer = rosbag1.Writer(path)
        else:
            writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )
        with writer:
            links = {}
            for time, topic, kind, raw in sorted(self.messages, key=lambda m: m[0])[part]:
                if topic not in links:
                    links[topic] = writer.add_connection(topic, kind, typestore=self.store)
                writer.write(links[topic], time, raw)
        return path

    def write_mcap(self, path, *, chunk=0, delay=lambda n: 0, closed=True):
        """With no index, and in the order of sending. Each is logged `delay` after that.

        `chunk` is the number of messages in each, and 0 gives none. One channel is not ROS's.
        """
        ids, bodies = {}, []
        for n, (time, topic, kind, raw) in enumerate(sorted(self.messages, key=lambda m: m[0])):
            body = b""
            if topic not in ids:
                ids[topic] = len(ids) + 1
                body = _channel(
                    ids[topic],
                    topic,
                    kind,
                    "ros2msg",
                    self.store.generate_msgdef(kind, ros_version=2)[0],
                )
            bodies.append(
                body + _record(5, struct.pack("<HIQQ", ids[topic], 0, time + delay(n), time) + raw)
            )
        if chunk:
            packs = (b"".join(bodies[n : n + chunk]) for n in range(0, len(bodies), chunk))
            bodies = [
                _record(6, struct.pack("<3Q2IQ", 0, 0, len(p), zlib.crc32(p), 0, len(p)) + p)
                for p in packs
            ]
        magic = b"\x89MCAP0\r\n"
        start = (
            magic
            + _record(1, _strings("ros2", ""))
            + _channel(99, "/other", "a.B", "protobuf", "\1")
        )
        end = _record(15, bytes(4)) + _record(2, bytes(20)) + magic
        path.write_bytes(start + b"".join(bodies) + end * closed)
        return path

    def _build(self, kind, values):
        fields = self.store.fielddefs[kind][1]
        return self.store.types[kind](**{n: self._value(d, values.get(n)) for n, d in fields})

    def _value(self, description, value):
        node, detail = description
        if node.name == "NAME":
            return self._build(detail, value or {})
        if node.name == "BASE":
            return value or ("" if detail[0] == "string" else 0)
        items = [None] * detail[1] * (node.name == "ARRAY") if value is None else value
        if detail[0][0].name == "NAME" or detail[0][1][0] == "string":
            return [self._value(detail[0], item) for item in items]
        return np.array([0] * len(items) if value is None else items, detail[0][1][0])


def _record(kind, body):
    return struct.pack("<BQ", kind, len(body)) + body


def _strings(*texts):
    return b"".join(struct.pack("<I", len(text.encode())) + text.encode() for text in texts)


def _channel(id, topic, *schema):
    return _record(3, struct.pack("<H", id) + _strings(*schema)) + _record(
        4, struct.pack("<HH", id, id) + _strings(topic, "cdr", "")
    )


def xyzw(values):
    return dict(zip("xyzw", map(float, values), strict=False))


def head(stamp, frame=""):
    return {"stamp": {"sec": stamp // SECOND, "nanosec": stamp % SECOND}, "frame_id": frame}


def ethz_recording():
    recording = Recording()
    for seconds, *values in ethz("hand"):
        recording.pose(round(seconds * 1e9) + 10**6, "/robot", values, round(seconds * 1e9), "base")
    for seconds, *values in ethz("eye"):
        seen, stamp = ros_values(np.linalg.inv(ros_matrix(values))), round(seconds * 1e9)
        recording.pose(stamp + 5 * 10**6, "/seen", seen, stamp, "camera")
    return recording
