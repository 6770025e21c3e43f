"""A forest of frames as lines of text."""

from pose_bridge.geometry.tree import FrameTree

_MAX_LINES = 100


def outline(tree: FrameTree) -> list[str]:
    """The tree as lines of text, with each frame indented under its parent."""
    children: dict[str | None, list[str]] = {}
    for frame in tree.frames():
        children.setdefault(tree.parent(frame), []).append(frame)
    if not children:
        return ["No frames were heard on /tf or /tf_static; check ROS_DOMAIN_ID."]
    lines = [f"TF holds {len(children[None])} tree(s):"]
    stack = [(root, 1) for root in reversed(children[None])]
    while stack and len(lines) <= _MAX_LINES:
        frame, depth = stack.pop()
        lines.append("  " * depth + (frame if frame.isprintable() else repr(frame)))
        stack += [(child, depth + 1) for child in reversed(children.get(frame, []))]
    return lines + ["  ..."] * bool(stack)
