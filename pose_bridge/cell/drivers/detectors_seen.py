"""The cameras and the detectors of a survey, as comments and targets for the cell."""

import re

from pose_bridge.cell.detectors import DETECTORS
from pose_bridge.cell.drivers.arms import is_frame_name
from pose_bridge.cell.drivers.cameras_seen import cameras, tag_frames
from pose_bridge.cell.drivers.recognise import is_pose_topic
from pose_bridge.cell.drivers.survey import Survey, Topic
from pose_bridge.cell.drivers.table import DRIVERS
from pose_bridge.cell.drivers.yaml_text import Entries, comment

# The types that need no `fields`, by their names without the package.
_KNOWN = {type.rpartition("/")[2] for detector in DETECTORS for type in detector.types}
_PLAIN = ("PoseArray", "PoseStamped", "PointStamped")
_MOST = 20


def detectors(survey: Survey) -> list[Topic]:
    return [
        topic
        for topic in survey.topics
        if (topic.short_type in _KNOWN or topic.short_type in _PLAIN)
        and not topic.name.startswith("/pose_bridge/")
        and "robot_state_broadcaster/" not in topic.name
        and not any(is_pose_topic(topic, driver.topic) for driver in DRIVERS)
    ]


def targets_seen(survey: Survey) -> tuple[Entries, Entries]:
    """The targets' entries: those that work as they are, and those that the user must check.

    A marker or a bare pose may be anything, and a position needs an orientation from the user.
    """
    sure: Entries = {}
    unsure: Entries = {}
    for topic in detectors(survey)[:_MOST]:
        rows = [d for d in DETECTORS if topic.type in d.types]
        if topic.package == "apriltag_msgs":  # Its poses are on TF.
            continue
        if rows and not rows[0].position_only and topic.package != "visualization_msgs":
            sure[f"pick_{len(sure) + 1}".removesuffix("_1")] = {"topic": topic.name}
        else:
            unsure[f"seen_{len(unsure) + 1}"] = {"topic": topic.name}
    for name in tag_frames(survey)[:_MOST]:
        word = re.sub(r"[^A-Za-z0-9]+", "_", name)[:90].strip("_")
        if name.isascii() and len(name) < 100 and is_frame_name(name):
            word = word if re.match("(?!arm|pick|seen)[A-Za-z]", word) else f"tag_{word}"
            sure[f"{word}_{len(sure)}" if word in sure else word] = {"from": "tf", "child": name}
    return sure, unsure


def camera_comments(survey: Survey) -> list[str]:
    return _listing("cameras", [_seen(topic, survey) for topic in cameras(survey)])


def detector_comments(survey: Survey) -> list[str]:
    items = [_seen(topic, survey) for topic in detectors(survey)]
    return _listing("detectors", items + [f"the TF frame {name}" for name in tag_frames(survey)])


def _seen(topic: Topic, survey: Survey) -> str:
    facts = [topic.type, *([] if topic.reliable else ["best effort"])]
    if topic.fields is None:
        facts.append("not installed here")
    if topic.frame_id:
        facts.append(f"in the frame {topic.frame_id}")
    if (root := survey.ancestry(topic.frame_id)[-1]) != topic.frame_id:
        facts.append(f"which hangs under {root}")
    return f"{topic.name} ({', '.join(facts)})"


def _listing(kind: str, items: list[str]) -> list[str]:
    if not items:
        return comment(f"No {kind} were seen.")
    more = [f"and {len(items) - _MOST} more"] if len(items) > _MOST else []
    lines = [line for item in items[:_MOST] + more for line in comment(f"- {item}")]
    return [*comment(f"These {kind} were seen:"), *lines]
