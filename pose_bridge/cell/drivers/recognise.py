"""Decide which robots a survey shows, and from where to take each one's pose."""

from dataclasses import replace

from pose_bridge.cell.drivers.arms import (
    Arm,
    DriverMatch,
    find_arms,
    has_foreign_hardware,
    mentions,
)
from pose_bridge.cell.drivers.driver import Driver, PoseTopic
from pose_bridge.cell.drivers.joints_seen import joint_topics, missing_joints, only_topic
from pose_bridge.cell.drivers.robot import SeenRobot
from pose_bridge.cell.drivers.survey import Description, Survey, Topic
from pose_bridge.cell.drivers.table import CHAIN, DRIVERS, GATEWAY, OTHER
from pose_bridge.cell.drivers.unlisted import from_chains, from_table, shipped_models
from pose_bridge.cell.drivers.yaml_text import Value
from pose_bridge.conversion import Format, get_format
from pose_bridge.errors import PoseBridgeError, listed, located
from pose_bridge.files.encoding import read_text
from pose_bridge.files.package_url import resolve_path
from pose_bridge.kinematics import chain_from_urdf, is_urdf_file
from pose_bridge.kinematics.urdf import MAX_URDF_BYTES

_ARRAYS = ("std_msgs/msg/Float64MultiArray", "std_msgs/msg/Float32MultiArray")


def recognise(survey: Survey, format: Format | None = None, robot: str = "") -> list[SeenRobot]:
    """The robots that the survey shows.

    `format` names the vendor of robots that the graph leaves open. If there are none, it is the
    format to answer in. It never changes how a driver's own topic is read.

    `robot` is a shipped arm or a file, whose joints then give the pose.
    """
    robots = _stated(survey, format, robot) if robot else _drivers(survey, format)
    if not robots and not (format and _arrays(survey, format)):
        robots = _unlisted(survey, format)
    robots = robots or [_gateway(survey, format)]
    if format and all(each.settled for each in robots):
        robots = [replace(each, asked=_unless_usual(format, each.driver)) for each in robots]
    return robots


def _stated(survey: Survey, format: Format | None, robot: str) -> list[SeenRobot]:
    with located("--robot"):
        if is_urdf_file(robot):
            text = read_text(resolve_path(robot, "."), MAX_URDF_BYTES)
            found = _described(survey, format, Description.from_urdf(robot, text), "robot")
        else:
            found = from_table(survey, robot)
        if not found:
            heard = listed([name for topic in survey.topics for name in topic.joints], 12)
            raise PoseBridgeError(f"no topic has the joints of {robot}; heard: {heard or 'none'}")
    return found


def _unlisted(survey: Survey, format: Format | None) -> list[SeenRobot]:
    """Robots of no known driver: from a URDF, or else a shipped arm, or else a chain in TF."""
    for description in (each for each in survey.descriptions if each.driven):
        if robots := _described(survey, format, description, "urdf_topic"):
            return robots
    if len(models := shipped_models(survey)) == 1:
        return from_table(survey, models[0])
    advice = "For the controller's own base and flange, name the arm or its URDF with --robot."
    return (
        [] if missing_joints(survey) else [replace(r, caution=advice) for r in from_chains(survey)]
    )


def _described(
    survey: Survey, format: Format | None, urdf: Description, key: str
) -> list[SeenRobot]:
    """The arms of a URDF whose joints were heard."""
    shown, robots = replace(survey, trees={"": urdf.tree()}, descriptions=(urdf,)), []
    for robot in [_in_tf(arm, format) for arm in find_arms(shown)] or from_chains(shown):
        if robot.arm and robot.driver.origin:  # No link of the URDF is the controller's base.
            robot = replace(robot, driver=CHAIN, asked=format)
        ends = (robot.arm.base, robot.arm.tip) if robot.arm else robot.ends
        if topics := joint_topics(survey, chain_from_urdf(urdf.text, *ends).joint_names, urdf):
            topic, caution = only_topic(survey, topics)
            feed: dict[str, Value] = {"topic": topic, key: urdf.topic}
            robots.append(replace(robot, arm=None, feed=feed, ends=ends, caution=caution))
    return robots


def _drivers(survey: Survey, format: Format | None) -> list[SeenRobot]:
    arms = find_arms(survey)
    shared = [arm for arm in arms if arm.shared_by]
    arms = [arm for arm in arms if not arm.shared_by]
    robots = [robot for driver in DRIVERS for robot in _on_topics(survey, driver, arms, format)]
    if shared and not robots:
        raise PoseBridgeError(
            f"{listed(shared[0].shared_by)} all publish the frame {shared[0].matches[0].base}, "
            "so TF mixes their robots; give each robot a prefix for its frames"
        )
    for arm in arms:
        if not any(robot.arm in arm.matches for robot in robots) and _has_enough_frames(
            survey, arm, format
        ):
            robots.append(_in_tf(arm, format))
    return robots


