"""The cameras and the detectors of a survey, as comments for the cell."""

import re

from pose_bridge.cell.drivers.recognise import is_pose_topic
from pose_bridge.cell.drivers.survey import Survey, Topic
from pose_bridge.cell.drivers.table import DRIVERS
from pose_bridge.cell.drivers.yaml_text import comment

# By the type's name without its package.
_DETECTORS = {
    "Detection3DArray": "vision_msgs, as from Isaac ROS or an OAK",
    "Detection2DArray": "vision_msgs; only a result's pose can be in 3D",
    "AprilTagDetectionArray": "AprilTags; apriltag_ros gives their poses on TF alone",
    "ArucoMarkers": "ros2_aruco",
    "ArucoDetection": "aruco_opencv",
    "MarkerArray": "aruco_ros's markers, or RViz's",
    "DetectionArray": "yolo_ros; positions only, in the frame of each box",
    "ObjectsStamped": "a ZED's objects; positions only",
    "PoseArray": "poses, which may be detections",
    "PoseStamped": "a pose, which may be a detection",
    "PointStamped": "a point, which may be a detection",
}
_TAG_FRAME = re.compile(r"(?:tag)?\w*\d+h\d+:\d+|marker_\d+|board_\w+")
_MOST = 20


def cameras(survey: Survey) -> list[Topic]:
    return [topic for topic in survey.topics if topic.type == "sensor_msgs/msg/CameraInfo"]


def detectors(survey: Survey) -> list[Topic]:
    return [
        topic
        for topic in survey.topics
        if topic.short_type in _DETECTORS
        and not topic.name.startswith("/pose_bridge/")
        and "robot_state_broadcaster/" not in topic.name
        and not any(is_pose_topic(topic, driver.topic) for driver in DRIVERS)
    ]


def tag_frames(survey: Survey) -> list[str]:
    return sorted(name for name in survey.frames() if _TAG_FRAME.fullmatch(name))


def camera_comments(survey: Survey) -> list[str]:
    return _listing("cameras", [_seen(topic, survey) for topic in cameras(survey)])


def detector_comments(survey: Survey) -> list[str]:
    items = [f"{_seen(t, survey)}: {_DETECTORS[t.short_type]}" for t in detectors(survey)]
    return _listing("detectors", items + [f"the TF frame {name}" for name in tag_frames(survey)])


def _seen(topic: Topic, survey: Survey) -> str:
    facts = [topic.type, *([] if topic.reliable else ["best effort"])]
    if topic.fields is None:
        facts.append("not installed here")
    if topic.frame_id:
        facts.append(f"in the frame {topic.frame_id}")
    if (root := _root(survey, topic.frame_id)) != topic.frame_id:
        facts.append(f"which hangs under {root}")
    return f"{topic.name} ({', '.join(facts)})"


def _root(survey: Survey, frame: str) -> str:
    tree = next((tree for tree in survey.trees.values() if frame in tree), {})
    for _ in tree:  # Bounded, since TF may hold a loop.
        frame = tree[frame].parent if frame in tree else frame
    return frame


def _listing(kind: str, items: list[str]) -> list[str]:
    if not items:
        return comment(f"No {kind} were seen.")
    more = [f"and {len(items) - _MOST} more"] if len(items) > _MOST else []
    lines = [line for item in items[:_MOST] + more for line in comment(f"- {item}")]
    return [*comment(f"These {kind} were seen:"), *lines]
