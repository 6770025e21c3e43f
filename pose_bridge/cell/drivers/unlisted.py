"""Find an arm where TF does not show a driver's own frames, as in a bag with no /tf_static."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from pose_bridge.cell.drivers.arms import has_mark, is_frame_name
from pose_bridge.cell.drivers.cameras_seen import tag_frames
from pose_bridge.cell.drivers.driver import Driver
from pose_bridge.cell.drivers.joints_seen import joint_topics, only_topic
from pose_bridge.cell.drivers.robot import SeenRobot
from pose_bridge.cell.drivers.survey import Survey, ancestry
from pose_bridge.cell.drivers.table import CHAIN, DRIVERS, OTHER
from pose_bridge.cell.drivers.yaml_text import Value
from pose_bridge.errors import PoseBridgeError
from pose_bridge.kinematics import Chain, chain_from_urdf, load_chain, shipped_robots
from pose_bridge.kinematics.industrial import industrial_arms, vendor_of
from pose_bridge.kinematics.loading import shipped_chain, shipped_name

_CALIBRATION = 0.01  # Metres by which a calibrated arm may differ from its model.
_WORLD = ("earth", "map", "odom")  # REP 105: what moves in these frames is a vehicle, not an arm.


def shipped_models(survey: Survey) -> list[str]:
    """The shipped arms whose joints' names were heard, less those whose names tell nothing.

    Names that industrial arms share, such as `joint_1`, also belong to arms that are not shipped.
    """
    rows = industrial_arms()
    users = Counter(row["joints"] for row in rows.values())
    telling = (n for n in shipped_robots() if n not in rows or users[rows[n]["joints"]] == 1)
    return [name for name in telling if list(_prefixes(survey, shipped_chain(name)))]


def from_table(survey: Survey, robot: str) -> list[SeenRobot]:
    """An arm for each prefix under which the joints of a shipped arm or a table were heard."""
    chain, robots = load_chain(robot), []
    driver = _driver_of(chain.name) if shipped_name(robot) else OTHER
    for prefix in _prefixes(survey, chain):
        names = [prefix + name for name in chain.joint_names]
        topic, caution = only_topic(survey, joint_topics(survey, names))
        keys: dict[str, Value] = {"topic": topic, "robot": robot}
        keys |= {"joint_prefix": prefix} if prefix else {}
        start = prefix + f"{chain.name}_" * bool(driver.prefix)
        ends = start + driver.base, start + driver.flange
        _require_same_arm(survey, chain, names, ends)
        robots.append(SeenRobot(replace(driver, topic=None), feed=keys, ends=ends, caution=caution))
    return robots


def from_chains(survey: Survey) -> list[SeenRobot]:
    """The longest run of moving links in TF. A gripper's fingers branch, and so are left out."""
    tree = survey.trees.get("", {})
    joints = {name for name, link in tree.items() if link.moving and link.parent not in _WORLD}
    joints -= set(tag_frames(survey))
    lines = [[name for name in ancestry(tree, frame)[-2::-1] if name in joints] for frame in tree]
    longest = max(map(len, lines), default=0)
    steps = zip(*(line for line in lines if len(line) == longest), strict=True)
    trunk = [names[0] for names in steps if len(set(names)) == 1]
    if len(trunk) < 2:
        return []
    ends = tree[trunk[0]].parent, trunk[-1]
    return [SeenRobot(CHAIN, feed={"from": "tf"}, ends=ends)] * all(map(is_frame_name, ends))


def _prefixes(survey: Survey, chain: Chain) -> Iterator[str]:
    names = chain.joint_names
    heard = dict.fromkeys(name for topic in survey.topics for name in topic.joints)
    for prefix in (name.removesuffix(names[0]) for name in heard if name.endswith(names[0])):
        if joint_topics(survey, [prefix + name for name in names]):
            yield prefix


def _require_same_arm(
    survey: Survey, chain: Chain, names: list[str], ends: tuple[str, str]
) -> None:
    """Refuse a model that every URDF of the survey with these joints contradicts."""
    joints, apart = [0.3] * len(names), {}
    for description in survey.descriptions:
        with suppress(PoseBridgeError):
            theirs = chain_from_urdf(description.text, *ends)
            if list(theirs.joint_names) == names:
                places = (each.forward(joints).position for each in (chain, theirs))
                apart[description.topic] = math.dist(*places)
    if min(apart.values(), default=0.0) > _CALIBRATION:
        topic, metres = apart.popitem()
        raise PoseBridgeError(
            f"the URDF on {topic} puts {ends[1]} {metres * 1000:.0f} mm from where {chain.name} "
            "does; name the right arm, or none"
        )


def _driver_of(model: str) -> Driver:
    if row := industrial_arms().get(model):
        # A row's links are its description's, which need not be those of the vendor's driver.
        title, pendant = f"The shipped arm {model}", vendor_of(model)
        return replace(OTHER, title=title, pendant=pendant, base=row["base"], flange=row["flange"])
    return next((driver for driver in DRIVERS if has_mark(driver, model)), OTHER)
