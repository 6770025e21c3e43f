"""Find one robot's joint values in a JointState or a plain array."""

import math
from typing import Any, NamedTuple

from pose_bridge.cell import Robot
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.node.fields import as_numbers, kind_of


class JointReading(NamedTuple):
    positions: list[float]
    velocities: list[float] | None


class JointReader:
    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.latest: list[float] | None = None
        self.strangers: str | None = None
        """Why the last message was not this robot's, if it was not."""

    def read(self, value: Any) -> JointReading | None:
        """None for a JointState of other joints alone: several drivers may share a topic."""
        velocities = None
        if kind_of(value) == "sensor_msgs/JointState":
            places = self._places(value)
            if places is None:
                return None
            positions = [value.position[place] for place in places]
            if len(value.velocity) == len(value.name):
                velocities = self._scaled([value.velocity[place] for place in places])
        else:
            positions = as_numbers(value)
        chain = self._robot.chain
        positions = self._scaled(chain.checked(positions))
        try:
            chain.outside_limits(positions)
        except PoseBridgeError as error:
            raise PoseBridgeError(f"{error}; see 'joint_units'") from None
        self.latest, self.strangers = positions, None
        # ros2_control fills in NaN for what a robot does not measure.
        measured = velocities is not None and math.hypot(*velocities) < 1e9
        return JointReading(positions, velocities if measured else None)

    def _scaled(self, values: list[float]) -> list[float]:
        return [value / scale for value, scale in zip(values, self._robot.scales, strict=True)]

    def _places(self, state: Any) -> list[int] | None:
        wanted, names = self._robot.names, list(state.name)
        counts = [names.count(name) for name in wanted]
        if not any(counts):
            self.strangers = (
                f"the messages name the joints {quoted(' '.join(names[:20]))}, not {wanted[0]} and "
                "the rest; see 'joints' and 'joint_prefix'"
            )
            return None
        for name, count in zip(wanted, counts, strict=True):
            if count != 1:
                raise PoseBridgeError(f"the joint {name} is {'repeated' if count else 'missing'}")
        if len(state.position) != len(names):
            raise PoseBridgeError(f"{len(names)} joint names, but {len(state.position)} positions")
        return [names.index(name) for name in wanted]
