"""Give a source's pose, vendor pose and twist to the bridge's output."""

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.health import Health, PoseLabel
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import TwistEstimator
from pose_bridge.geometry.ops import SCALAR, Components


def source_values(source: Source, health: Health, *, held: bool) -> dict[str, str]:
    """The values of a source's status that give its kind and its latest pose."""
    label = PoseLabel(source.parent, source.child, source.robot_format, source.timeout)
    return {"kind": "source", **health.pose_values(label, held=held)}


class PosePublisher:
    def __init__(self, source: Source, context: Context, health: Health) -> None:
        self._name = source.name
        self._output = context.output
        self._health = health
        self._format = source.output_format
        self._estimator = TwistEstimator(source.timeout) if source.twist else None
        self.last: Components = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)

    def aligned(self, pose: Components) -> Components:
        """The pose, with the sign of its quaternion chosen to be nearest to the last pose's."""
        x, y, z, qx, qy, qz, qw = pose
        _, _, _, px, py, pz, pw = self.last
        if qx * px + qy * py + qz * pz + qw * pw < 0.0:
            qx, qy, qz, qw = -qx, -qy, -qz, -qw
        # Adding to 0.0 leaves no -0.0.
        self.last = (x + 0.0, y + 0.0, z + 0.0, qx + 0.0, qy + 0.0, qz + 0.0, qw + 0.0)
        return self.last

    def publish(
        self, stamp: int, pose: Components, on_tf: bool, twist: Components | None = None
    ) -> None:
        # Publishing evicts the interpreter from the cache, so the Python work is done first.
        self._health.take()
        self._health.latest = stamp, pose
        self._output.source_pose(self._name, stamp, pose, on_tf)
        if self._format:
            try:
                if self._format.four_axis:  # An output may encode later, or not at all.
                    self._format.encode(pose, SCALAR)
                self._output.vendor_pose(self._name, stamp, pose)
            except PoseBridgeError as error:  # A four-axis format, and a pose that is tilted.
                self._health.refuse(f"vendor_pose: {error}")
        if self._estimator:
            estimate = self._estimator.add(stamp, pose)
            if twist := twist or (estimate and estimate.linear + estimate.angular):
                self._output.twist(self._name, stamp, twist)

    def clear(self) -> None:
        if self._estimator:
            self._estimator.clear()
