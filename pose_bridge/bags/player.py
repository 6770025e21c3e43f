"""Play a bag through a bridge, with the recording's times as its clock."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice

from pose_bridge.bags.bag import Bag
from pose_bridge.bags.storage import absolute
from pose_bridge.bridge import TICK, Bridge, Delivery, Output
from pose_bridge.bridge.messages.transforms import Transform, read_transforms
from pose_bridge.bridge.time.timebase import FOREVER, SECOND
from pose_bridge.cell import Cell, Feed
from pose_bridge.errors import PoseBridgeError, located

Receiver = Callable[[bytes, Delivery], None]

_WIND_DOWN = 5 * SECOND  # Longer than any timeout of the bridge, except a target's `wait`.
_OTHER_CLOCK = 86_400 * SECOND  # A send time this far off is wall time, in a bag of simulated time.
_new_delivery = tuple.__new__  # A NamedTuple's own constructor is a Python call.


class Player:
    def __init__(
        self, bag: Bag, cell: Cell, remap: Mapping[str, str], *, simulated: bool = False
    ) -> None:
        self._bag = bag
        self._cell = cell
        self._remap = remap
        self._simulated = simulated
        self._extra: dict[str, Receiver] = {}
        self.absent: dict[str, str] = {}
        """An error message for each stream whose topic the bag lacks."""
        self.counts: dict[str, int] = {}
        """How many messages the bag holds for each of the other streams."""
        self._feeds = {s.name: s.feed for s in cell.sources} | {
            t.name: t.feed for t in cell.targets
        }
        for name, feed in self._feeds.items():
            try:
                self.counts[name] = bag.require(self.resolve(feed.topic)).count
            except PoseBridgeError as error:
                self.absent[name] = str(error)
        if not self.counts:
            raise PoseBridgeError(
                next(iter(self.absent.values()), "the cell has no source or target")
            )
        if simulated:
            bag.require(self.resolve("/clock"))
        self.stopped = False
        self.latched: dict[str, int] = {}
        """When each fixed frame was first recorded."""
        self.start, self.end = bag.start, FOREVER
        """The times of the first message, and of the last once that is played."""

    def resolve(self, topic: str) -> str:
        """Resolve and remap a topic's name, as the node would in the root namespace."""
        name = absolute(topic.replace("~/", "pose_bridge/"))
        return self._remap.get(name, name)

    def also(self, topic: str, receive: Receiver) -> None:
        self._extra[self.resolve(topic)] = receive

    def play(
        self,
        output: Output,
        after_tick: Callable[[Bridge], None],
        progress: Callable[[int, int], None] = lambda _done, _total: None,
    ) -> Bridge:
        now = due = self._bag.start
        bridge = Bridge(
            self._cell,
            output,
            now=now,
            wall=now,
            simulated=self._simulated,
            listen_to_tf=self.resolve("/tf") in self._bag.channels,
        )
        routes = self._routes(bridge)
        total = sum(self._bag.channels[topic].count for topic in routes)
        linger = _WIND_DOWN + round(max((t.wait for t in self._cell.targets), default=0) * 1e9)

        def run_until(end: int) -> int:
            """Tick up to `end`, skipping a long silence once all waits are over."""
            at, last = due, min(end, due + linger)
            while at <= end:
                bridge.tick(at)
                after_tick(bridge)
                at = at + TICK if at < last else max(end, at + TICK)
            return at

        self._latch(bridge, now)
        due = run_until(now)
        for count, (topic, time, sent, raw) in enumerate(self._bag.messages(routes)):
            if time > now:
                now = time
                if now >= due:
                    due = run_until(now)
                    progress(count, total)
                    if self.stopped:
                        return bridge
            if sent == time or abs(sent - time) > _OTHER_CLOCK:
                sent = 0
            delivery = _new_delivery(Delivery, (now, sent, time, None, None, False))
            for receive in routes[topic]:
                receive(raw, delivery)
        self.end = now
        run_until(now + linger)
        return bridge

    def _latch(self, bridge: Bridge, now: int) -> None:
        """Pass on the first latched messages at the start, since a recorder may get them late."""
        first: dict[str, Transform] = {}
        for _, time, _, raw in self._bag.messages([self.resolve("/tf_static")]):
            with suppress(PoseBridgeError):  # It is refused when its time comes.
                for transform in read_transforms(raw):
                    if first.setdefault(transform.child, transform) is transform:
                        self.latched[transform.child] = time
        bridge.receive_transforms(list(first.values()), now, fixed=True)
        for source in self._cell.sources:
            topics = [self.resolve(source.description.topic)] if source.description else []
            for *_, raw in islice(self._bag.messages(topics), 1):
                bridge.receive_description(source.name, raw, Delivery(now))

    def _routes(self, bridge: Bridge) -> dict[str, list[Receiver]]:
        wanted: list[tuple[str, Receiver]] = [
            ("/tf", partial(bridge.receive_tf, fixed=False)),
            ("/tf_static", partial(bridge.receive_tf, fixed=True)),
            *([("/clock", bridge.receive_clock)] if self._simulated else []),
        ]
        for source in self._cell.sources:
            if source.description:
                describe = partial(bridge.receive_description, source.name)
                wanted.append((source.description.topic, describe))
        on_tf = [s.name for s in self._cell.sources if s.from_tf]
        on_tf += [t.name for t in self._cell.targets if t.child]
        for name in self.counts.keys() - on_tf:
            with located(name):
                self._connect(bridge, name, self._feeds[name])
        wanted += [
            (feed.topic, partial(bridge.receive, name))
            for name, feed in self._feeds.items()
            if name in self.counts and name not in on_tf
        ]
        routes: dict[str, list[Receiver]] = {}
        for topic, receive in [*((self.resolve(t), r) for t, r in wanted), *self._extra.items()]:
            if topic in self._bag.channels:
                routes.setdefault(topic, []).append(receive)
        return routes

    def _connect(self, bridge: Bridge, name: str, feed: Feed) -> None:
        topic = self.resolve(feed.topic)
        if feed.type not in (None, found := self._bag.channels[topic].type_name):
            raise PoseBridgeError(f"{topic} holds {found}, where {feed.type} is expected")
        bridge.connect(name, self._bag.type_of(topic))
