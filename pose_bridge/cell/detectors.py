"""Where the usual detectors keep what they saw. A new detector is a row here.

A row is for any type in which all of its paths exist, so a fork or a renamed package works too.
The layouts were read from each project's message files; docs/detectors.md names them.
"""

from dataclasses import dataclass, field, replace

Conditions = dict[str, tuple[int | None, ...]]
"""Paths, and the values that they may have. None stands for an entry that is absent."""


@dataclass(frozen=True)
class Listing:
    """One list of detections in a message. Each value is a field path, or empty."""

    pose: str
    id: str = ""
    label: str = ""
    score: str = ""
    frame: str = ""
    """The path to the pose's frame, for a type whose header does not name it."""
    keep: Conditions = field(default_factory=dict)
    """An entry is a detection only if each of these fields has one of these values."""


@dataclass(frozen=True)
class Detector:
    types: tuple[str, ...]
    listings: tuple[Listing, ...]
    best: str = ""
    """An array of hypotheses, of which only the one with the highest score counts."""
    position_only: bool = False
    sign: str = ""
    """One more path that must exist, where the others are too common to know the type by."""


def _vision(types: str, each: str, id: str, label: str, score: str) -> Detector:
    result = f"{each}results[:]."
    listing = Listing(result + "pose.pose", each + id, result + label, result + score)
    names = tuple(f"vision_msgs/msg/Detection{kind}{types}" for kind in ("3D", "2D"))
    return Detector(names, (listing,), best="results")


def _marker(type: str, each: str) -> Detector:
    # Added or changed, and an arrow, cube, sphere, cylinder or mesh. The other kinds are text, or
    # keep their shape in `points`, as an arrow may too: then `pose` need not be the object's.
    keep: Conditions = {f"{each}action": (0,), f"{each}type": (0, 1, 2, 3, 10)}
    keep[f"{each}points[0].x"] = (None,)
    listing = Listing(f"{each}pose", f"{each}id", f"{each}ns", keep=keep)
    return Detector((f"visualization_msgs/msg/{type}",), (listing,))


def _row(type: str, each: str, pose: str, position_only: bool = False, **names: str) -> Detector:
    listing = Listing(each + pose, **{key: each + name for key, name in names.items()}, keep={})
    return Detector((type,), (listing,), position_only=position_only)


_EACH = "detections[:]."
DETECTORS = (
    _vision("Array", _EACH, "id", "hypothesis.class_id", "hypothesis.score"),
    _vision("", "", "id", "hypothesis.class_id", "hypothesis.score"),
    _vision("Array", _EACH, "tracking_id", "id", "score"),  # Foxy's.
    _row(
        "yolo_msgs/msg/DetectionArray",
        _EACH,
        "bbox3d.center",
        position_only=True,
        id="id",
        label="class_name",
        score="score",
        frame="bbox3d.frame_id",
    ),
    _row(
        "isaac_ros_apriltag_interfaces/msg/AprilTagDetectionArray",
        _EACH,
        "pose.pose.pose",
        id="id",
        label="family",
    ),
    _row("aruco_msgs/msg/MarkerArray", "markers[:].", "pose.pose", id="id", score="confidence"),
    _row("ros2_aruco_interfaces/msg/ArucoMarkers", "", "poses[:]", id="marker_ids[:]"),
    replace(
        _row("pose_bridge/msg/Detections", _EACH, "pose", id="id", label="label", score="score"),
        sign=_EACH + "vendor_pose",
    ),
    Detector(
        ("aruco_opencv_msgs/msg/ArucoDetection",),
        (
            Listing("markers[:].pose", id="markers[:].marker_id"),
            Listing("boards[:].pose", id="boards[:].board_name"),
        ),
    ),
    Detector(
        ("zed_msgs/msg/ObjectsStamped",),
        (
            Listing(
                "objects[:].position",
                id="objects[:].label_id",
                label="objects[:].label",
                score="objects[:].confidence",
                keep={"objects[:].tracking_state": (1,)},  # At 2 it is hidden, and only guessed.
            ),
        ),
        position_only=True,
    ),
    _marker("MarkerArray", "markers[:]."),
    _marker("Marker", ""),
)
