"""Unit quaternions (x, y, z, w), and rotation vectors and axes, component by component."""

from pose_bridge.geometry.ops import SCALAR, Component, Components, Ops

TOLERANCE = 0.01 + 1e-12
"""How far from valid a rotation may be and still count as rounded: 1%."""


def normalised(q: Components, ops: Ops = SCALAR) -> Components:
    """Repair a rounded quaternion; refuse one that is far from unit length."""
    x, y, z, w = q
    norm = ops.sqrt(x * x + y * y + z * z + w * w)
    ops.require(norm != 0.0, "the quaternion is zero, which is no rotation (none is w = 1)")
    ops.require(
        abs(norm - 1.0) <= TOLERANCE,
        "the quaternion has norm {:.6g}; expected unit length, within 1%",
        norm,
    )
    return x / norm, y / norm, z / norm, w / norm


def canonical(q: Components, ops: Ops = SCALAR) -> Components:
    """Of q and -q, which are the same rotation, return the one with w >= 0."""
    x, y, z, w = q
    sign = ops.where(w < 0.0, -1.0, 1.0)
    return x * sign, y * sign, z * sign, w * sign


def multiply(a: Components, b: Components) -> Components:
    ax, ay, az, aw = a
    bx, by, bz, bw = b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )


def conjugate(q: Components) -> Components:
    return -q[0], -q[1], -q[2], q[3]


def rotate(q: Components, vector: Components) -> Components:
    x, y, z, w = q
    a, b, c = vector
    u, v, t = 2.0 * (y * c - z * b), 2.0 * (z * a - x * c), 2.0 * (x * b - y * a)
    return a + w * u + y * t - z * v, b + w * v + z * u - x * t, c + w * t + x * v - y * u


def from_rotvec(vector: Components, ops: Ops = SCALAR) -> Components:
    x, y, z = vector
    angle = ops.sqrt(x * x + y * y + z * z)
    safe = ops.where(angle > 1e-100, angle, 1e-100)
    scale = ops.sin(0.5 * safe) / safe
    return x * scale, y * scale, z * scale, ops.cos(0.5 * angle)


def to_rotvec(q: Components, ops: Ops = SCALAR) -> Components:
    """The rotation vector, no longer than pi."""
    x, y, z, angle = to_axis_angle(q, ops)
    return x * angle, y * angle, z * angle


def from_axis_angle(values: Components, ops: Ops = SCALAR) -> Components:
    x, y, z, angle = values
    norm = ops.sqrt(x * x + y * y + z * z)
    ops.require(
        (abs(norm - 1.0) <= TOLERANCE) | ((norm == 0.0) & (angle == 0.0)),
        "the axis has norm {:.6g}; expected unit length, within 1%",
        norm,
    )
    scale = ops.sin(0.5 * angle) / ops.where(norm > 0.0, norm, 1.0)
    return x * scale, y * scale, z * scale, ops.cos(0.5 * angle)


def to_axis_angle(q: Components, ops: Ops = SCALAR) -> Components:
    """A unit axis and an angle from 0 to pi. With no rotation the axis is z."""
    x, y, z, w = canonical(q, ops)
    sine = ops.sqrt(x * x + y * y + z * z)
    turns = sine > 1e-100
    safe = ops.where(turns, sine, 1.0)
    return x / safe, y / safe, ops.where(turns, z / safe, 1.0), 2.0 * ops.atan2(sine, w)


def slerp(a: Components, b: Components, fraction: Component, ops: Ops = SCALAR) -> Components:
    """Turn from a towards b at a steady rate, the short way round."""
    step = to_rotvec(multiply(conjugate(a), b), ops)
    return multiply(a, from_rotvec([part * fraction for part in step], ops))
