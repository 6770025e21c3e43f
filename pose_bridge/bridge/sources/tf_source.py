"""A source with `from: tf`: one pose for each update of a chain that is in the tree already."""

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.tree import Chain
from pose_bridge.bridge.health import Finding, Health, Status, reason, warn_if
from pose_bridge.bridge.sources.publisher import Outlet
from pose_bridge.bridge.stream import Connection
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose


class TfSource:
    def __init__(self, source: Source, context: Context) -> None:
        self.source = source
        self.health = Health(source.name, context.timebase, context.output)
        self._context = context
        self._outlet = Outlet(source, context, self.health)
        self._stamp = 0
        self._chain: Chain | None = None
        self._fixed: Pose | None = None
        context.frames.listener.want()

    def update(self) -> None:
        """Call this whenever the tree may have changed."""
        chain = self._context.frames.chain(self.source.parent, self.source.child)
        if chain is None:
            return
        if chain is not self._chain:
            self._chain = chain
            for child in chain.moving.keys() & self._context.frames.foreign.keys():
                chain.moving[child].timeout = self.source.timeout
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
        self._outlet.publish(stamp, self._outlet.aligned(pose.values), False)

    def status(self, connection: Connection) -> Status:
        source, findings = self.source, list[Finding]()
        if self._fixed is None:
            findings += self.health.silence(source.timeout, "/tf")
        if findings:
            try:
                self._context.frames.require_chain(source.parent, source.child).pose(
                    lambda link: link.at(link.newest())
                )
            except PoseBridgeError as error:
                findings += warn_if(reason(error))
        findings += warn_if("".join(self._chain.doubts() if self._chain else ()))
        late, values = self._context.tf_senders.findings("/tf")
        return self.health.status([*findings, *connection.findings, *late], "/tf", **values)

    def _update_fixed(self, chain: Chain) -> None:
        pose, stamp = chain.at(0), self._context.timebase.stamp_now()
        if pose != self._fixed and stamp:
            self._fixed = pose
            self._outlet.publish(stamp, self._outlet.aligned(pose.values), False)
