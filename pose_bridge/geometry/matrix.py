"""Rotation matrices, as nine components row by row."""

from pose_bridge.errors import PoseBridgeError, RowError
from pose_bridge.geometry.distortion import distortion
from pose_bridge.geometry.ops import SCALAR, Components, Ops
from pose_bridge.geometry.quaternion import TOLERANCE

# Each step of power iteration cuts the quaternion's error a hundredfold or more.
_POWER_STEPS = 7


def to_matrix(q: Components, ops: Ops = SCALAR) -> Components:
    x, y, z, w = q
    return (
        1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y - z * w), 2.0 * (x * z + y * w),
        2.0 * (x * y + z * w), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z - x * w),
        2.0 * (x * z - y * w), 2.0 * (y * z + x * w), 1.0 - 2.0 * (x * x + y * y),
    )  # fmt: skip


def from_matrix(values: Components, ops: Ops = SCALAR) -> Components:
    """The quaternion of the nearest rotation. Refuses a scaled, skewed or mirrored matrix."""
    try:
        _require_rotation(values, ops)
    except RowError as error:
        refused = [component[error.row] for component in values]
        raise RowError(error.row, error.cause + distortion(refused)) from None
    except PoseBridgeError as error:
        raise PoseBridgeError(f"{error}{distortion(values)}") from None
    return nearest_quaternion(values, ops, _POWER_STEPS)


def nearest_quaternion(values: Components, ops: Ops = SCALAR, steps: int = 0) -> Components:
    """The quaternion of a matrix that is known to be a rotation, or near one.

    The symmetric matrix below is 4 q q' for an exact rotation, and its leading eigenvector is
    the nearest rotation otherwise (Bar-Itzhack, 2000). Its largest column is a safe start at
    any angle, and `steps` of power iteration remove rounding.
    """
    a, b, c, d, e, f, g, h, i = values
    xx, yy, zz, ww = 1.0 + a - e - i, 1.0 - a + e - i, 1.0 - a - e + i, 1.0 + a + e + i
    xy, xz, yz, xw, yw, zw = b + d, c + g, f + h, h - f, c - g, d - b
    best, x, y, z, w = ww, xw, yw, zw, ww
    for size, column in ((xx, (xx, xy, xz, xw)), (yy, (xy, yy, yz, yw)), (zz, (xz, yz, zz, zw))):
        larger = size > best
        best = ops.where(larger, size, best)
        x, y, z, w = ops.where(larger, column, (x, y, z, w))
    for _ in range(steps):
        x, y, z, w = (
            xx * x + xy * y + xz * z + xw * w,
            xy * x + yy * y + yz * z + yw * w,
            xz * x + yz * y + zz * z + zw * w,
            xw * x + yw * y + zw * z + ww * w,
        )
    norm = ops.sqrt(x * x + y * y + z * z + w * w)
    return x / norm, y / norm, z / norm, w / norm


def require_last_row(row: Components, ops: Ops = SCALAR) -> None:
    """Refuse a 4x4 that does not end in 0 0 0 1."""
    a, b, c, d = row
    # Far tighter than TOLERANCE: a transposed pose may hold a position of a millimetre here.
    ops.require(
        abs(a) + abs(b) + abs(c) <= 1e-6,
        "the matrix's last row is {:g} {:g} {:g} {:g}, not 0 0 0 1: it looks transposed "
        "('matrix' goes row by row, 'franka' column by column)",
        *row,
    )
    ops.require(abs(d - 1.0) <= TOLERANCE, "the matrix's last row ends in {:g}, not in 1", d)


def _require_rotation(values: Components, ops: Ops) -> None:
    a, b, c, d, e, f, g, h, i = values
    for square in (a * a + d * d + g * g, b * b + e * e + h * h, c * c + f * f + i * i):
        length = ops.sqrt(square)
        ops.require(
            abs(length - 1.0) <= TOLERANCE,
            "the matrix is scaled, not a rotation: an axis has length {:.6g}; "
            "expected 1, within 1%",
            length,
        )
    for dot in (a * b + d * e + g * h, a * c + d * f + g * i, b * c + e * f + h * i):
        ops.require(
            abs(dot) <= 2.0 * TOLERANCE,
            "the matrix is skewed, not a rotation: two axes have dot product {:.6g}; expected 0",
            dot,
        )
    determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    ops.require(
        determinant > 0.0,
        "the matrix is mirrored, not a rotation: its determinant is {:.3g}; expected 1",
        determinant,
    )
