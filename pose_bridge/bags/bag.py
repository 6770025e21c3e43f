"""A recording of ROS 2 or ROS 1, whose messages all come out in CDR."""

import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pose_bridge.bags.definitions import Definitions, message_type
from pose_bridge.bags.files import bag_files, unpacked, zstd
from pose_bridge.bags.mcap_file import McapFile
from pose_bridge.bags.ros1_file import Ros1File
from pose_bridge.bags.sqlite_file import SqliteFile
from pose_bridge.bags.storage import Message, RecordedTopic, Storage
from pose_bridge.bridge import MessageType
from pose_bridge.bridge.time.timebase import FOREVER
from pose_bridge.errors import PoseBridgeError, suggestion

if TYPE_CHECKING:
    from rosbags.typesys.store import Typestore

_ZSTD = b"\x28\xb5\x2f\xfd"


@dataclass
class Channel:
    """A topic of the bag."""

    recorded: RecordedTopic
    count: int = 0
    store: "Typestore | None" = None

    @property
    def type_name(self) -> str:
        return self.recorded.type_name


class Bag:
    """All the files of one recording. A damaged file gives what it holds, and `note` is told."""

    def __init__(self, path: Path, types: Path | None, note: Callable[[str], None]) -> None:
        self.path = path
        self.start = 0
        self.channels: dict[str, Channel] = {}
        self._definitions = Definitions(types)
        self._note = cache(note)  # A file is read several times, and its damage told once.
        self._files: list[tuple[Path, Storage]] = []
        self._mixed: dict[str, str] = {}

    def open(self, stack: ExitStack) -> None:
        if not find_spec("rosbags"):
            raise PoseBridgeError("reading a bag needs rosbags: pip install 'rosbags>=0.11.9'")
        scratch, failures = Path(stack.enter_context(tempfile.TemporaryDirectory())), []
        for file in bag_files(self.path, self._note):
            try:
                self._files.append((file, self._open(file, scratch)))
                stack.callback(self._files[-1][1].close)
            except Exception as error:  # Each storage and each codec raises its own.
                failures.append(f"{file} is damaged or was cut short, and cannot be read: {error}")
        if not self._files:
            raise PoseBridgeError(failures[0])
        for failure in failures:
            self._note(failure)
        self._files.sort(key=lambda pair: pair[1].start)
        self.start = min(self._files[0][1].start, FOREVER)
        for recorded in (c for _, storage in self._files for c in storage.topics):
            channel = self.channels.setdefault(recorded.topic, Channel(recorded))
            channel.count += recorded.messages
            if recorded.type_name != channel.type_name:
                self._mixed[recorded.topic] = f"{channel.type_name} and {recorded.type_name}"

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
        """Decode a message into rosbags' own object, for the few messages that are needed whole."""
        store, name = self._store(topic), self.channels[topic].type_name
        try:
            return store.deserialize_cdr(raw, name)
        except Exception:
            raise PoseBridgeError(f"a message on {topic} is not a whole {name}") from None

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        for file, storage in self._files:
            to_cdr = {
                c.topic: partial(self._store(c.topic).ros1_to_cdr, typename=c.type_name)
                for c in storage.topics
                if c.topic in topics and isinstance(storage, Ros1File)
            }
            try:
                for topic, time, sent, raw in storage.messages(topics):
                    if to_cdr:
                        raw = bytes(to_cdr[topic](raw))
                    elif raw[:4] == _ZSTD:
                        raw = zstd().decompress(raw)
                    yield topic, time, sent, raw
            except Exception as error:
                self._note(f"{file} is damaged or was cut short, so its rest is left out: {error}")

    def _open(self, file: Path, scratch: Path) -> Storage:
        plain = unpacked(file, scratch, self._note)
        if plain.suffix == ".mcap":
            return McapFile(plain, lambda text: self._note(f"{file} {text}"))
        return SqliteFile(plain, scratch) if plain.suffix == ".db3" else Ros1File(plain)

    def _store(self, topic: str) -> "Typestore":
        channel = self.channels[topic]
        channel.store = channel.store or self._definitions.store(channel.recorded)
        return channel.store


@contextmanager
def open_bag(path: Path, types: Path | None, note: Callable[[str], None]) -> Iterator[Bag]:
    with ExitStack() as stack:
        bag = Bag(path, types, note)
        bag.open(stack)
        yield bag
