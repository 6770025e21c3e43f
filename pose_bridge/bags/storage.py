"""What one file of a bag gives, whatever its format."""

from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol, TypeAlias

Message: TypeAlias = tuple[str, int, int, bytes]
"""A message's topic, its time of recording, its send time or else 0, and its bytes."""


class RecordedTopic(NamedTuple):
    topic: str
    type_name: str
    encoding: str
    """The definition's encoding. Only ros2msg, ros2idl and omgidl can be read."""
    definition: str
    messages: int


class Storage(Protocol):
    start: int
    topics: list[RecordedTopic]

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        """The messages of these topics, in the order of their recording."""

    def close(self) -> None: ...


def absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")
