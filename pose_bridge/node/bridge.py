"""The node: it wires a cell's streams, frames and services together, and keeps house."""

from itertools import cycle, islice
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from pose_bridge.cell import Cell
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.fixed_frames import FixedFrames
from pose_bridge.node.frames import Frames
from pose_bridge.node.messages import header
from pose_bridge.node.parameters import read_parameters
from pose_bridge.node.services.frames import FrameServices
from pose_bridge.node.services.kinematics import KinematicsServices
from pose_bridge.node.services.poses import offer_pose_services
from pose_bridge.node.services.server import Services
from pose_bridge.node.source import HOLD_PERIOD, SourceStream
from pose_bridge.node.target import TargetStream
from pose_bridge.node.timing import Timebase

_POLL_PERIOD = 0.2
_POLLS_PER_TURN = 4  # Asking the graph is dear, so a large cell's topics take turns.


class BridgeNode(Node):
    """Takes rclpy's keyword arguments. Raises PoseBridgeError for a bad cell or parameter."""

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("pose_bridge", **node_arguments)
        try:
            self._build()
        except BaseException:
            self.destroy_node()
            raise

    def _build(self) -> None:
        self.settings = read_parameters(self)
        cell = self.settings.cell
        self._timebase = timebase = Timebase(self)
        self._frames = frames = Frames(self, timebase)
        self._sources = [SourceStream(self, source, frames, timebase) for source in cell.sources]
        self._targets = [TargetStream(self, target, frames, timebase) for target in cell.targets]
        self._streams: list[SourceStream | TargetStream] = [*self._sources, *self._targets]
        for stream in self._streams:
            if stream.inlet.topic == stream.publisher.topic_name:
                raise PoseBridgeError(f"{stream.inlet.topic} would be fed with its own output")
        self._turns = cycle(self._streams)
        self._fixed = FixedFrames(self, cell, frames, timebase)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._frames_checked = False

        services = Services(self, timebase)
        offer_pose_services(services)
        FrameServices(frames, self._fixed, self._sources).offer(services)
        KinematicsServices(self._sources).offer(services)

        if self.settings.listen_to_tf:
            frames.want_moving()
        if any(source.hold for source in cell.sources):
            timebase.every(HOLD_PERIOD, self._hold)
        timebase.every(_POLL_PERIOD, self._poll)
        timebase.every(1.0, self._report)

    def summary(self) -> str:
        cell = self.settings.cell
        if cell == Cell():
            return "services only, since there is no cell; name its file with config:=cell.yaml"
        return (
            f"{len(cell.sources)} source(s), {len(cell.frames)} fixed frame(s), "
            f"{len(cell.targets)} target(s); TF through {self._frames.tf.name}"
        )

    def _hold(self) -> None:
        for stream in self._sources:
            if stream.source.hold:
                stream.hold()

    def _poll(self) -> None:
        for stream in islice(self._turns, min(_POLLS_PER_TURN, len(self._streams))):
            if not stream.health.flowing():
                stream.inlet.poll()
        self._frames.poll()
        self._frames.notify()

    def _report(self) -> None:
        for stream in self._streams:
            if stream.health.flowing():
                stream.inlet.poll()
        self._fixed.poll()
        if not self._frames_checked and not self._frames.discovering():
            self._frames_checked = True
            if self._targets_need_others():
                self._frames.want_moving()
        statuses = [stream.status() for stream in self._streams]
        statuses += filter(None, [self._fixed.status()])
        head = header(self._timebase.now(), "")
        self._diagnostics.publish(DiagnosticArray(header=head, status=statuses))

    def _targets_need_others(self) -> bool:
        """Whether a target's frame, or a camera, hangs on a robot that another node publishes."""
        cell, tree = self.settings.cell, self._frames.tree
        wanted = {target.frame for target in cell.targets}
        tied = {tree.ancestry(f)[-1] for f in wanted | {source.child for source in cell.sources}}
        loose = any(tree.ancestry(fixed.child)[-1] not in tied for fixed in cell.frames)
        return bool(wanted) and (loose or any(frame not in tree for frame in wanted))
