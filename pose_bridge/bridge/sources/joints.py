"""Turn one robot's joint values, from a JointState or a plain array, into its pose."""

import math
from collections.abc import Sequence
from operator import truediv
from typing import NoReturn

from pose_bridge.bridge.sources.joint_merger import JointMerger, Report
from pose_bridge.cell import Robot, Source
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry.ops import Components

JointState = tuple[Sequence[str], Sequence[float], Sequence[float]]
"""A JointState's names, positions and velocities."""
Motion = tuple[Components, Components | None]
"""A pose, and its twist if that was asked for and measured."""


class JointReader:
    def __init__(self, source: Source) -> None:
        self.robot = source.robot
        """The arm. With `urdf_topic`, it is None until the URDF has come."""
        urdf = source.description
        self.no_robot = f"no URDF has come on {urdf.topic}" if urdf else ""
        self._twist = source.twist
        self._names: Sequence[str] | None = None
        self._own_names_heard = False
        self.alias: tuple[str, ...] = ()
        """Another driver's names for the joints, which are used until the arm's own are heard."""
        self._places: dict[int, int] = {}
        self._timeout = source.timeout
        self.merger: JointMerger | None = None
        self.latest: list[float] | None = None
        self.other_joints: str | None = None
        """A warning, if the last message named none of this robot's joints."""

    def set_robot(self, robot: Robot | None, why_none: str = "") -> None:
        self.robot, self.no_robot, self._names, self.latest = robot, why_none, None, None
        self._own_names_heard, self.alias, self.merger = False, (), None

    def notice(self, names: Sequence[str]) -> None:
        """Note a JointState's names. Once the arm's own appear, an alias means another arm."""
        if self.robot and not self._own_names_heard:
            self._own_names_heard = not set(self.robot.names).isdisjoint(names)
            others = (each for each in self.robot.other_names if not set(each).isdisjoint(names))
            self.alias = () if self._own_names_heard else self.alias or next(others, ())
            self._names = None

    def read_state(self, state: JointState) -> Motion | dict[int, float]:
        """The pose and twist; or if joints are missing, the others' values by their index."""
        names, positions, velocities = state
        if names != self._names:
            self._names, self._places = names, self._find(names)
        if self._places and len(positions) != len(names):
            raise PoseBridgeError(f"{len(names)} joint names, but {len(positions)} positions")
        places = self._places.values()
        if len(places) < len((self.robot or self._refuse()).names):
            return {joint: positions[place] for joint, place in self._places.items()}
        measured = self._twist and len(velocities) == len(names)
        return self.read_array(
            [positions[place] for place in places],
            [velocities[place] for place in places] if measured else None,
        )

    def merge(self, report: Report) -> list[tuple[Report, Components]]:
        """Take some of the joints, and give the poses that they complete."""
        robot = self.robot or self._refuse()
        self._check([report.values.get(joint, 0.0) for joint in range(len(robot.names))])
        self.merger = self.merger or JointMerger(robot, self._timeout)
        return [(r, self.read_array([*r.values.values()])[0]) for r in self.merger.add(report)]

    def read_array(self, values: Sequence[float], rates: Sequence[float] | None = None) -> Motion:
        robot = self.robot or self._refuse()
        chain, scales, positions = robot.chain, robot.scales, self._check(values)
        self.latest, self.other_joints = positions, None
        pose, axes = chain.walk(positions)
        # ros2_control fills in NaN for what a robot does not measure.
        if rates is None or not math.hypot(*rates) < 1e9:
            return pose, None
        twist = chain.jacobian_of(pose, axes) @ list(map(truediv, rates, scales))
        return pose, (twist + 0.0).tolist()

    def _refuse(self) -> NoReturn:
        raise PoseBridgeError(self.no_robot)

    def _check(self, values: Sequence[float]) -> list[float]:
        """Check the topic's joint values, and return them in radians and metres."""
        robot = self.robot or self._refuse()
        if len(values) != len(robot.scales) or not math.hypot(*values) < 1e9:
            robot.chain.checked(values)
        positions = list(map(truediv, values, robot.scales))
        try:
            robot.chain.outside_limits(positions)
        except PoseBridgeError as error:
            raise PoseBridgeError(f"{error}; see 'joint_units'") from None
        return positions

    def _find(self, names: Sequence[str]) -> dict[int, int]:
        """Map each joint's index in the chain to its index in the message, if it is there."""
        wanted = self.alias or (self.robot or self._refuse()).names
        for name in wanted:
            if names.count(name) > 1:
                raise PoseBridgeError(f"the joint {name} is repeated")
        places = {joint: names.index(name) for joint, name in enumerate(wanted) if name in names}
        if not places:  # Several drivers may share a topic.
            self.other_joints = (
                f"the messages name the joints {quoted(' '.join(names[:20]))}, not {wanted[0]} and "
                "the rest; see 'joints' and 'joint_prefix'"
            )
        return places
