"""Follow one of the cell's field paths through a message type, before any message has come."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum

from pose_bridge.bridge.messages.cdr import NUMBER_CODES, Decoder, Path
from pose_bridge.bridge.messages.types import Field, MessageType
from pose_bridge.errors import PoseBridgeError, suggestion


class Kind(Enum):
    """What a path leads to."""

    NUMBERS = "numbers"
    TEXT = "text"
    POSE = "a Pose or a Transform"
    VENDOR_POSE = "a VendorPose"
    JOINT_STATE = "a JointState"


# Types that only wrap one field worth reading.
_WRAPPERS = {
    "std_msgs/String": "data",
    "geometry_msgs/PoseStamped": "pose",
    "geometry_msgs/PoseWithCovariance": "pose",
    "geometry_msgs/PoseWithCovarianceStamped": "pose",
    "geometry_msgs/TransformStamped": "transform",
    "geometry_msgs/PointStamped": "point",
    "geometry_msgs/PoseArray": "poses",
    "nav_msgs/Odometry": "pose",
    "tf2_msgs/TFMessage": "transforms",
}
_POSE = "{0}.x {0}.y {0}.z {1}.x {1}.y {1}.z {1}.w"
_LEAVES = {
    "geometry_msgs/Pose": (Kind.POSE, _POSE.format("position", "orientation")),
    "geometry_msgs/Transform": (Kind.POSE, _POSE.format("translation", "rotation")),
    "geometry_msgs/Point": (Kind.NUMBERS, "x y z"),
    "geometry_msgs/Point32": (Kind.NUMBERS, "x y z"),
    "geometry_msgs/Vector3": (Kind.NUMBERS, "x y z"),
    "pose_bridge/VendorPose": (Kind.VENDOR_POSE, "format values text"),
    "sensor_msgs/JointState": (Kind.JOINT_STATE, "name position velocity"),
}
HEADER_CELLS = (("stamp", "sec"), ("stamp", "nanosec"), ("frame_id",))


class Best:
    """Picks the item of an array that has the highest score."""


BEST = Best()


@dataclass
class Leg:
    """The part of a route that stays within one row. Its paths start at that row's message."""

    headers: list[Path] = field(default_factory=list)
    """The headers that the leg passes, outermost first."""
    end: Path = ()
    pick: int | slice | Best | None = None
    """Which items to take of the array at the leg's end."""
    child: Path = ()
    """A `child_frame_id` that the leg passes, as a TransformStamped and an Odometry have."""


@dataclass
class Route:
    """A field path, resolved in a message type. Each leg but the last ends at a message array."""

    legs: list[Leg]
    kind: Kind = Kind.NUMBERS
    parts: list[Path] = field(default_factory=lambda: [()])
    """The fields to read at the end of the last leg."""
    array: bool = False
    """Whether the last part is an array of primitives. A part before it holds where it starts."""
    spreads: bool = False
    """Whether that array holds one value for each pose."""

    def lists(self) -> int:
        """How many lists the route runs through. A pose's own array of numbers does not count."""
        return sum(isinstance(leg.pick, slice) for leg in self.legs[:-1]) + self.spreads

    def wanted(self) -> Iterator[Path]:
        above: Path = ()
        for leg in self.legs:
            yield from (above + header + cell for header in leg.headers for cell in HEADER_CELLS)
            yield from [above + leg.child] * bool(leg.child)
            above += leg.end
        yield from (above + part for part in self.parts)

    def to_child(self) -> "Route | None":
        """The route to the `child_frame_id` of each pose, if there is one."""
        for depth, leg in enumerate(self.legs):
            if leg.child:
                return Route([*self.legs[:depth], Leg(end=leg.child)], Kind.TEXT)
        return None

    def whole(self) -> Iterator[Path]:
        """The arrays of which the route takes every item."""
        above: Path = ()
        for leg in self.legs:
            above += leg.end
            if leg.pick in (None, slice(None)):
                yield above + self.parts[-1] if leg is self.legs[-1] else above


