"""The chain between two links of a URDF."""

from pose_bridge.errors import PoseBridgeError, quoted, suggestion
from pose_bridge.files.encoding import require_within
from pose_bridge.kinematics.chain import Chain
from pose_bridge.kinematics.coupled import Coupling, coupled
from pose_bridge.kinematics.origins import ChainBuilder
from pose_bridge.kinematics.urdf_joint import HUGE, UrdfJoint
from pose_bridge.kinematics.urdf_tree import UrdfTree

MAX_URDF_BYTES = 16 << 20
MAX_MOVING_JOINTS = 64
"""Between the base and the tip. The whole description may hold more."""


def chain_from_urdf(text: str, base: str, tip: str) -> Chain:
    """The chain from the link `base` to the link `tip`, in a description of up to 16 MiB.

    Its joints are those that a JointState gives: a mimic joint gives way to the one it follows.
    """
    require_within(len(text), MAX_URDF_BYTES)
    return chain_between(UrdfTree(text, "FILE.xacro"), base, tip)


def chain_between(tree: UrdfTree, base: str | None, tip: str | None) -> Chain:
    if not base or not tip:
        missing = " and ".join(end for end, link in (("base", base), ("tip", tip)) if not link)
        raise PoseBridgeError(f"name the {missing} among this URDF's links; {tree.likely_ends()}")
    up, down = tree.path(base, tip)
    ends = f"{quoted(base)} and {quoted(tip)}"
    builder = ChainBuilder()
    for joint in up:
        if not joint.fixed:
            swapped = all(other.fixed for other in down)
            joint.fail(
                f"it moves the base {quoted(base)}, and a chain can climb only fixed joints; "
                + ("are the base and the tip swapped?" if swapped else "choose a base above it")
            )
        builder.add_fixed(joint.origin().inverse())
    moving = [joint for joint in down if not joint.fixed]
    if not moving:
        raise PoseBridgeError(f"no joint moves between {ends}; {tree.likely_ends()}")
    if len(moving) > MAX_MOVING_JOINTS:
        raise PoseBridgeError(
            f"{len(moving)} joints move between {ends}; the limit is {MAX_MOVING_JOINTS}"
        )
    for joint in down:
        builder.add_fixed(joint.origin())
        if not joint.fixed:
            builder.add_joint(joint.moving(), joint.axis())
    return _with_mimics(builder.chain(tree.name), moving, tree)


def _with_mimics(serial: Chain, moving: list[UrdfJoint], tree: UrdfTree) -> Chain:
    rules = [_leader(joint, tree) for joint in moving]
    # A leader on the path keeps its own place. One off the path takes its first follower's.
    given: list[UrdfJoint] = []
    for joint, (leader, _, _) in zip(moving, rules, strict=True):
        if leader is joint or leader not in moving + given:
            given.append(leader)
    couplings = [Coupling(((given.index(leader), k),), offset) for leader, k, offset in rules]
    return coupled(serial, [joint.moving() for joint in given], couplings)


def _leader(joint: UrdfJoint, tree: UrdfTree) -> tuple[UrdfJoint, float, float]:
    """The independent joint that this one follows, or itself, with the factor and the offset."""
    factor, offset, seen = 1.0, 0.0, {joint.name}
    while mimic := joint.mimic():
        name, multiplier, shift = mimic
        if name not in tree.joints:
            joint.fail(f"it mimics the unknown {quoted(name)}; {suggestion(name, tree.joints)}")
        if name in seen:
            joint.fail(f"it mimics {quoted(name)}, which closes a loop of mimic joints")
        if tree.joints[name].fixed:
            joint.fail(f"it mimics {quoted(name)}, which is fixed and so has no value")
        if len(seen) > MAX_MOVING_JOINTS:
            joint.fail(f"more than {MAX_MOVING_JOINTS} joints in a row mimic one another")
        factor, offset = factor * multiplier, offset + factor * shift
        if max(abs(factor), abs(offset)) >= HUGE:
            joint.fail("the multipliers and offsets of its mimic joints come to too much")
        seen.add(name)
        joint = tree.joints[name]
    return joint, factor, offset
