"""The links and joints of a URDF as a checked tree, and the path between two links."""

import re
import shlex
from collections import defaultdict

from pose_bridge.errors import PoseBridgeError, listed, quoted, suggestion
from pose_bridge.files.xml_reader import Element, parse_outline
from pose_bridge.geometry import FrameTree, PoseHistory
from pose_bridge.kinematics.urdf_joint import UrdfJoint

_SUBSTITUTION = re.compile(r"\$[{(]")
_BASE_NAME = re.compile("base|world|link_?0", re.IGNORECASE)
_TIP_NAME = re.compile("tool|flange|tcp|effector|(?<![a-z])eef?(?![a-z])", re.IGNORECASE)
_LISTED = 8


class UrdfTree:
    def __init__(self, text: str, file: str) -> None:
        """Parse a URDF. `file` only goes into the advice on how to expand a xacro."""
        robot = parse_outline(text, levels=3)
        if robot.tag != "robot":
            robot.fail(f"not a URDF: the top element is {quoted(robot.tag)}, not 'robot'")
        _refuse_xacro(robot, file)
        self.name = robot.attributes.get("name") or "the URDF"
        self._links = _named(robot, "link")
        if not self._links:
            robot.fail("this URDF has no links")
        self.joints = {name: UrdfJoint(name, e) for name, e in _named(robot, "joint").items()}
        self._above: dict[str, UrdfJoint] = {}
        for joint in self.joints.values():
            for link in (joint.parent, joint.child):
                if link not in self._links:
                    joint.fail(self._unknown(link))
            first = self._above.setdefault(joint.child, joint)
            if first is not joint:
                joint.fail(
                    f"{quoted(joint.child)} is already the child of {quoted(first.name)}; "
                    "a URDF cannot hold a closed loop"
                )
        self._depths = self._moving_joints_above()

    def path(self, base: str, tip: str) -> tuple[list[UrdfJoint], list[UrdfJoint]]:
        """The joints to climb from `base`, and then those to descend to `tip`."""
        for link in (base, tip):
            if link not in self._links:
                raise PoseBridgeError(self._unknown(link))
        up, down = self._to_root(base), self._to_root(tip)
        roots = up[-1].parent if up else base, down[-1].parent if down else tip
        if roots[0] != roots[1]:
            raise PoseBridgeError(
                f"no joints connect {quoted(base)} to {quoted(tip)}: their trees start at "
                f"{quoted(roots[0])} and {quoted(roots[1])}"
            )
        while up and down and up[-1] is down[-1]:
            del up[-1], down[-1]
        return up, down[::-1]

    def frames(self) -> FrameTree:
        """The links as frames. A joint that moves has no pose yet."""
        tree = FrameTree()
        for joint in self.joints.values():
            tree.set(joint.parent, joint.child, joint.origin() if joint.fixed else PoseHistory())
        return tree

    def likely_ends(self) -> str:
        """Links that may be meant as the base and as the tip, for a message."""
        depths, deepest = self._depths, max(self._depths.values())
        bases = [link for link in self._links if not depths[link]]
        bases.sort(key=lambda link: not _BASE_NAME.search(link))
        tips = [k for k in self._links if depths[k] and _TIP_NAME.search(k)]
        tips += [k for k in self._links if depths[k] == deepest and not _TIP_NAME.search(k)]
        return f"likely bases: {listed(bases, _LISTED)}; likely tips: {listed(tips, _LISTED)}"

    def _unknown(self, link: str) -> str:
        return f"no link is named {quoted(link)}; {suggestion(link, self._links)}"

    def _to_root(self, link: str) -> list[UrdfJoint]:
        joints = []
        while joint := self._above.get(link):
            joints.append(joint)
            link = joint.parent
        return joints

    def _moving_joints_above(self) -> dict[str, int]:
        """Count the moving joints above each link. Refuses a loop, which no root leads to."""
        below = defaultdict(list)
        for joint in self.joints.values():
            below[joint.parent].append(joint)
        depths = {link: 0 for link in self._links if link not in self._above}
        waiting = list(depths)
        while waiting:
            for joint in below[waiting.pop()]:
                depths[joint.child] = depths[joint.parent] + (not joint.fixed)
                waiting.append(joint.child)
        link, seen = next((k for k in self._links if k not in depths), None), set()
        while link is not None:
            if link in seen:
                self._above[link].fail(f"it is part of a loop that leads back to {quoted(link)}")
            seen.add(link)
            link = self._above[link].parent
        return depths


def _named(robot: Element, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in robot.children:
        if element.tag == tag:
            name = element.attributes.get("name") or element.fail(f"this <{tag}> has no name")
            if "\n" in name:
                element.fail(f"the name {quoted(name)} holds a line break")
            first = found.setdefault(name, element)
            if first is not element:
                element.fail(f"a {tag} on line {first.line} is also named {quoted(name)}")
    return found


def _refuse_xacro(robot: Element, file: str) -> None:
    """Refuse xacro that could change a link or a joint. Expanded files keep scraps elsewhere."""
    for top in robot.children:
        for element in (top, *top.children) if top.tag == "joint" else (top,):
            values = element.attributes.values() if top.tag in ("link", "joint") else ()
            if element.tag.startswith("xacro:") or any(map(_SUBSTITUTION.search, values)):
                output = "expanded.urdf" if file.endswith("robot.urdf") else "robot.urdf"
                element.fail(
                    "this is xacro, not yet a URDF; expand it, with any arguments that its "
                    f"launch file gives: xacro {shlex.quote(file)} -o {output}"
                )
