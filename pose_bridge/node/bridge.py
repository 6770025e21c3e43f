"""The node: it joins a bridge to ROS."""

import secrets
import threading
from typing import Any

from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from pose_bridge.bridge import Bridge
from pose_bridge.bridge.timebase import SECOND
from pose_bridge.cell import Cell
from pose_bridge.node.executor_loop import ExecutorLoop
from pose_bridge.node.inputs import Inputs
from pose_bridge.node.loop import Loop, read_clocks
from pose_bridge.node.parameters import read_parameters
from pose_bridge.node.publishers import Publishers
from pose_bridge.node.services.frames import offer_frame_services
from pose_bridge.node.services.kinematics import offer_kinematics_services
from pose_bridge.node.services.place import offer_place_service
from pose_bridge.node.services.poses import offer_pose_services
from pose_bridge.node.services.server import Server
from pose_bridge.node.wait_set import WaitSetLoop


class BridgeNode(Node):
    """Takes rclpy's keyword arguments. Raises PoseBridgeError for a bad cell or parameter.

    Any executor may spin it. The poses are served by a thread of its own, until `destroy_node`.
    """

    _loop: Loop | None = None

    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("pose_bridge", **node_arguments)
        try:
            self._build()
        except BaseException:
            self.destroy_node()
            raise

    def summary(self) -> str:
        cell = self.settings.cell
        if cell == Cell():
            return "services only, since there is no cell; name its file with config:=cell.yaml"
        return (
            f"{len(cell.sources)} source(s), {len(cell.frames)} fixed frame(s), "
            f"{len(cell.targets)} target(s); TF through {self._output.tf.name}"
        )

    def destroy_node(self) -> None:
        if self._loop:
            self._loop.stop()
        super().destroy_node()

    def _build(self) -> None:
        self.settings = settings = read_parameters(self)
        self._output = Publishers(self, settings.cell)
        now, wall = read_clocks()
        self._bridge = bridge = Bridge(
            settings.cell,
            self._output,
            now=now,
            wall=wall,
            simulated=self.get_clock().ros_time_is_active,
            listen_to_tf=settings.listen_to_tf,
            mark=1 + secrets.randbelow(SECOND - 1),
        )
        lock = threading.Lock()
        self._loop = loop = self._open_loop(lock)
        self._inputs = Inputs(self, loop, bridge, self._output)
        self._report_at = now + SECOND
        server = Server(self, lock)
        offer_pose_services(server)
        offer_frame_services(server, bridge, self._inputs.count_tf_publishers)
        offer_kinematics_services(server, bridge)
        offer_place_service(server, bridge)
        loop.start(self._tick)

    def _open_loop(self, lock: threading.Lock) -> Loop:
        if self.settings.executor != "standard":
            try:
                return WaitSetLoop(self, lock, self._set_clocks, TFMessage)
            except Exception as error:
                self.get_logger().warning(
                    f"this rclpy's wait set is not as expected ({error!r}), so its executor takes "
                    "the messages, at several times the cost"
                )
        return ExecutorLoop(self, lock, self._set_clocks)

    def _set_clocks(self, now: int, wall: int) -> None:
        self._bridge.set_clocks(now, wall, simulated=self.get_clock().ros_time_is_active)

    def _tick(self, now: int) -> None:
        self._bridge.tick(now)
        self._inputs.update(now)
        if now >= self._report_at:
            self._report_at = now + SECOND - SECOND // 50
            statuses = self._bridge.report(self._inputs.connections())
            self._output.statuses(statuses, self._bridge.timebase.stamp_now())
