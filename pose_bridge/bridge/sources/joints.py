"""Turn one robot's joint values, from a JointState or a plain array, into its pose."""

import math
from collections.abc import Sequence
from operator import truediv
from typing import NoReturn

from pose_bridge.cell import Robot, Source
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry.ops import Components

JointState = tuple[Sequence[str], Sequence[float], Sequence[float]]
"""Names, positions and velocities."""
Motion = tuple[Components, Components | None]
"""A pose, and its twist if that was asked for and measured."""


class JointReader:
    def __init__(self, source: Source) -> None:
        self.robot = source.robot
        """None until its URDF has come."""
        urdf = source.description
        self.no_robot = f"no URDF has come on {urdf.topic}" if urdf else ""
        self._twist = source.twist
        self._names: Sequence[str] | None = None
        self._own_names_heard = False
        self.alias: tuple[str, ...] = ()
        """The other set of names under which the robot is followed, until its own are heard."""
        self._places: list[int] = []
        self.latest: list[float] | None = None
        self.other_joints: str | None = None
        """Why the last message was not this robot's, if it was not."""

    def set_robot(self, robot: Robot | None, why_none: str = "") -> None:
        self.robot, self.no_robot, self._names, self.latest = robot, why_none, None, None
        self._own_names_heard, self.alias = False, ()

    def notice(self, names: Sequence[str]) -> None:
        """Take each JointState's names. Beside the robot's own, an alias is another arm's."""
        if self.robot and not self._own_names_heard:
            self._own_names_heard = not set(self.robot.names).isdisjoint(names)
            others = (each for each in self.robot.other_names if not set(each).isdisjoint(names))
            self.alias = () if self._own_names_heard else self.alias or next(others, ())
            self._names = None

    def read_state(self, state: JointState) -> Motion | None:
        """None for a JointState of other joints alone: several drivers may share a topic."""
        names, positions, velocities = state
        if names != self._names:
            if not (places := self._find(names)):
                return None
            self._names, self._places = names, places
        if len(positions) != len(names):
            raise PoseBridgeError(f"{len(names)} joint names, but {len(positions)} positions")
        measured = self._twist and len(velocities) == len(names)
        return self.read_array(
            [positions[place] for place in self._places],
            [velocities[place] for place in self._places] if measured else None,
        )

    def read_array(self, values: Sequence[float], rates: Sequence[float] | None = None) -> Motion:
        robot = self.robot or self._refuse()
        chain, scales = robot.chain, robot.scales
        if len(values) != len(scales) or not math.hypot(*values) < 1e9:
            chain.checked(values)
        positions = list(map(truediv, values, scales))
        try:
            chain.outside_limits(positions)
        except PoseBridgeError as error:
            raise PoseBridgeError(f"{error}; see 'joint_units'") from None
        self.latest, self.other_joints = positions, None
        pose, axes = chain.walk(positions)
        # ros2_control fills in NaN for what a robot does not measure.
        if rates is None or not math.hypot(*rates) < 1e9:
            return pose, None
        twist = chain.jacobian_of(pose, axes) @ list(map(truediv, rates, scales))
        return pose, (twist + 0.0).tolist()

    def _refuse(self) -> NoReturn:
        raise PoseBridgeError(self.no_robot)

    def _find(self, names: Sequence[str]) -> list[int]:
        robot = self.robot or self._refuse()
        wanted = self.alias or robot.names
        counts = [names.count(name) for name in wanted]
        if not any(counts):
            self.other_joints = (
                f"the messages name the joints {quoted(' '.join(names[:20]))}, not {wanted[0]} and "
                "the rest; see 'joints' and 'joint_prefix'"
            )
            return []
        for name, count in zip(wanted, counts, strict=True):
            if count != 1:
                raise PoseBridgeError(f"the joint {name} is {'repeated' if count else 'missing'}")
        return [names.index(name) for name in wanted]
