"""What one file of a bag gives, whatever its format."""

from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol, TypeAlias

Message: TypeAlias = tuple[str, int, int, bytes]
"""Its topic, the time of its recording, that of its sending or else 0, and its bytes."""


class RecordedTopic(NamedTuple):
    topic: str
    type_name: str
    encoding: str
    """Of the definition: ros2msg, ros2idl, omgidl, or any other for one that we cannot read."""
    definition: str
    messages: int


class Storage(Protocol):
    start: int
    connections: list[RecordedTopic]

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        """In the order of their recording."""

    def close(self) -> None: ...


def absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")
