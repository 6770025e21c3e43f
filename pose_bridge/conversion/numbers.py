"""Between formats' numbers and Poses, one at a time or in arrays."""

from collections.abc import Iterable, Sequence

import numpy as np
import numpy.typing as npt

from pose_bridge.conversion.doubts import TableDoubts, doubts, table_doubts, text_doubts
from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import ROS, get_format
from pose_bridge.conversion.text import parse_text
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, RowError
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import (
    ARRAY,
    MANY,
    MAX_MAGNITUDE,
    SCALAR,
    Array,
    Components,
    as_floats,
    require_finite,
)
from pose_bridge.geometry.pose import pose_rows

_BLOCK = 8192  # Rows at a time, so that the temporaries stay in the processor's cache.


def convert(values: npt.ArrayLike, from_format: str | Format, to_format: str | Format) -> Array:
    """Convert one pose's numbers or text, or an (N, k) array of poses into an (N, m) one."""
    source, target = get_format(from_format), get_format(to_format)
    if isinstance(values, str):
        parsed = parse_text(values, source)
        if called_by_user():
            warn(*text_doubts(parsed))
        return from_pose(parsed.pose, target)
    table = _as_rows(values, source)
    if table.ndim == 1:
        pose = source.to_pose(row := table.tolist())
        if called_by_user():
            warn(*doubts(row, source))
        return np.array(target.from_pose(pose))
    source.require_count(table.shape[1])
    result = np.empty((len(table), len(target.labels)))
    judge = TableDoubts(source) if called_by_user() else None
    for start in range(0, len(table), _BLOCK):
        columns = np.ascontiguousarray(table[start : start + _BLOCK].T)
        try:
            if not (columns.min() >= -MAX_MAGNITUDE and columns.max() <= MAX_MAGNITUDE):
                require_finite(list(columns), source.labels, ARRAY)
            converted = target.encode(source.decode(list(columns), ARRAY), ARRAY)
        except RowError as error:
            raise RowError(start + error.row, error.cause) from None
        for place, column in enumerate(converted):
            result[start : start + _BLOCK, place] = column
        if judge:
            judge.add(columns.T)
    if judge:
        warn(*judge.found())
    return result


def to_pose(values: npt.ArrayLike, format: str | Format) -> Pose:
    """Read one pose's numbers or text."""
    source = get_format(format)
    if isinstance(values, str):
        parsed = parse_text(values, source)
        if called_by_user():
            warn(*text_doubts(parsed))
        return parsed.pose
    row = _as_rows(values, source)
    if row.ndim != 1:
        raise PoseBridgeError(
            f"expected one pose, got an array of shape {row.shape}; to_poses() reads several"
        )
    pose = source.to_pose(row.tolist())
    if called_by_user():
        warn(*doubts(row.tolist(), source))
    return pose


def from_pose(pose: Pose, format: str | Format) -> Array:
    """Write a pose as a format's numbers."""
    return np.array(get_format(format).from_pose(pose))


def to_poses(values: npt.ArrayLike, format: str | Format) -> list[Pose]:
    """Read an (N, k) array, or a stack of 4x4 matrices, into N Poses."""
    source = get_format(format)
    table = _as_rows(values, source)
    if table.ndim != 2:
        raise PoseBridgeError(
            f"expected a row for each pose, got {table.size} values; to_pose() reads one pose"
        )
    poses = list(map(Pose.unchecked, convert(table, source, ROS).tolist()))
    if called_by_user():
        warn(*table_doubts(table, source))
    return poses


def from_poses(poses: Iterable[Pose], format: str | Format) -> Array:
    """Write N Poses as an (N, k) array of a format's numbers."""
    return convert(pose_rows(poses), ROS, format)


def format_rows(poses: Sequence[Components], format: Format) -> Sequence[Components]:
    """A format's numbers for each of several poses that are checked already."""
    if len(poses) < MANY:
        return [format.encode(pose, SCALAR) for pose in poses]
    columns = format.encode(list(np.array(poses).T), ARRAY)
    rows: list[Components] = np.column_stack(np.broadcast_arrays(*columns)).tolist()
    return rows


def format_numbers(pose: Pose, format: str | Format) -> str:
    """A format's numbers on one line, exact to about 1e-12 m and rad."""
    target = get_format(format)
    return " ".join(map(fixed, target.from_pose(pose), target.decimals))


def pendant_numbers(pose: Pose, format: Format) -> list[str]:
    """A format's numbers as a pendant shows them: to a micrometre, or 1e-4 degrees."""
    values = zip(format.from_pose(pose), format.decimals, strict=True)
    return [fixed(value, decimals - 6, trim=False) for value, decimals in values]


def _as_rows(values: npt.ArrayLike, source: Format) -> Array:
    table = as_floats(values, "a pose's values")
    if 12 in source.counts and 16 in source.counts and table.shape[-2:] in ((4, 4), (3, 4)):
        table = table.reshape(*table.shape[:-2], table.shape[-2] * 4)
    if table.ndim not in (1, 2):
        raise PoseBridgeError(f"expected one pose or an (N, k) array, got shape {table.shape}")
    return table
