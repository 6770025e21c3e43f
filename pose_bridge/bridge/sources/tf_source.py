"""Sources with `from: tf`: one pose for each update of a chain that is in the tree already."""

from collections.abc import Iterable

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.link_chain import LinkChain
from pose_bridge.bridge.health import Finding, Health, Status, reason, warn_if
from pose_bridge.bridge.sources.publisher import PosePublisher, source_values
from pose_bridge.bridge.stream import Connection
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose


class TfSource:
    def __init__(self, source: Source, context: Context) -> None:
        self.source = source
        self.health = Health(source.name, context.timebase, context.output)
        self.chain: LinkChain | None = None
        self._context = context
        self._publisher = PosePublisher(source, context, self.health)
        self._stamp = 0
        self._fixed: Pose | None = None
        context.frames.listener.want()

    def find_chain(self) -> bool:
        """Find the chain, and return whether it changed. Its foreign links take our limits."""
        source, frames = self.source, self._context.frames
        if (chain := frames.chain(source.parent, source.child)) is self.chain:
            return False
        self.chain = chain
        for child, link in chain.moving.items() if chain else ():
            if child in frames.foreign:
                link.timeout = source.timeout
                link.steps.adopt(source.max_speed)
        return True

    def update(self) -> None:
        """Publish the chain's pose, if it is new."""
        if not (chain := self.chain):
            return
        if not chain.moving:
            self._update_fixed(chain)
            return
        self._fixed, stamp = None, chain.newest()
        if not stamp or stamp == self._stamp:
            return
        first, self._stamp = not self._stamp, stamp
        try:
            pose = chain.at(stamp)
        except PoseBridgeError as error:
            if first:  # The links' histories do not overlap yet.
                self._stamp = 0
            else:
                self.health.refuse(error)
            return
        self._publisher.publish(stamp, self._publisher.aligned(pose.values), False)

    def status(self, connection: Connection) -> Status:
        source, findings = self.source, list[Finding]()
        if self._fixed is None:
            findings += self.health.silence(source.timeout, "/tf")
        if findings:
            try:
                chain = self._context.frames.require_chain(source.parent, source.child)
                chain.read(lambda link: link.at(link.newest()))
            except PoseBridgeError as error:
                findings += warn_if(reason(error))
        findings += self.chain.findings() if self.chain else []
        late, values = self._context.tf_senders.findings("/tf")
        values |= source_values(source, self.health, held=bool(self.chain and self._fixed))
        return self.health.status([*findings, *connection.findings, *late], "/tf", **values)

    def _update_fixed(self, chain: LinkChain) -> None:
        pose, stamp = chain.at(0), self._context.timebase.stamp_now()
        if pose != self._fixed and stamp:
            self._fixed = pose
            self._publisher.publish(stamp, self._publisher.aligned(pose.values), False)


class TfSources:
    """Updates only the sources whose links have moved, so that many of them cost no more each."""

    def __init__(self, sources: Iterable[Source], context: Context) -> None:
        self.all = [TfSource(source, context) for source in sources]
        self._frames = context.frames
        self._version = -1
        self._by_link: dict[str, list[TfSource]] = {}

    def update(self, children: Iterable[str] | None = None) -> None:
        """`children` name the links that have a new pose. None means that any may have."""
        if self._version != self._frames.version:
            self._version = self._frames.version
            if [source for source in self.all if source.find_chain()]:
                self._by_link, children = {}, None
                for source in self.all:
                    for child in source.chain.moving if source.chain else ():
                        self._by_link.setdefault(child, []).append(source)
        moved = (source for child in children or () for source in self._by_link.get(child, ()))
        for source in self.all if children is None else dict.fromkeys(moved):
            source.update()
