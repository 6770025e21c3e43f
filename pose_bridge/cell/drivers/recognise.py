"""Decide which robots a survey shows, and from where to take each one's pose."""

from dataclasses import dataclass, replace

from pose_bridge.cell.drivers.arms import Arm, Reading, find_arms, has_foreign_hardware, mentions
from pose_bridge.cell.drivers.driver import Driver, PoseTopic
from pose_bridge.cell.drivers.survey import Survey, Topic
from pose_bridge.cell.drivers.table import DRIVERS, GATEWAY, OTHER
from pose_bridge.conversion import Format, get_format
from pose_bridge.errors import PoseBridgeError, quoted

_ARRAYS = ("std_msgs/msg/Float64MultiArray", "std_msgs/msg/Float32MultiArray")


@dataclass(frozen=True)
class Robot:
    """It has an arm in TF, a topic with its pose, or both."""

    driver: Driver
    arm: Reading | None = None
    topic: Topic | None = None
    asked: Format | None = None
    """The format to answer in, where the user named another than the driver's."""
    settled: bool = True
    """Whether the graph showed the vendor. If not, the user's format did."""


def recognise(survey: Survey, format: Format | None = None) -> list[Robot]:
    """`format` names the vendor of robots that the graph leaves open. If there are none, it is
    the format to answer in. It never changes how a driver's own topic is read."""
    arms = find_arms(survey)
    shared = [arm for arm in arms if arm.shared_by]
    arms = [arm for arm in arms if not arm.shared_by]
    robots = [robot for driver in DRIVERS for robot in _on_topics(survey, driver, arms, format)]
    if shared and not robots:
        raise PoseBridgeError(
            f"{_listed(shared[0].shared_by)} all publish the frame {shared[0].readings[0].base}, "
            "so TF mixes their robots; give each robot a prefix for its frames"
        )
    for arm in arms:
        if not any(robot.arm in arm.readings for robot in robots):
            robots.append(_in_tf(arm, format))
    robots = robots or [_gateway(survey, format)]
    if format and all(robot.settled for robot in robots):
        robots = [replace(robot, asked=_if_other(format, robot.driver)) for robot in robots]
    return robots


def is_pose_topic(topic: Topic, wanted: PoseTopic | None) -> bool:
    if not wanted or topic.short_type != wanted.type:
        return False
    needed = {field.partition(".")[0] for field in wanted.fields}
    named = topic.name.endswith((f"/{wanted.name}", f"_{wanted.name}"))
    return named and (topic.fields is None or needed <= set(topic.fields))


def _on_topics(
    survey: Survey, driver: Driver, arms: list[Arm], format: Format | None
) -> list[Robot]:
    topics = [topic for topic in survey.topics if is_pose_topic(topic, driver.topic)]
    fitting = {
        reading: arm
        for arm in arms
        for reading in arm.readings
        if reading.driver is driver
        and arm.settled in (None, reading)
        and not has_foreign_hardware(reading)
    }
    owners = [_owner(topic, list(fitting), len(topics) == 1) for topic in topics]
    robots = []
    for topic, owner in zip(topics, owners, strict=True):
        reading = owner if owners.count(owner) == 1 else None
        robot = Robot(driver, reading, topic)
        if driver.topic and driver.topic.shared and not (reading and fitting[reading].settled):
            if not (format and _is_vendors(format, driver)) or (arms and not reading):
                continue
            robot = replace(robot, settled=False, asked=_if_other(format, driver))
        # A simulated arm has the topic, but sends nothing on it.
        simulated = topic.silent and reading and driver.flange
        robots.append(replace(robot, topic=None) if simulated else robot)
    return robots


def _owner(topic: Topic, readings: list[Reading], only_topic: bool) -> Reading | None:
    """The arm whose pose a topic holds, if that can be told."""
    for found in (
        [r for r in readings if any(n and topic.name.startswith(f"{n}/") for n in r.namespaces)],
        [r for r in readings if r.base == topic.frame_id],
        [r for r in readings if mentions(topic.name, r.prefix)],
        readings if only_topic else [],
    ):
        if len(found) == 1:
            return found[0]
    return None


