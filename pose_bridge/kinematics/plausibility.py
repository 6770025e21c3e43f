"""Dimensions that make a valid chain, but probably not the arm that was meant."""

import math

from pose_bridge.conversion.units import FARTHEST
from pose_bridge.errors import quoted
from pose_bridge.geometry.quaternion import rotate
from pose_bridge.kinematics.chain import Chain, Joint
from pose_bridge.kinematics.coupled import CoupledChain

_SHORTEST = 0.01  # Metres. The longest arms, read as millimetres, come to half of this.
_LONGEST_STROKE = 100.0  # Metres. A rail may be longer than any arm.
_MOST_RADIANS = 2 * math.tau + 0.1  # A wrist may turn further, but not most of an arm's joints.
_LEAST_RADIANS = math.radians(math.tau + 0.1)  # A full turn in radians, read as degrees.


def chain_doubts(chain: Chain) -> list[str]:
    """What speaks against the units of an arm's lengths and angles. Each text names the arm."""
    serial = chain.serial if isinstance(chain, CoupledChain) else chain
    limited = [joint for joint in chain.joints if math.isfinite(joint.upper - joint.lower)]
    sliding = [joint for joint in limited if joint.prismatic]
    turning = [joint for joint in limited if not joint.prismatic]
    causes = _lengths(serial, sliding), _limits(turning) or _twists(serial), *chain.notes
    return [f"the arm {quoted(chain.name)}: {cause}" for cause in causes if cause]


def _lengths(serial: Chain, sliding: list[Joint]) -> str | None:
    links = [math.hypot(*joint.link.position) for joint in serial.joints]
    whole = math.hypot(*serial.base.position) + sum(links)
    stroke = max((joint.upper - joint.lower for joint in sliding), default=0.0)
    if whole > FARTHEST:
        return f"its links add up to {whole:.4g} m; it looks like millimetres read as metres"
    if stroke > _LONGEST_STROKE:
        return f"a joint slides by {stroke:.4g} m; it looks like millimetres read as metres"
    # The base and the tool have formats of their own, which may be right while the rows are not.
    span = sum(links[:-1]) + stroke or whole
    if 1e-6 < span < _SHORTEST:
        return f"its joints span {span * 1000:.3g} mm; it looks like metres read as millimetres"
    return None


def _limits(turning: list[Joint]) -> str | None:
    ends = [max(-joint.lower, joint.upper) for joint in turning]
    if 2 * sum(end > _MOST_RADIANS for end in ends) > len(ends):
        return f"its limits reach {max(ends):.4g} rad; it looks like degrees read as radians"
    if ends and max(ends) < _LEAST_RADIANS:
        most = math.degrees(max(ends))
        return f"its limits end at {most:.4g} degrees; it looks like radians read as degrees"
    return None


def _twists(serial: Chain) -> str | None:
    """Neighbouring axes are mostly parallel or square, and never pi/2 or pi degrees apart."""
    for joint in serial.joints:
        x, y, z = rotate(joint.link.quaternion_xyzw, (0.0, 0.0, 1.0))
        twist = math.degrees(math.atan2(math.hypot(x, y), z))
        if min(abs(twist - math.pi / 2), abs(twist - math.pi)) < 0.002:
            return (
                f"the link after {quoted(joint.name)} is twisted by {twist:.4g} degrees; it looks "
                "like radians read as degrees"
            )
    return None
