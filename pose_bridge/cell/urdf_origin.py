"""The `<origin>` that puts one of the cell's fixed frames into a URDF."""

from pose_bridge.cell.model import FixedFrame
from pose_bridge.cell.optical import camera_body
from pose_bridge.conversion import format_numbers
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import FrameTree, Pose


def origin_text(parent: str, child: str, pose: Pose) -> str:
    numbers = format_numbers(pose, "rpy").split()
    xyz, rpy = " ".join(numbers[:3]), " ".join(numbers[3:])
    return f'<origin xyz="{xyz}" rpy="{rpy}"/> in the joint from {parent} to {child}'


def mount_origin(tree: FrameTree, fixed: FixedFrame) -> str:
    """The `<origin>` for the joint of `tree` that carries the frame, and no unmeasured one.

    The topmost such joint is taken, since a camera's macro lets its user set no other.
    """
    measured = fixed.measured_at or fixed.child
    top = camera_body(tree, fixed.child, tree.parent(fixed.child) or "") or fixed.child
    _, below = tree.between(fixed.parent, top)
    if not below or tree.moving(fixed.parent, measured):
        raise PoseBridgeError(f"{measured} is not fixed to {fixed.parent} there")
    if fixed.child not in tree.ancestry(measured):
        raise PoseBridgeError(f"{measured} does not hang under {fixed.child} there")
    for frame in below[1:]:
        if tree.child_count(frame) > 1:
            break
        top = frame
    holder = tree.parent(top) or ""
    pose = tree.lookup(holder, fixed.parent) @ fixed.pose @ tree.lookup(measured, top)
    return origin_text(holder, top, pose)
