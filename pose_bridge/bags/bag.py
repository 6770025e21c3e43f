"""A recording of ROS 2 or ROS 1, whose messages all come out in CDR."""

import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from pose_bridge.bags.definitions import Definitions, message_type
from pose_bridge.bags.files import bag_files, readable, zstd
from pose_bridge.bridge import MessageType
from pose_bridge.bridge.time.timebase import FOREVER
from pose_bridge.errors import PoseBridgeError, suggestion

if TYPE_CHECKING:
    from rosbags import rosbag1, rosbag2
    from rosbags.interfaces import Connection
    from rosbags.typesys.store import Typestore

Message: TypeAlias = tuple[str, int, bytes]
"""Its topic, the time of its recording, and its bytes."""
_ZSTD = b"\x28\xb5\x2f\xfd"


@dataclass
class Channel:
    """A topic of the bag."""

    connection: "Connection"
    count: int = 0
    store: "Typestore | None" = None

    @property
    def type_name(self) -> str:
        return str(self.connection.msgtype)


class Bag:
    """A damaged file gives what it holds, and `note` is told."""

    def __init__(self, path: Path, types: Path | None, note: Callable[[str], None]) -> None:
        self.path = path
        self.start = 0
        self.channels: dict[str, Channel] = {}
        self._definitions = Definitions(types)
        self._note = note
        self._readers: list[tuple[Path, rosbag1.Reader | rosbag2.Reader]] = []
        self._mixed: dict[str, str] = {}

    def open(self, stack: ExitStack) -> None:
        try:
            from rosbags import rosbag1, rosbag2
        except ImportError:
            raise PoseBridgeError("reading a bag needs rosbags: pip install rosbags") from None
        scratch, failures = Path(stack.enter_context(tempfile.TemporaryDirectory())), []
        for file in bag_files(self.path, self._note):
            try:
                plain = readable(file, scratch, self._note)
                reader = rosbag1.Reader(plain) if plain.suffix == ".bag" else rosbag2.Reader(plain)
                self._readers.append((file, stack.enter_context(reader)))
            except Exception as error:  # Each storage and each codec raises its own.
                failures.append(f"{file} is damaged or was cut short, and cannot be read: {error}")
        if not self._readers:
            raise PoseBridgeError(failures[0])
        for failure in failures:
            self._note(failure)
        self._readers.sort(key=lambda pair: pair[1].start_time)
        self.start = min(self._readers[0][1].start_time, FOREVER)
        for connection in (c for _, reader in self._readers for c in reader.connections):
            channel = self.channels.setdefault(_topic(connection), Channel(connection))
            channel.count += connection.msgcount
            if connection.msgtype != channel.type_name:
                self._mixed[_topic(connection)] = f"{channel.type_name} and {connection.msgtype}"

    def require(self, topic: str) -> Channel:
        if topic not in self.channels:
            near = suggestion(topic, self.channels)
            raise PoseBridgeError(f"{self.path} has no topic {topic}; {near}")
        return self.channels[topic]

    def type_of(self, topic: str) -> MessageType:
        if topic in self._mixed:
            raise PoseBridgeError(f"{topic} holds two types, {self._mixed[topic]}")
        return message_type(self.channels[topic].type_name, self._store(topic))

    def decode(self, topic: str, raw: bytes) -> Any:
        """As the library's own object, for the few messages that are needed whole."""
        store, name = self._store(topic), self.channels[topic].type_name
        try:
            return store.deserialize_cdr(raw, name)
        except Exception:
            raise PoseBridgeError(f"a message on {topic} is not a whole {name}") from None

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        for file, reader in self._readers:
            chosen = [c for c in reader.connections if _topic(c) in topics]
            names = {c.id: _topic(c) for c in chosen}
            to_cdr = {
                c.id: partial(self._store(names[c.id]).ros1_to_cdr, typename=c.msgtype)
                for c in (chosen if self._is_ros1 else ())
            }
            try:
                for connection, time, raw in reader.messages(chosen) if chosen else ():
                    if to_cdr:
                        raw = bytes(to_cdr[connection.id](raw))
                    elif raw[:4] == _ZSTD:
                        raw = zstd().decompress(raw)
                    yield names[connection.id], time, raw
            except Exception as error:
                self._note(f"{file} is damaged or was cut short, so its rest is left out: {error}")

    @property
    def _is_ros1(self) -> bool:
        return ".bag" in self._readers[0][0].suffixes[-2:]

    def _store(self, topic: str) -> "Typestore":
        channel = self.channels[topic]
        channel.store = channel.store or self._definitions.store(channel.connection)
        return channel.store


@contextmanager
def open_bag(path: Path, types: Path | None, note: Callable[[str], None]) -> Iterator[Bag]:
    with ExitStack() as stack:
        bag = Bag(path, types, note)
        bag.open(stack)
        yield bag


def _topic(connection: "Connection") -> str:
    return "/" + str(connection.topic).lstrip("/")
