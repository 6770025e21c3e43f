"""Choose a robot's entries in the cell: their names, their frames and their keys."""

from dataclasses import dataclass, field, replace

from pose_bridge.cell.drivers.arms import DriverMatch, is_frame_name
from pose_bridge.cell.drivers.cameras_seen import camera_frames, is_on_arm
from pose_bridge.cell.drivers.driver import PoseTopic
from pose_bridge.cell.drivers.joints_seen import better_than_tf
from pose_bridge.cell.drivers.robot import SeenRobot
from pose_bridge.cell.drivers.survey import Survey, Topic
from pose_bridge.cell.drivers.yaml_text import Entries, Value


@dataclass(frozen=True)
class Plan:
    robot: SeenRobot
    name: str
    base: str
    """The controller's base."""
    tip: str
    """The frame whose pose the source gives."""
    flange: str | None
    sources: Entries
    frames: Entries = field(default_factory=dict)
    caution: str = ""

    @property
    def tf(self) -> str:
        """The namespace of the `tf` topic that the robot's frames are on."""
        return self.robot.arm.tf if self.robot.arm else ""

    @property
    def target_format(self) -> str:
        asked, driver = self.robot.asked, self.robot.driver
        return asked.name if asked else driver.motion or driver.pendant or "ros"


def plan_robots(survey: Survey, robots: list[SeenRobot]) -> list[Plan]:
    names = _Names(survey)
    plans = []
    for number, robot in enumerate(robots, 1):
        name = "arm" if len(robots) == 1 else f"arm_{number}"
        if robot.topic and robot.driver.topic:
            plan = _from_topic(robot, name, robot.topic, robot.driver.topic, names)
        elif robot.arm:
            plan = _from_tf(robot, name, robot.arm, survey, names)
        else:
            plan = _from_feed(robot, name, survey)
        plans.append(_with_joints(plan, robot.arm, survey) if robot.arm else plan)
    return plans


class _Names:
    """Hands out frames' names, so that no frame gets a second parent."""

    def __init__(self, survey: Survey) -> None:
        self._in_tf = survey.frames()
        self._given: set[str] = set()

    def new(self, wanted: str) -> str:
        name, number = wanted, 1
        while name in self._in_tf or name in self._given:
            number += 1
            name = f"{wanted}_{number}"
        self._given.add(name)
        return name


def _pendant(robot: SeenRobot) -> str:
    return robot.asked.name if robot.asked else robot.driver.pendant or "ros"


def _from_feed(robot: SeenRobot, name: str, survey: Survey) -> Plan:
    base, tip = robot.ends
    keys = robot.feed | {"parent": base, "child": tip, "output_format": _pendant(robot)}
    if "robot" in keys and tip in survey.frames():
        keys["publish_tf"] = False
    return Plan(robot, name, base, tip, tip if robot.driver.flange else None, {name: keys})


def _with_joints(plan: Plan, arm: DriverMatch, survey: Survey) -> Plan:
    """Add a source from the joints if TF is not good enough, or put it in the TF source's place."""
    camera = any(
        is_on_arm(survey, frame, arm.base, arm.tip) is not False for frame in camera_frames(survey)
    )
    feed, caution = better_than_tf(survey, arm, camera)
    sources, ends = dict(plan.sources), {"parent": arm.base, "child": arm.tip}
    if feed and (plan.base, plan.tip) == (arm.base, arm.tip):
        sources[plan.name] = feed | ends | {"output_format": _pendant(plan.robot)}
    elif feed:
        sources[f"{plan.name}_joints"] = feed | ends
    return replace(plan, sources=sources, caution=caution)


def _from_tf(robot: SeenRobot, name: str, arm: DriverMatch, survey: Survey, names: _Names) -> Plan:
    base, frames = arm.base, Entries()
    if robot.driver.origin:
        position = survey.trees[arm.tf][arm.prefix + robot.driver.origin].position
        base = names.new(f"{arm.prefix}controller_base")
        frames[base] = {"parent": arm.base, "format": "ros", "pose": [*position, 0, 0, 0, 1]}
    keys: dict[str, Value] = {"from": "tf", "parent": base, "child": arm.tip}
    keys["output_format"] = _pendant(robot)
    return Plan(robot, name, base, arm.tip, arm.prefix + robot.driver.flange, {name: keys}, frames)


def _from_topic(robot: SeenRobot, name: str, topic: Topic, row: PoseTopic, names: _Names) -> Plan:
    arm, frame_id = robot.arm, topic.frame_id.strip()
    prefix = arm.prefix if arm else "" if name == "arm" else f"{name}_"
    if arm:
        base = arm.base
    elif row.names_base and name == "arm" and is_frame_name(frame_id):
        base = frame_id
    else:
        # A frame of this name in TF would be some other robot's.
        base = names.new(prefix + robot.driver.base)

    def source(fields: tuple[str, ...], child: str) -> dict[str, Value]:
        keys: dict[str, Value] = {"topic": topic.name}
        if fields:
            keys["fields"] = fields[0] if len(fields) == 1 else fields
        keys |= {"format": row.format, "parent": base}
        if frame_id not in ("", base):
            keys["parent_alias"] = frame_id
        return keys | {"child": child, "output_format": _pendant(robot)}

    owned = bool(arm and row.child)
    tip = prefix + row.child if owned else names.new(f"{prefix}controller_tcp")
    sources = {name: source(row.fields, tip) | ({"publish_tf": False} if owned else {})}
    flange = prefix + robot.driver.flange if arm and robot.driver.flange else None
    if row.flange_fields:
        flange = names.new(f"{prefix}controller_flange")
        sources[f"{name}_flange"] = source(row.flange_fields, flange)
    return Plan(robot, name, base, tip, flange, sources)