def _has_enough_frames(survey: Survey, arm: Arm, format: Format | None) -> bool:
    """Whether TF shows enough of the arm. In a bag with no /tf_static, many vendors look alike."""
    fixed = any(not link.moving for link in survey.trees[arm.matches[0].tf].values())
    named = format and any(_is_format_of(format, match.driver) for match in arm.matches)
    return bool(fixed or named or arm.settled or not survey.recorded)


def is_pose_topic(topic: Topic, wanted: PoseTopic | None) -> bool:
    if not wanted or topic.short_type != wanted.type:
        return False
    needed = {field.partition(".")[0] for field in wanted.fields}
    named = topic.name.endswith((f"/{wanted.name}", f"_{wanted.name}"))
    return named and (topic.fields is None or needed <= set(topic.fields))


def _on_topics(
    survey: Survey, driver: Driver, arms: list[Arm], format: Format | None
) -> list[SeenRobot]:
    topics = [topic for topic in survey.topics if is_pose_topic(topic, driver.topic)]
    fitting = {
        match: arm
        for arm in arms
        for match in arm.matches
        if match.driver is driver
        and arm.settled in (None, match)
        and not has_foreign_hardware(match)
    }
    owners = [_owner(topic, list(fitting), len(topics) == 1) for topic in topics]
    robots = []
    for topic, owner in zip(topics, owners, strict=True):
        match = owner if owners.count(owner) == 1 else None
        robot = SeenRobot(driver, match, topic)
        if driver.topic and driver.topic.shared and not (match and fitting[match].settled):
            if not (format and _is_format_of(format, driver)) or (arms and not match):
                continue
            robot = replace(robot, settled=False, asked=_unless_usual(format, driver))
        # A simulated arm has the topic, but sends nothing on it.
        simulated = topic.silent and match and driver.flange
        robots.append(replace(robot, topic=None) if simulated else robot)
    return robots


def _owner(topic: Topic, matches: list[DriverMatch], only_topic: bool) -> DriverMatch | None:
    """The arm whose pose a topic holds, if that can be told."""
    for found in (
        [r for r in matches if any(n and topic.name.startswith(f"{n}/") for n in r.namespaces)],
        [r for r in matches if r.base == topic.frame_id],
        [r for r in matches if mentions(topic.name, r.prefix)],
        matches if only_topic else [],
    ):
        if len(found) == 1:
            return found[0]
    return None


def _in_tf(arm: Arm, format: Format | None) -> SeenRobot:
    usable = [match for match in arm.matches if match.driver.flange]
    if arm.settled in usable and arm.settled:
        return SeenRobot(arm.settled.driver, arm.settled)
    where = f"the arm between {arm.matches[0].base} and {arm.matches[0].tip}"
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
    chosen = [r for r in usable if _is_format_of(format, r.driver)]
    chosen = chosen or [r for r in usable if r.driver is OTHER]
    if not chosen:
        raise PoseBridgeError(
            f"{where} has the frames of {vendors}, and which of them a {format.base_name} "
            "controller uses is not known; write the cell by hand, as docs/drivers.md shows"
        )
    driver = chosen[0].driver
    return SeenRobot(driver, chosen[0], asked=_unless_usual(format, driver), settled=False)


def _arrays(survey: Survey, format: Format | None) -> list[Topic]:
    return [
        topic
        for topic in survey.topics
        if topic.type in _ARRAYS
        and topic.count in (format.counts if format else (6, 7, 12, 16))
        and not any(word in topic.name for word in ("joint", "command"))
    ]


def _gateway(survey: Survey, format: Format | None) -> SeenRobot:
    arrays = _arrays(survey, format)
    names = listed([topic.name for topic in arrays])
    if not arrays or (not format and (shipped_models(survey) or missing_joints(survey))):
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
    return SeenRobot(driver, topic=arrays[0], settled=False)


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
    advice = missing_joints(survey) or _from_joints(survey) or advice
    return f"no robot was recognised among {seen}; {advice}"


def _from_joints(survey: Survey) -> str | None:
    """Advice for a graph with joint states but no arm. Joints' names do not give dimensions."""
    names = tuple(topic.name for topic in survey.topics if topic.joints)
    if not names:
        return None
    models = shipped_models(survey)
    advice = (
        f"name one of {', '.join(models)} with --robot"
        if models
        else "name its URDF or DH table with --robot, or its model if pose-bridge robots lists it"
    )
    return f"joint values came on {listed(names)}, but TF shows no arm; {advice}"


def _is_format_of(format: Format, driver: Driver) -> bool:
    """Whether the format is one of the driver's vendor, as ur and ur_pendant both are."""
    return format.base_name.partition("_")[0] == driver.name.partition("_")[0]


def _unless_usual(format: Format, driver: Driver) -> Format | None:
    return None if driver.pendant and format == get_format(driver.pendant) else format
