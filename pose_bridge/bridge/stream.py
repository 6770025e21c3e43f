"""What a source and a target share: a topic whose messages are dated, read and accounted for."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Generic, NamedTuple, NoReturn, TypeVar

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.health import Finding, Health, Status, reason, warn_if
from pose_bridge.bridge.messages.fields import MAX_ITEMS
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.time.sender_clock import SenderClock
from pose_bridge.bridge.time.senders import Delivery, Senders
from pose_bridge.bridge.time.stamps import Stamper
from pose_bridge.cell import Feed
from pose_bridge.errors import PoseBridgeError


class Connection(NamedTuple):
    """What the transport knows about a stream's topics."""

    topic: str
    type: str = ""
    findings: Sequence[Finding] = ()


_Content = TypeVar("_Content")
"""What one message holds."""


def _refuse(text: str, _raw: bytes) -> NoReturn:
    raise PoseBridgeError(text)


class Stream(ABC, Generic[_Content]):
    def __init__(self, name: str, feed: Feed, context: Context, *, late_after: float) -> None:
        self.name = name
        self.health = Health(name, context.timebase, context.output)
        self.topic = feed.topic
        self.publishers = 0
        self._context = context
        self._timebase = context.timebase
        self._senders = Senders(context.timebase)
        self._stamper = Stamper(feed, context.timebase, late_after=late_after)
        self._undated: deque[tuple[_Content, SenderClock, int, int]] = deque()
        """Each with its sender's clock, its send time, and the instant at which it was taken."""
        self._find: Callable[[bytes], _Content] = partial(_refuse, "its type is not known")

    def connect(self, type: MessageType) -> None:
        """Say what the topic holds. If the cell does not fit that, each message is refused."""
        self._drop_undated("the topic's type has changed")
        try:
            self._find = self._reader(type)
        except PoseBridgeError as error:
            self._find = partial(_refuse, reason(error))

    def receive(self, raw: bytes, delivery: Delivery) -> None:
        try:
            instant = self._senders.date(delivery)
            found = self._find(raw)
            if self._senders.clock.doubt or self._undated:
                self._take_in_turn(found, instant, delivery)
            else:
                self._take(found, instant)
        except Exception as error:
            self.health.refuse(error)

    def tick(self) -> None:
        self._senders.tick()
        self._release()

    def stamps_ahead(self) -> int | None:
        return self._stamper.ahead

    def status(self, connection: Connection, findings: Sequence[Finding]) -> Status:
        self.topic = connection.topic
        if self._senders is not self._context.tf_senders:
            self._senders.end_period()
        lateness, values = self._senders.findings(connection.topic)
        found = [*self._findings(), *connection.findings, *findings, *lateness]
        found += warn_if(self._stamper.warning(self._senders.clock.skew()))
        if self.publishers > 1 and self._senders.anonymous and self._stamper.by_send_time:
            found += warn_if(
                "the topic has several publishers, and this ROS cannot tell their clocks apart; "
                "unless they share a host, stamp the messages"
            )
        values |= {"type": connection.type, **self._details()}
        values["waiting"] = str(sum(self._size(held[0]) for held in self._undated) + self.waiting())
        return self.health.status(found, connection.topic, **values)

    @abstractmethod
    def retry(self) -> bool:
        """Go on with what waits for the tree, and say whether anything still does."""

    @abstractmethod
    def forget(self) -> None:
        """ROS time has jumped."""

    @abstractmethod
    def waiting(self) -> int: ...

    @abstractmethod
    def _reader(self, type: MessageType) -> Callable[[bytes], _Content]: ...

    @abstractmethod
    def _stated(self, found: _Content) -> Iterable[int]:
        """The header's stamp, or 0, for each pose."""

    @abstractmethod
    def _take(self, found: _Content, instant: int) -> None:
        """Take what one message holds. It was sent at `instant`."""

    @abstractmethod
    def _findings(self) -> list[Finding]: ...

    def _details(self) -> dict[str, str]:
        return {}

    def _take_undatable(self, found: _Content, arrived: int) -> None:
        self.health.refuse(
            "it came late, from a host whose clock is new to us or has just been set, so when it "
            "was sent is unknown",
            self._size(found),
        )

    def _take_in_turn(self, found: _Content, instant: int, delivery: Delivery) -> None:
        """While the sender's clock is in doubt, a message that depends on it waits."""
        self._release()
        clock = self._senders.clock
        dated = any(self._stamper.needs_send_time(stated) for stated in self._stated(found))
        if not (self._undated or (clock.doubt and dated)):
            self._take(found, instant)
        elif len(self._undated) >= MAX_ITEMS:
            raise PoseBridgeError(f"over {MAX_ITEMS} messages are waiting")
        else:
            self._undated.append((found, clock, delivery.sent, delivery.now))

    def _release(self) -> None:
        while self._undated:
            found, clock, sent, arrived = self._undated[0]
            void = arrived <= clock.void_before
            if clock.doubt and not void:
                return
            self._undated.popleft()
            try:
                if void:
                    self._take_undatable(found, arrived)
                else:
                    self._take(found, min(sent + clock.offset, arrived))
            except Exception as error:
                self.health.refuse(error)

    def _drop_undated(self, cause: str) -> None:
        while self._undated:
            self.health.refuse(cause, self._size(self._undated.popleft()[0]))

    def _size(self, found: _Content) -> int:
        return len(list(self._stated(found)))
