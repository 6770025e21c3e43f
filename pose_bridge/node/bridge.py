"""The node: it joins a bridge to ROS."""

from functools import partial
from typing import Any

from rclpy.node import Node

from pose_bridge.bridge import TICK, Connection
from pose_bridge.bridge.time.timebase import SECOND
from pose_bridge.geometry.distortion import omit_distortions
from pose_bridge.node.parameters import read_parameters
from pose_bridge.node.runtime import Runtime
from pose_bridge.node.services.frames import offer_frame_services
from pose_bridge.node.services.kinematics import offer_kinematics_services
from pose_bridge.node.services.place import offer_place_service
from pose_bridge.node.services.poses import offer_pose_services
from pose_bridge.node.services.server import Server
from pose_bridge.node.transport.publishers import Publishers


class BridgeNode(Node):
    """Takes rclpy's keyword arguments. Raises PoseBridgeError for a bad cell or parameter.

    Any executor may spin it. The poses are served by a thread of its own, until `destroy_node`.
    """

    _runtime: Runtime | None = None

    def __init__(self, **node_arguments: Any) -> None:
        omit_distortions()
        super().__init__("pose_bridge", **node_arguments)
        try:
            self._build()
        except BaseException:
            self.destroy_node()
            raise

    def summary(self) -> str:
        cell, as_file = self.settings.cell, self.settings.as_file
        if cell.is_empty and not cell.from_file:
            return "services only, since there is no cell; name its file with config:=cell.yaml"
        more = f"; to add a key that a status advises, start from this cell file: {as_file}"
        return (
            f"{len(cell.sources)} source(s), {len(cell.frames)} fixed frame(s), "
            f"{len(cell.targets)} target(s); TF through {self._output.tf.name}"
        ) + more * bool(as_file)

    def destroy_node(self) -> None:
        if self._runtime:
            self._runtime.stop()
        super().destroy_node()

    def _build(self) -> None:
        self.settings = settings = read_parameters(self)
        self._output = Publishers(self, settings.cell)
        self._runtime = runtime = Runtime(
            self,
            settings.cell,
            self._output,
            listen_to_tf=settings.listen_to_tf,
            on_executor=settings.executor == "standard",
        )
        server, bridge = Server(self, runtime.lock), runtime.bridge
        offer_pose_services(server)
        offer_frame_services(server, bridge, runtime.inputs.count_tf_publishers)
        offer_kinematics_services(server, bridge)
        offer_place_service(server, bridge)
        self._report_at = bridge.timebase.now + SECOND
        runtime.start(partial(self._report, runtime))

    def _report(self, runtime: Runtime, now: int) -> None:
        if now < self._report_at:
            return
        self._report_at = now + SECOND - TICK // 2
        connections = runtime.inputs.connections()
        for name in self._output.topics:
            topic, type, findings = connections.get(name, Connection("/tf"))
            connections[name] = Connection(
                topic, type, [*findings, *self._output.qos_mismatches(name)]
            )
        statuses = runtime.bridge.report(connections)
        self._output.statuses(statuses, runtime.bridge.timebase.stamp_now())
