"""What a survey's joint states say: which are missing, and whether they serve better than TF."""

import re
from collections.abc import Collection
from contextlib import suppress

from pose_bridge.cell.drivers.arms import DriverMatch
from pose_bridge.cell.drivers.survey import Description, Survey, Topic, namespace_of
from pose_bridge.cell.drivers.yaml_text import Value
from pose_bridge.errors import PoseBridgeError, listed
from pose_bridge.kinematics import chain_from_urdf

_SLOW_HZ = 50  # Under this rate, an arm's usual motion gets picks refused.
_GOALS = re.compile("(command|cmd|desired|target|goal|reference)[^/]*$")


def joint_topics(
    survey: Survey, names: Collection[str], urdf: Description | None = None
) -> list[Topic]:
    """The topics that may hold a robot's measured joints. Several mean that it is unclear."""
    topics = [t for t in survey.topics if set(names) <= set(t.joints) and not _GOALS.search(t.name)]
    home = namespace_of(urdf.topic) if urdf and urdf in survey.descriptions else ""
    # robot_state_publisher reads the topic beside its description.
    if usual := [topic for topic in topics if topic.name == f"{home}/joint_states"]:
        return usual
    homes = {namespace_of(each.topic) for each in survey.descriptions if urdf} - {home}
    topics = [topic for topic in topics if namespace_of(topic.name) not in homes]
    return [topic for topic in topics if topic.name.endswith("/joint_states")] or topics


def only_topic(survey: Survey, topics: list[Topic]) -> tuple[str, str]:
    """The name of the one topic in `topics`, and a caution if others have its joints too."""
    if len(topics) > 1:
        raise PoseBridgeError(
            f"any of {listed([topic.name for topic in topics])} could be the robot's joints; write "
            "the cell by hand, with a source as docs/kinematics.md shows"
        )
    (chosen,) = topics
    others = [
        t.name for t in survey.topics if t is not chosen and set(t.joints) & set(chosen.joints)
    ]
    caution = f"It follows {chosen.name}, though these joints also come on {listed(others)}."
    return chosen.name, caution * bool(others)


def missing_joints(survey: Survey) -> str | None:
    """Name the joints of a URDF for which neither a joint state nor a transform has come."""
    heard = [name for topic in survey.topics for name in topic.joints]
    moving = [name for tree in survey.trees.values() for name, link in tree.items() if link.moving]
    for description in survey.descriptions:
        if missing := [
            joint
            for joint, child in description.driven.items()
            if joint not in heard and not any(name.endswith(child) for name in moving)
        ]:
            others = [name for name in heard if name not in description.joints]
            prefix = f", and check its prefix: the joint states name {listed(others)}"
            return (
                f"no joint state has come for {listed(missing, 12)} of the URDF on "
                f"{description.topic}, so robot_state_publisher cannot place their links; start "
                f"the driver, or its joint_state_broadcaster{prefix * bool(others)}"
            )
    return None


def shared_topics(survey: Survey) -> list[str]:
    return [
        f"{topic.name} has {len(topic.publishers)} publishers: {listed(topic.publishers)}. If two "
        "give the same joints, as a joint_state_publisher beside a driver does, stop one."
        for topic in survey.topics
        if topic.joints and len(topic.publishers) > 1
    ]


def better_than_tf(survey: Survey, arm: DriverMatch, camera: bool) -> tuple[dict[str, Value], str]:
    """The keys of a source from the joints and the URDF, if the arm needs one, and a caution.

    robot_state_publisher thins the joints out, which also hides a second publisher's.
    """
    rate = min(survey.trees[arm.tf][child].rate for child in arm.chain)
    slow = camera and 0 < rate < _SLOW_HZ
    caution = f"The arm's TF comes at {rate:.0f} Hz, which is slow for a camera that moves with it."
    for description in arm.descriptions:
        with suppress(PoseBridgeError):
            chain = chain_from_urdf(description.text, arm.base, arm.tip)
            topics = joint_topics(survey, chain.joint_names, description)
            for topic in topics if len(topics) == 1 else ():
                if len(topic.publishers) > 1 or (slow and topic.rate > 1.5 * rate):
                    keys: dict[str, Value] = {"topic": topic.name, "urdf_topic": description.topic}
                    return keys, f"{caution} So picks use the joints on {topic.name}." * slow
    remedy = (
        "Raise the driver's rate and robot_state_publisher's publish_frequency, or stop the arm"
    )
    return {}, f"{caution} {remedy} for each picture." * slow