def _in_tf(arm: Arm, format: Format | None) -> Robot:
    usable = [reading for reading in arm.readings if reading.driver.flange]
    if arm.settled in usable and arm.settled:
        return Robot(arm.settled.driver, arm.settled)
    where = f"the arm between {arm.readings[0].base} and {arm.readings[0].tip}"
    if not usable:
        raise PoseBridgeError(
            f"{where} has no frame at its flange; start the driver that publishes its pose"
        )
    vendors = " or ".join(dict.fromkeys(r.driver.pendant for r in usable if r.driver.pendant))
    if format is None:
        raise PoseBridgeError(
            f"the graph does not settle who made {where}; name its pendant's format with --format"
            + (f", such as {vendors}" if vendors else "; pose-bridge formats lists them")
        )
    chosen = [r for r in usable if _is_vendors(format, r.driver)]
    chosen = chosen or [r for r in usable if r.driver is OTHER]
    if not chosen:
        raise PoseBridgeError(
            f"{where} has the frames of {vendors}, and which of them a {format.base_name} "
            "controller uses is not known; write the cell by hand, as docs/drivers.md shows"
        )
    driver = chosen[0].driver
    return Robot(driver, chosen[0], asked=_if_other(format, driver), settled=False)


def _gateway(survey: Survey, format: Format | None) -> Robot:
    arrays = [
        topic
        for topic in survey.topics
        if topic.type in _ARRAYS
        and topic.count in (format.counts if format else (6, 7, 12, 16))
        and not any(word in topic.name for word in ("joint", "command"))
    ]
    names = _listed(tuple(topic.name for topic in arrays))
    if not arrays:
        raise PoseBridgeError(_no_robot(survey))
    if format is None:
        raise PoseBridgeError(
            f"no driver was recognised, and bare numbers ({names}) do not show their convention; "
            "if they are a robot's pose, name its format with --format"
        )
    if len(arrays) > 1:
        raise PoseBridgeError(
            f"any of {names} could be the robot's pose; copy a gateway's cell from config/, and "
            "put the right topic in it"
        )
    driver = replace(GATEWAY, pendant=format.name, topic=PoseTopic("", "", format.name))
    return Robot(driver, topic=arrays[0], settled=False)


def _no_robot(survey: Survey) -> str:
    seen = f"{len(survey.topics)} topic(s) and {len(survey.frames())} frame(s)"
    if survey.recorded:
        seen = f"the bag's {seen}"
        advice = "record /tf, /tf_static and the driver's topics, or write the cell by hand"
    else:
        seen = f"{len(survey.nodes)} node(s), {seen}"
        advice = (
            "check that the driver is running and that ROS_DOMAIN_ID is the same, or try a longer "
            "--duration"
        )
    return f"no robot was recognised among {seen}; {_from_joints(survey) or advice}"


def _from_joints(survey: Survey) -> str | None:
    """How to go on where joints were heard. Their names do not tell the arm's dimensions."""
    names = tuple(topic.name for topic in survey.topics if topic.joints)
    if not names:
        return None
    topic = names[0] if len(names) == 1 else "TOPIC"
    return (
        f"joint values came on {_listed(names)}, but TF shows no arm. Write the cell by hand, with "
        "your URDF or a shipped arm such as ur10e for ROBOT, and its two end links: "
        f"sources: {{arm: {{topic: {topic}, robot: ROBOT, parent: base, child: tool0}}}}"
    )


def _is_vendors(format: Format, driver: Driver) -> bool:
    """Whether it is one of this vendor's formats, as ur and ur_pendant both are."""
    return format.base_name.partition("_")[0] == driver.name.partition("_")[0]


def _if_other(format: Format, driver: Driver) -> Format | None:
    return None if driver.pendant and format == get_format(driver.pendant) else format


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(map(quoted, names[:5])) + (", ..." if len(names) > 5 else "")
