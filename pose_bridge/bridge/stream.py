"""What a source and a target share: a topic whose messages are dated, read and accounted for."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, NoReturn, TypeVar

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.health import Finding, Health, Status, reason, warn_if
from pose_bridge.bridge.messages.cdr import MAX_ITEMS
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.time.sender_clock import Break, Doubt
from pose_bridge.bridge.time.senders import Delivery, Senders
from pose_bridge.bridge.time.stamps import Stamper
from pose_bridge.bridge.time.timebase import PATIENCE, TICK
from pose_bridge.cell import Feed
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown


class Connection(NamedTuple):
    """What the transport knows about a stream's topics."""

    topic: str
    type: str = ""
    findings: Sequence[Finding] = ()


_Content = TypeVar("_Content")
"""The decoded content of one message."""


class _Waiting(NamedTuple):
    """A message that cannot be taken yet, or that is queued behind one."""

    content: Any
    delivery: Delivery
    instant: int
    doubt: Doubt | None
    unsettled: Break | None
    """A break in its sender's clock. Once that is settled, the message is dated again."""
    since: int
    """The value of `Timebase.awake` when the message came."""


def _refuse_all(text: str, _raw: bytes) -> NoReturn:
    raise PoseBridgeError(text)


class Stream(ABC, Generic[_Content]):
    def __init__(self, name: str, feed: Feed, context: Context) -> None:
        self.name = name
        self.health = Health(name, context.timebase, context.output, lasting=True)
        self.topic = feed.topic
        self.publishers: Sequence[str] = ()
        """The nodes that publish the topic. A name that is not known is empty."""
        self.stamper = Stamper(feed, context.timebase)
        self._context = context
        self._timebase = context.timebase
        self._senders = Senders(context.timebase)
        self._queue: deque[_Waiting] = deque()
        self._read: Callable[[bytes], _Content] = partial(_refuse_all, "its type is not known")

    def connect(self, type: MessageType) -> None:
        """Set the topic's type. If the cell's entry does not fit it, each message is refused."""
        while self._queue:
            self._refuse("the topic's type has changed", self._queue.popleft().content)
        try:
            self._read = self._reader(type)
        except PoseBridgeError as error:
            self._read = partial(_refuse_all, reason(error))

    def receive(self, raw: bytes, delivery: Delivery) -> None:
        try:
            instant = self._senders.date(delivery)
            content, clock = self._read(raw), self._senders.clock
            if not (self._queue or clock.unsettled):
                try:
                    return self._take(content, instant, clock.doubt, 0)
                except NotYetKnown:
                    pass
            if len(self._queue) >= MAX_ITEMS:
                raise PoseBridgeError(f"over {MAX_ITEMS} messages are waiting")
        except Exception as error:
            return self._refuse(error)
        # A new sender's own stamps need not wait for its clock to be known.
        unsettled = clock.unsettled if clock.confirmed or self._needs_send_time(content) else None
        self._queue.append(
            _Waiting(content, delivery, instant, clock.doubt, unsettled, self._timebase.awake)
        )
        self._context.waiting.add(self.name)

    def tick(self) -> None:
        self._senders.tick()

    def retry(self) -> bool:
        """Retry the queued messages in order, and return whether any must still wait."""
        while self._queue:
            message = self._queue[0]
            waited = self._timebase.awake - message.since
            try:
                self._take(message.content, self._date(message, waited), message.doubt, waited)
            except NotYetKnown:
                return True
            except Exception as error:
                self._refuse(error, message.content)
            self._queue.popleft()
        return False

    def status(self, connection: Connection, findings: Sequence[Finding]) -> Status:
        self.topic = connection.topic
        if self._senders is not self._context.tf_senders:
            self._senders.end_period()
        lateness, values = self._senders.findings(connection.topic)
        found = [*self._findings(), *connection.findings, *findings, *lateness]
        if len(self.publishers) > 1 and self._senders.anonymous and self.stamper.ahead is None:
            found += warn_if(
                "the topic has several publishers, and this ROS cannot tell their clocks apart; "
                "unless they share a host, stamp the messages"
            )
        waiting = sum(len(self._stated(message.content)) for message in self._queue)
        values |= {"type": connection.type, "waiting": str(waiting + self._waiting())}
        return self.health.status(found, connection.topic, **values, **self._details())

    @abstractmethod
    def forget(self) -> None:
        """Drop the poses from before a jump of ROS time."""

    @abstractmethod
    def _reader(self, type: MessageType) -> Callable[[bytes], _Content]: ...

    @abstractmethod
    def _stated(self, content: _Content) -> list[int]:
        """For each pose of a message, its header's stamp, or 0 if it has none."""

    @abstractmethod
    def _take(self, content: _Content, instant: int, doubt: Doubt | None, waited: int) -> None:
        """Take a message that was sent at `instant`. Raise NotYetKnown to make it wait longer."""

    @abstractmethod
    def _waiting(self) -> int:
        """How many poses were taken from their messages, and are still undecided."""

    @abstractmethod
    def _findings(self) -> list[Finding]: ...

    @abstractmethod
    def _details(self) -> dict[str, str]:
        """The status's values that only this kind of stream has."""

    def _needs_send_time(self, content: _Content) -> bool:
        return any(map(self.stamper.needs_send_time, self._stated(content)))

    def _refuse(self, error: Exception | str, content: _Content | None = None) -> None:
        self.health.refuse(error, 1 if content is None else len(self._stated(content)))

    def _date(self, message: _Waiting, waited: int) -> int:
        if not message.unsettled:
            return message.instant
        if message.unsettled.offset is not None:
            return min(message.delivery.sent + message.unsettled.offset, message.delivery.now)
        if waited <= PATIENCE + 3 * TICK:
            raise NotYetKnown("the sender's clock is unsettled")
        return self._undatable(message.content, message.instant)

    def _undatable(self, content: _Content, latest: int) -> int:
        """Date or refuse a message whose send time is known only to be `latest` or earlier."""
        if self._needs_send_time(content):
            raise PoseBridgeError(
                "it came late, from a host whose clock is new to us or has just been set, so when "
                "it was sent is unknown"
            )
        return latest