def decoder_for(type: MessageType, routes: Sequence[Route]) -> Decoder:
    wanted = {path for route in routes for path in route.wanted()}
    return Decoder(type, wanted, {path for route in routes for path in route.whole()})


def follow(
    type: MessageType, steps: Sequence[str | int | slice], *, any_primitive: bool = False
) -> Route:
    """The route to a pose in any of its forms, or with `any_primitive` to single values."""
    walk = _Walk(type)
    for step in steps:
        if isinstance(step, str):
            walk.enter(step)
        else:
            walk.index(step)
    return walk.finish_at_primitive() if any_primitive else walk.finish()


def header_of(type: MessageType) -> Path | None:
    header = type.fields.get("header")
    is_header = header and header.count is None and _name(header) == "std_msgs/Header"
    return ("header",) if is_header else None


class _Walk:
    def __init__(self, type: MessageType) -> None:
        self._route = Route([Leg()])
        self._arrive(Field(type))

    def _arrive(self, here: Field) -> None:
        self._here, leg = here, self._route.legs[-1]
        single = here.type if isinstance(here.type, MessageType) and here.count is None else None
        if single and (header := header_of(single)):
            leg.headers.append(leg.end + header)
        child = single and single.fields.get("child_frame_id")
        if child and (child.type, child.count) == ("string", None):
            leg.child = (*leg.end, "child_frame_id")

    def enter(self, name: str) -> None:
        type, leg = self._here.type, self._route.legs[-1]
        if self._here.count is not None:
            raise PoseBridgeError(f"{leg.end[-1]} is an array; write {leg.end[-1]}[:] or an index")
        known = type.fields if isinstance(type, MessageType) else {}
        if name not in known:
            short = _name(self._here).rpartition("/")[2]
            raise PoseBridgeError(f"{short} has no field {name}; {suggestion(name, known)}")
        leg.end += (name,)
        self._arrive(known[name])

    def index(self, pick: int | slice) -> None:
        if self._here.count is None:
            raise PoseBridgeError(f"a {_name(self._here)} cannot be indexed")
        self._route.legs[-1].pick = pick
        if isinstance(self._here.type, MessageType):
            self._route.legs.append(Leg())
        else:
            self._route.array = True
        self._arrive(Field(self._here.type))

    def finish_at_primitive(self) -> Route:
        route, type = self._route, self._here.type
        if isinstance(type, MessageType):
            names = ", ".join(type.fields)
            raise PoseBridgeError(f"expected text or a number, found a {type.name} of {names}")
        route.array |= self._here.count is not None
        route.spreads = route.array and not isinstance(route.legs[-1].pick, int)
        route.kind = Kind.TEXT if type == "string" else Kind.NUMBERS
        return route

    def finish(self) -> Route:
        route, type, name = self._route, self._here.type, _name(self._here)
        if isinstance(type, str):
            route.array |= self._here.count is not None
            if type == "string" and (not route.array or isinstance(route.legs[-1].pick, int)):
                route.kind = Kind.TEXT
            elif type not in NUMBER_CODES:
                raise PoseBridgeError(f"expected numbers, found a {type}")
        elif self._here.count is not None:
            self.index(slice(None))
            return self.finish()
        elif name in _WRAPPERS:
            self.enter(_WRAPPERS[name])
            return self.finish()
        elif name in _LEAVES:
            route.kind, parts = _LEAVES[name]
            route.parts = [tuple(part.split(".")) for part in parts.split()]
        elif name.endswith("MultiArray") and name.startswith("std_msgs/") and "Byte" not in name:
            route.parts, route.array = [("layout", "data_offset"), ("data",)], True
        else:
            raise PoseBridgeError(
                f"expected numbers, found a {name.rpartition('/')[2]}; say in 'fields' where to "
                f"look among: {', '.join(type.fields)}"
            )
        return route


def _name(field: Field) -> str:
    return field.type if isinstance(field.type, str) else field.type.name
