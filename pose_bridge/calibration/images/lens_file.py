"""Intrinsics in ROS's camera YAML, in a saved CameraInfo, or in OpenCV's files."""

import re
from pathlib import Path

import yaml

from pose_bridge.calibration.images.lens import FITTED, Lens
from pose_bridge.conversion.saved import opencv_file
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.files.document import Entry, entry_of
from pose_bridge.files.encoding import read_text
from pose_bridge.files.output import whole_output
from pose_bridge.files.xml_reader import parse_xml
from pose_bridge.files.yaml_reader import parse_yaml

_MODELS = ("plumb_bob", "rational_polynomial")
_COUNTS = (0, 4, 5, 8, 12, 14)
_MOST_SKEW = 1e-3  # Of the focal length.


def read_lens(path: Path) -> Lens | None:
    """None if the matrix is all zeros, which is how a driver says that it is not calibrated."""
    with located(str(path)):
        root = _document(read_text(path))
        matrix, distortion = _entries(root)
        k = _numbers(matrix)
        if len(k) == 9 and not any(k):
            return None
        if not _is_camera_matrix(k):
            matrix.fail("expected a camera matrix, row by row: fx 0 cx, 0 fy cy, 0 0 1")
        _require_pinhole(root)
        d = _numbers(distortion)
        if len(d) not in _COUNTS:
            distortion.fail(f"expected 4, 5 or 8 coefficients, got {len(d)}")
        if any(d[8:]):
            distortion.fail("thin prisms and tilted sensors are not supported: give 8 coefficients")
        d = (d + [0.0] * 5)[: 8 if any(d[5:]) else 5]
        return Lens((k[0], k[4], k[2], k[5], *d), _size(root))


def write_lens(lens: Lens, path: Path) -> None:
    """Write ROS's camera YAML, which a driver takes as its `camera_info_url`."""

    def matrix(rows: int, data: list[float]) -> dict[str, object]:
        return {"rows": rows, "cols": len(data) // rows, "data": [round(v, 9) for v in data]}

    k, (width, height) = lens.matrix.tolist(), lens.size or (0, 0)
    content = {
        "image_width": width,
        "image_height": height,
        "camera_name": "camera",
        "camera_matrix": matrix(3, [value for row in k for value in row]),
        "distortion_model": _MODELS[len(lens.values) > FITTED],
        "distortion_coefficients": matrix(1, lens.distortion.tolist()),
        "rectification_matrix": matrix(3, [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]),
        "projection_matrix": matrix(3, [value for row in k for value in (*row, 0.0)]),
    }
    with whole_output(path, keep=True) as file:
        file.write(yaml.safe_dump(content, sort_keys=False, default_flow_style=None).encode())


def _document(text: str) -> Entry:
    if text.lstrip().startswith("<"):
        element = parse_xml(text)
        whole = {node.tag: entry_of(node.text) for node in element if not len(node)}
        return Entry(dict(opencv_file.from_xml(element).items()) | whole)
    # `ros2 topic echo` ends each message with dashes. The first message will do.
    if re.search(r"(?m)^header:", text):
        text = re.sub(r"(?ms)(^header:.*?)^---.*", r"\1", text)
    return parse_yaml(opencv_file.as_yaml(text))


def _numbers(entry: Entry) -> list[float]:
    if "data" in entry:
        return entry["data"].numbers()
    rows = entry.elements()
    nested = rows and isinstance(rows[0].value, list)
    return [value for row in rows for value in row.numbers()] if nested else entry.numbers()


def _is_camera_matrix(k: list[float]) -> bool:
    if len(k) != 9 or [k[3], *k[6:]] != [0.0, 0.0, 0.0, 1.0]:
        return False
    return min(k[0], k[4]) > 1.0 and abs(k[1]) <= _MOST_SKEW * k[0]


def _entries(root: Entry) -> tuple[Entry, Entry]:
    """The camera matrix and the distortion. In OpenCV's files the user names them."""
    for matrix, distortion in ("camera_matrix", "distortion_coefficients"), ("k", "d"), ("K", "D"):
        if matrix in root and distortion in root:
            return root[matrix], root[distortion]
    known = list(opencv_file.matrices(root).values())
    cameras = [entry for entry in known if _is_camera_matrix(_numbers(entry))]
    lists = [entry for entry in known if len(_numbers(entry)) in _COUNTS[1:]]
    lists = [entry for entry in lists if 1.0 in (entry["rows"].number(), entry["cols"].number())]
    if len(lists) > 1:
        lists = [entry for entry in lists if "dist" in entry.key.lower()]
    if len(cameras) != 1 or len(lists) != 1:
        raise PoseBridgeError(
            "expected one camera matrix and one list of distortion coefficients, as in ROS's "
            "camera YAML (camera_matrix, distortion_coefficients), a saved CameraInfo (k, d) or "
            "OpenCV's files"
        )
    return cameras[0], lists[0]


def _require_pinhole(root: Entry) -> None:
    model = root["distortion_model"].value if "distortion_model" in root else None
    if model and model not in _MODELS:
        root["distortion_model"].fail(
            f"expected {' or '.join(_MODELS)}, got {quoted(model)}; for another lens, use "
            "rectified pictures"
        )
    if "fisheye_model" in root and root["fisheye_model"].value != "0":
        root["fisheye_model"].fail("a fisheye is not supported; use rectified pictures")


def _size(root: Entry) -> tuple[int, int] | None:
    for width, height in ("image_width", "image_height"), ("width", "height"):
        if width in root and height in root:
            size = int(root[width].number()), int(root[height].number())
            return size if all(size) else None
    return None
