"""Read ROS 1's bags, with rosbags. Their messages are not in CDR."""

from collections.abc import Collection, Iterator
from pathlib import Path

from pose_bridge.bags.storage import Message, RecordedTopic, absolute


class Ros1File:
    def __init__(self, path: Path) -> None:
        from rosbags.rosbag1 import Reader

        self._reader = Reader(path)
        self._reader.open()
        self.start: int = self._reader.start_time
        self.topics = [
            RecordedTopic(absolute(c.topic), c.msgtype, "ros2msg", c.msgdef.data, c.msgcount)
            for c in self._reader.connections
        ]

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        chosen = [c for c in self._reader.connections if absolute(c.topic) in topics]
        for connection, time, raw in self._reader.messages(chosen) if chosen else ():
            yield absolute(connection.topic), time, 0, raw

    def close(self) -> None:
        self._reader.close()
