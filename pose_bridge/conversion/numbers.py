"""Convert poses that are given as numbers."""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from pose_bridge.conversion.doubts import TableDoubts, doubts
from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import get_format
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

_BLOCK = 8192  # Rows at a time, so that the temporaries stay in the processor's cache.


def convert(values: npt.ArrayLike, from_format: str | Format, to_format: str | Format) -> Array:
    """Convert one pose, or an (N, k) array of them into an (N, m) one."""
    source, target = get_format(from_format), get_format(to_format)
    table = _as_rows(values, source)
    if table.ndim == 1:
        pose = source.to_pose(row := table.tolist())
        if called_by_user():
            warn(doubts(row, source))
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
        warn(judge.found())
    return result


def to_pose(values: npt.ArrayLike, format: str | Format) -> Pose:
    """Read one pose's numbers."""
    source = get_format(format)
    row = _as_rows(values, source)
    if row.ndim != 1:
        raise PoseBridgeError(f"expected one pose, got an array of shape {row.shape}")
    pose = source.to_pose(row.tolist())
    if called_by_user():
        warn(doubts(row.tolist(), source))
    return pose


def from_pose(pose: Pose, format: str | Format) -> Array:
    """Write a pose as a format's numbers."""
    return np.array(get_format(format).from_pose(pose))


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


def _as_rows(values: npt.ArrayLike, source: Format) -> Array:
    table = as_floats(values, "a pose's values")
    if 12 in source.counts and 16 in source.counts and table.shape[-2:] in ((4, 4), (3, 4)):
        table = table.reshape(*table.shape[:-2], table.shape[-2] * 4)
    if table.ndim not in (1, 2):
        raise PoseBridgeError(f"expected one pose or an (N, k) array, got shape {table.shape}")
    return table
