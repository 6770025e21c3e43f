"""Types with the shapes of real detectors' messages, and a CDR writer for any described type."""

from cdr_writer import SECOND, TYPES, Writer

from pose_bridge.bridge import describe

_H, _POSE, _POINT = "std_msgs/Header", "geometry_msgs/Pose", "geometry_msgs/Point"
_COVARIANCE = "geometry_msgs/PoseWithCovariance"
SHAPES = TYPES | {
    "geometry_msgs/PointStamped": {"header": _H, "point": _POINT},
    _COVARIANCE: {"pose": _POSE, "covariance": "double[36]"},
    "geometry_msgs/PoseWithCovarianceStamped": {"header": _H, "pose": _COVARIANCE},
    "vision/Hypothesis": {"class_id": "string", "score": "double"},
    "vision/Result": {"hypothesis": "vision/Hypothesis", "pose": _COVARIANCE},
    "vision/Box": {"center": _POSE, "size": _POINT},
    "vision/Detection3D": {
        "header": _H,
        "results": "sequence<vision/Result>",
        "bbox": "vision/Box",
        "id": "string",
    },
    "vision/Detection3DArray": {"header": _H, "detections": "sequence<vision/Detection3D>"},
    "foxy/Result": {"id": "string", "score": "double", "pose": _COVARIANCE},
    "foxy/Detection": {"header": _H, "results": "sequence<foxy/Result>", "tracking_id": "string"},
    "foxy/Detection3DArray": {"header": _H, "detections": "sequence<foxy/Detection>"},
    "yolo/Box": {"center": _POSE, "size": _POINT, "frame_id": "string"},
    "yolo/Detection": {
        "class_id": "int32",
        "class_name": "string",
        "score": "double",
        "id": "string",
        "bbox3d": "yolo/Box",
    },
    "yolo/DetectionArray": {"header": _H, "detections": "sequence<yolo/Detection>"},
    "isaac/Tag": {
        "family": "string",
        "id": "int32",
        "corners": "geometry_msgs/Point[4]",
        "pose": "geometry_msgs/PoseWithCovarianceStamped",
    },
    "isaac/AprilTagDetectionArray": {"header": _H, "detections": "sequence<isaac/Tag>"},
    "april/Tag": {"family": "string", "id": "int32", "homography": "double[9]"},
    "april/AprilTagDetectionArray": {"header": _H, "detections": "sequence<april/Tag>"},
    "jmu/ArucoMarkers": {
        "header": _H,
        "marker_ids": "sequence<int64>",
        "poses": f"sequence<{_POSE}>",
    },
    "cv/Marker": {"marker_id": "uint16", "pose": _POSE},
    "cv/Board": {"board_name": "string", "pose": _POSE},
    "cv/ArucoDetection": {
        "header": _H,
        "markers": "sequence<cv/Marker>",
        "boards": "sequence<cv/Board>",
    },
    "pal/Marker": {"header": _H, "id": "uint32", "pose": _COVARIANCE, "confidence": "double"},
    "pal/MarkerArray": {"header": _H, "markers": "sequence<pal/Marker>"},
    "zed/Object": {
        "label": "string",
        "label_id": "int16",
        "confidence": "float",
        "position": "float[3]",
        "tracking_state": "int8",
    },
    "zed/ObjectsStamped": {"header": _H, "objects": "sequence<zed/Object>"},
    "visualization_msgs/Marker": {
        "header": _H,
        "ns": "string",
        **dict.fromkeys(["id", "type", "action"], "int32"),
        "pose": _POSE,
        "points": f"sequence<{_POINT}>",
    },
    "visualization_msgs/MarkerArray": {"markers": "sequence<visualization_msgs/Marker>"},
    "own/Part": {"x": "double", "y": "double", "z": "double", "where": "string"},
    "own/Parts": {
        "header": _H,
        "parts": "sequence<own/Part>",
        "names": "sequence<string>",
        "quality": "sequence<float>",
    },
}
_CODES = {"double": "d", "float": "f", "int8": "b", "int16": "h", "uint16": "H"}
_CODES |= {"int32": "i", "uint32": "I", "int64": "q"}


def shape(name):
    return describe(name, SHAPES.__getitem__)


def head(stamp, frame):
    return {
        "stamp": dict(zip(("sec", "nanosec"), divmod(stamp, SECOND), strict=True)),
        "frame_id": frame,
    }


def pose(values):
    xyz, xyzw = zip("xyz", values, strict=False), zip("xyzw", values[3:], strict=True)
    return {"position": dict(xyz), "orientation": dict(xyzw)}


def encode(kind, value, writer=None):
    """`value` is nested dicts and lists. What it leaves out is as in a new message."""
    writer = writer or Writer()
    for name, field in kind.fields.items():
        items = (value or {}).get(name, 1 if name == "w" else None)
        if field.count is None:
            items = [items]
        elif field.count < 0:
            writer.put("I", len(items := items or []))
        for item in [None] * field.count if items is None else items:
            if field.type == "string":
                writer.text(item or "")
            elif isinstance(field.type, str):
                writer.put(_CODES[field.type], item or 0)
            else:
                encode(field.type, item, writer)
    return writer.raw
