"""One <joint> of a URDF. Its numbers are read on demand, so that only joints in use can fail."""

import math
from typing import NoReturn

from pose_bridge.errors import located, quoted
from pose_bridge.files.numerals import parse_number
from pose_bridge.files.xml_reader import Element
from pose_bridge.geometry import Pose
from pose_bridge.kinematics.chain import Joint
from pose_bridge.kinematics.origins import origin_pose

HUGE = 1e9
"""No length, angle or factor is this large. As a limit, it stands for none."""

_MOVING = ("revolute", "continuous", "prismatic")


class UrdfJoint:
    def __init__(self, name: str, element: Element) -> None:
        self.name, self._element = name, element
        self.kind = element.attributes.get("type", "")
        self.parent, self.child = self._link("parent"), self._link("child")

    @property
    def fixed(self) -> bool:
        return self.kind == "fixed"

    def fail(self, cause: str, part: Element | None = None) -> NoReturn:
        (part or self._element).fail(f"joint {quoted(self.name)}: {cause}")

    def origin(self) -> Pose:
        part = self._part("origin", only=("xyz", "rpy"))
        return origin_pose(self._numbers(part, "xyz", 0, 0, 0), self._numbers(part, "rpy", 0, 0, 0))

    def axis(self) -> list[float]:
        part = self._part("axis")
        if part and "xyz" not in part.attributes:
            self.fail("<axis> has no xyz", part)
        axis = self._numbers(part, "xyz", 1, 0, 0)
        if math.hypot(*axis) < 1e-9:
            self.fail("its axis is zero, so it has no direction to move in", part)
        return axis

    def moving(self) -> Joint:
        """The joint for a Chain, with its name, kind and limits."""
        if self.kind not in _MOVING:
            self.fail(
                f"its type is {quoted(self.kind)}; a chain can hold only "
                f"{', '.join(_MOVING)} and fixed joints"
            )
        return Joint(self.name, Pose.identity(), self.kind == "prismatic", *self._limits())

    def mimic(self) -> tuple[str, float, float] | None:
        """For a mimic joint: the name of the joint that it follows, the multiplier and offset."""
        part = self._part("mimic", only=("joint", "multiplier", "offset"))
        if part is None:
            return None
        if not part.attributes.get("joint"):
            self.fail("<mimic> names no joint", part)
        (multiplier,) = self._numbers(part, "multiplier", 1)
        (offset,) = self._numbers(part, "offset", 0)
        return part.attributes["joint"], multiplier, offset

    def _limits(self) -> tuple[float, float]:
        part = None if self.kind == "continuous" else self._part("limit")
        (lower,) = self._numbers(part, "lower", 0, most=math.inf)
        (upper,) = self._numbers(part, "upper", 0, most=math.inf)
        if lower > upper or lower >= HUGE or upper <= -HUGE:
            self.fail(f"its limits, from {lower:g} up to {upper:g}, leave it no value", part)
        if lower == upper == 0.0:  # What CAD exporters write when nobody filled them in.
            return -math.inf, math.inf
        return lower if lower > -HUGE else -math.inf, upper if upper < HUGE else math.inf

    def _link(self, tag: str) -> str:
        part = self._part(tag)
        if part is None or not part.attributes.get("link"):
            self.fail(f'it needs <{tag} link="..."/>', part)
        return part.attributes["link"]

    def _part(self, tag: str, only: tuple[str, ...] = ()) -> Element | None:
        parts = [child for child in self._element.children if child.tag == tag]
        if len(parts) > 1:
            self.fail(f"it has a second <{tag}>", parts[1])
        # A misspelt attribute would otherwise read as its default, and give a wrong pose.
        for key in parts[0].attributes if parts and only else ():
            if key not in only and ":" not in key:
                self.fail(f"<{tag}> takes {' and '.join(only)}, not {quoted(key)}", parts[0])
        return parts[0] if parts else None

    def _numbers(
        self, part: Element | None, key: str, *default: float, most: float = HUGE
    ) -> list[float]:
        if part is None or key not in part.attributes:
            return [float(number) for number in default]
        text, what = part.attributes[key], f"<{part.tag}> {key}"
        words = text.split(maxsplit=len(default))
        if len(words) != len(default):
            count = "one number" if len(default) == 1 else "three numbers with spaces between"
            self.fail(f"{what}: expected {count}, got {quoted(text)}", part)
        with located(f"line {part.line}: joint {quoted(self.name)}: {what}"):
            numbers = [parse_number(word) for word in words]
        if max(map(abs, numbers)) >= most:
            self.fail(f"{what}: {quoted(text)} is too large", part)
        return numbers
