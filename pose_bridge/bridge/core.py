"""The bridge: every input enters here, so the order of events is written here and nowhere else."""

from collections.abc import Iterable, Mapping, Sequence

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.conflicts import Conflicts
from pose_bridge.bridge.frames.fixed import FixedFrames
from pose_bridge.bridge.frames.foreign import ForeignFrames
from pose_bridge.bridge.frames.listener import TfListener
from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.health import Finding, Health, PoseLabel, Status
from pose_bridge.bridge.messages.transforms import Transform, read_clock, read_transforms
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.output import Level, Output
from pose_bridge.bridge.reach.judge import ReachJudge
from pose_bridge.bridge.sources.tf_source import TfSources
from pose_bridge.bridge.sources.topic_source import SourceStream
from pose_bridge.bridge.stream import Connection
from pose_bridge.bridge.targets.checks import CheckMonitor, FrameCheck, TargetCheck
from pose_bridge.bridge.targets.target import TargetStream
from pose_bridge.bridge.targets.tf_target import TfTarget
from pose_bridge.bridge.time.senders import Delivery, Senders
from pose_bridge.bridge.time.timebase import PATIENCE, RUN, TICK, Timebase
from pose_bridge.cell import Cell, Check, cell_doubts
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError


class Bridge:
    """A running cell. It is not thread-safe.

    `now` is an instant of the caller's steady clock, and `wall` its wall clock at that instant.
    `mark`, from 1 to 999,999,999, should differ from that of any other bridge on the network.
    """

    def __init__(
        self,
        cell: Cell,
        output: Output,
        *,
        now: int,
        wall: int,
        simulated: bool = False,
        listen_to_tf: bool = False,
        mark: int = 1,
    ) -> None:
        self.cell = cell
        self.timebase = timebase = Timebase(now, wall, simulated)
        self.frames = frames = Frames(timebase, TfListener(timebase, listen_to_tf))
        self._conflicts = Conflicts(cell, frames, timebase, mark)
        self._tf_senders = Senders(timebase)
        context = Context(timebase, frames, self._conflicts, output, self._tf_senders)
        self.foreign = ForeignFrames(frames, timebase)
        self.sources = {s.name: SourceStream(s, context) for s in cell.sources if not s.from_tf}
        self._tf_sources = TfSources((s for s in cell.sources if s.from_tf), context)
        for source in cell.links():
            place = frames.set_own if source.publish_tf else frames.stand_in
            place(source.parent, source.child, self.sources[source.name].broadcaster.link)
        for source in cell.sources:
            if not (source.publish_tf or source.from_tf):
                link = self.sources[source.name].broadcaster.link
                frames.add_shortcut(source.parent, source.child, link)
        self.targets = {
            t.name: (TfTarget if t.child else TargetStream)(t, context) for t in cell.targets
        }
        for stream in self.targets.values():
            if reach := stream.target.reach:
                arm = self.sources.get(reach.source or "")
                stream.reach = ReachJudge(stream.target, arm, context, stream.health)
        self._tf_targets = [each for each in self.targets.values() if isinstance(each, TfTarget)]
        self.fixed = FixedFrames(cell, context)
        self.checks = {check.name: self._monitor(check, context) for check in cell.checks}
        self._streams: dict[str, SourceStream | TargetStream] = {**self.sources, **self.targets}
        self._waiting = context.waiting
        self._clock_senders = Senders(timebase)
        self._by_tag: dict[str, list[TfTarget]] = {}
        self._tags_version = -1
        self._callers = self._measure_at = 0
        self._mounts = {f.parent for f in cell.frames} - {f.child for f in cell.frames}
        self._cell_health = Health("cell", timebase, output)
        shared, own = {"frame": self.fixed.health, "cell": self._cell_health}, self.healths()
        for doubt in cell_doubts(cell):
            (shared.get(doubt.kind) or own[doubt.name]).doubts.append(doubt)

    def connect(self, name: str, type: MessageType) -> None:
        """Set the message type of a source's or target's topic, before its first message."""
        self._streams[name].connect(type)

    def receive(self, name: str, raw: bytes, delivery: Delivery) -> None:
        """Take a source's or target's message, in CDR."""
        self.timebase.now = delivery[0]
        self._streams[name].receive(raw, delivery)
        if self._waiting or self._tf_sources.all:
            self.retry([self.sources[name].source.child] if name in self.sources else [])

    def receive_tf(self, raw: bytes, delivery: Delivery, *, fixed: bool) -> None:
        """Take a message of /tf, or of /tf_static if `fixed`. Our own may be among them."""
        self.timebase.now = delivery.now
        try:
            instant = delivery.now if fixed else self._tf_senders.date(delivery)
        except PoseBridgeError:
            return  # A repeat or a straggler, which could add nothing.
        try:
            transforms = read_transforms(raw)
        except PoseBridgeError as error:
            self.fixed.health.refuse(error)
            return
        self.receive_transforms(transforms, instant, fixed=fixed)

    def receive_transforms(self, transforms: list[Transform], instant: int, *, fixed: bool) -> None:
        """Take the transforms of a TF message that is decoded, and was sent at `instant`."""
        for transform in transforms:
            try:
                if transform.child in self.frames.own:
                    self._conflicts.hear(transform, fixed=fixed)
                elif fixed:
                    if change := self.foreign.add_fixed(transform):
                        self._conflicts.hear_change(transform.child, change)
                else:
                    self.foreign.add_moving(transform, instant, self._tf_senders.clock)
            except PoseBridgeError as error:
                link = f"{transform.parent[:100]} -> {transform.child[:100]}"
                self.fixed.health.refuse(f"another node's transform {link}: {error}")
        if fixed:
            self.fixed.update()  # At once, so that a caller's next lookup finds the camera.
        else:
            self._pass_to_tf_targets(transforms, instant)
        self.retry(transform.child for transform in transforms)

    def receive_description(self, name: str, raw: bytes, delivery: Delivery) -> None:
        """Take a message of a source's `urdf_topic`."""
        self.timebase.now = delivery.now
        self.sources[name].describe(raw)
        self.retry()

    def receive_clock(self, raw: bytes, delivery: Delivery) -> None:
        """Take a message of /clock. Call this before passing on others that came with it."""
        self.timebase.now, senders = delivery.now, self._clock_senders
        lost = senders.lost
        try:
            instant, stamp = senders.date(delivery), read_clock(raw)
        except PoseBridgeError:
            return  # A repeat or a straggler: the time is already further on.
        if self.timebase.add_clock(instant, stamp, senders.lost > lost + 1):
            self._forget()

    def set_clocks(self, now: int, wall: int, *, simulated: bool) -> None:
        """Call this before anything else when the wall clock was set, or use_sim_time changed."""
        if self.timebase.set_clocks(now, wall, simulated):
            self._forget()

    def see_tf_publishers(self, moving: int, fixed: int, names: Sequence[str] = ()) -> None:
        """Record how many other publishers /tf and /tf_static have, and the nodes on /tf."""
        self.foreign.publishers = list(names) or [""] * moving
        self.frames.listener.see_publishers(moving)
        self._conflicts.fixed_publishers = fixed

    def see_publishers(self, name: str, count: int, names: Sequence[str] = ()) -> None:
        """Record how many publishers a source's or target's topic has, and their nodes' names."""
        self._streams[name].publishers = names or [""] * count

    def see_place_callers(self, count: int) -> None:
        """Record how many clients the service `place` has."""
        self._callers = count

    def tick(self, now: int) -> None:
        """Call this every TICK, after passing on the messages that have come."""
        self.timebase.tick(now)
        self._clock_senders.tick()
        self._tf_senders.tick()
        self.foreign.tick()
        self._conflicts.tick()
        self.fixed.update()
        for source in self.sources.values():
            source.tick()
        self.retry()
        for check in self.checks.values():
            check.tick()
        for target in self.targets.values():
            target.tick()
        self.retry(())
        self._prepare_for_first_detections()
        if self.timebase.awake >= self._measure_at:
            self._measure_at = self.timebase.awake + PATIENCE
            self._measure_levers()
        if self.frames.listener.tick():
            self.foreign.clear()
            self._tf_senders.forget()

    def retry(self, moved: Iterable[str] | None = None) -> None:
        """Retry the messages that wait. `moved` names the links that have a new pose, if known.

        Sources come first, because targets may wait for them.
        """
        for name in sorted(self._waiting, key=self.targets.__contains__):
            if not self._streams[name].retry():
                self._waiting.remove(name)
        self._tf_sources.update(moved)

    def report(self, connections: Mapping[str, Connection] | None = None) -> list[Status]:
        """Each stream's status, and that of the fixed frames. Call this about once a second."""
        descriptions = self._conflicts.descriptions().items()
        conflicts = {child: Finding(Level.ERROR, text) for child, text in descriptions}
        self._tf_senders.end_period()
        known, statuses = connections or {}, []
        for name, stream in self._streams.items():
            source = self.sources[name].source if name in self.sources else None
            conflict = conflicts.get(source.child) if source and source.publish_tf else None
            connection = known.get(name, Connection(stream.topic))
            statuses.append(stream.status(connection, [conflict] if conflict else []))
        statuses += [
            s.status(known.get(s.source.name, Connection("/tf"))) for s in self._tf_sources.all
        ]
        statuses += [check.status() for check in self.checks.values()]
        if self.cell.is_empty:  # With no status at all, nobody could see that the node runs.
            status = self._cell_health.status([], "cell", kind="cell")
            statuses.append(status if status.level else status._replace(message="services only"))
        return statuses + list(filter(None, [self.fixed.status(list(conflicts.values()))]))

    def healths(self) -> dict[str, Health]:
        """Each part's counts, by the name of its status."""
        parts = (*self._streams.values(), *self._tf_sources.all, *self.checks.values(), self.fixed)
        return {part.health.name: part.health for part in parts}

    def _monitor(self, check: Check, context: Context) -> CheckMonitor:
        monitor: CheckMonitor
        if check.target:
            watched = self.targets[check.target]
            monitor = TargetCheck(check, context, watched.label)
            watched.watchers.append(monitor)
        else:
            formats = {source.child: source.robot_format for source in self.cell.sources}
            format = formats.get(check.child) or formats.get(check.parent, ROS)
            monitor = FrameCheck(check, context, PoseLabel(check.parent, check.child, format))
        for name in check.guards:
            self.targets[name].guards.append(monitor)
        return monitor

    def _pass_to_tf_targets(self, transforms: list[Transform], instant: int) -> None:
        if self._tags_version != self.frames.version:
            self._tags_version, self._by_tag = self.frames.version, {}
            for target in self._tf_targets:
                self._by_tag.setdefault(target.tag(), []).append(target)
        for transform in transforms if self._by_tag else ():
            for target in self._by_tag.get(transform.child, ()):
                target.hear(transform, instant)

    def _forget(self) -> None:
        self.foreign.clear()
        for stream in self._streams.values():
            stream.forget()

    def _measure_levers(self) -> None:
        """Measure each camera's distance from the joints above it, by which their steps count."""
        frames, ends = self.frames, dict[tuple[str, str], None]()
        # Until a detection names its camera, any of the cell's first frames may be the camera.
        guesses = [fixed.child for fixed in self.cell.frames[:RUN]]
        for stream in self.targets.values():
            cameras = [stream.camera] if stream.health.taken else guesses
            ends |= dict.fromkeys((stream.target.frame, camera) for camera in cameras)
        for frame, camera in ends:
            if frames.tree.connected(frame, camera):
                frames.routes(frame, camera)[0].measure_levers()

    def _prepare_for_first_detections(self) -> None:
        """Listen to /tf early: a first detection names its camera too late to start recording."""
        if self._callers:
            self.frames.listener.want(2 * TICK)
        for mount in self._mounts:
            if self.frames.tree.parent(mount):
                self.frames.chain(self.frames.tree.ancestry(mount)[-1], mount)
        for stream in self.targets.values():
            if stream.health.taken:
                continue
            if stream.publishers or not self._mounts:
                self.frames.listener.want(2 * TICK)
            for mount in self._mounts:
                self.frames.chain(stream.target.frame, mount)
