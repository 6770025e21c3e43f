"""Find what the cell's field paths name in each message."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, TypeAlias

from pose_bridge.bridge.messages.cdr import FieldSlots, Row, require_few
from pose_bridge.bridge.messages.routes import HEADER_CELLS, Kind, Route, decoder_for, follow
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.cell.field_path import FieldPath
from pose_bridge.errors import PoseBridgeError, located

Found: TypeAlias = tuple[Any, int, str, str]
"""A value of the selection's kind, and the innermost stamp, frame_id and child_frame_id."""
_Finder: TypeAlias = Callable[[Row, int, str, str], list[Found]]


class Selection:
    """Finds the poses that field paths name. Several paths make one list of numbers."""

    def __init__(self, type: MessageType, paths: Sequence[FieldPath]) -> None:
        routes = [] if paths else [follow(type, ())]
        for path in paths:
            with located(f"fields: {path.text}"):
                routes.append(follow(type, path.steps))
                if len(paths) > 1 and routes[-1].kind != Kind.NUMBERS:
                    raise PoseBridgeError(f"expected numbers, found {routes[-1].kind.value}")
        decoder = decoder_for(type, routes)
        finders = [_finder(route, 0, decoder.slots) for route in routes]
        self.kind = routes[0].kind
        self.listed = bool(routes[0].lists())
        """Whether a message may hold any number of poses."""
        self._decode = decoder.decode
        self._find = finders[0] if len(finders) == 1 else _joined(finders)

    def find(self, raw: bytes) -> list[Found]:
        return self._find(self._decode(raw), 0, "", "")


def _finder(route: Route, depth: int, slots: FieldSlots) -> _Finder:
    leg = route.legs[depth]
    headers = [slots.cells[header + HEADER_CELLS[0]] for header in leg.headers]
    last = depth == len(route.legs) - 1
    value = value_getter(route, slots) if last else itemgetter(slots.cells[leg.end])
    inner = None if last else _finder(route, depth + 1, slots.inner[leg.end])
    child_at = slots.cells[leg.child] if leg.child else None

    def find(row: Row, stamp: int, frame: str, child: str) -> list[Found]:
        child = child if child_at is None else row[child_at]
        for at in headers:
            stamp = row[at] * 1_000_000_000 + row[at + 1] or stamp
            frame = row[at + 2] or frame
        if inner is None:
            return [(value(row), stamp, frame, child)]
        found = []
        for item in picked(value(row), leg.pick):
            found += inner(item, stamp, frame, child)
        return list(picked(found, None))

    return find


def value_getter(route: Route, slots: FieldSlots) -> Callable[[Row], Any]:
    """A function that takes the route's value out of the row at the route's end."""
    leg = route.legs[-1]
    *others, cell = cells = [slots.cells[leg.end + part] for part in route.parts]
    if route.array and others:
        return lambda row: row[cell][row[others[0]] :]
    if route.array and route.kind == Kind.TEXT:
        return lambda row: picked(row[cell], leg.pick)[0]
    if route.array:
        return lambda row: picked(row[cell], leg.pick)
    if route.kind == Kind.NUMBERS and not others:
        return itemgetter(slice(cell, cell + 1))
    return itemgetter(*cells)


def picked(items: Sequence[Any], pick: object) -> Sequence[Any]:
    if isinstance(pick, int):
        if not -len(items) <= pick < len(items):
            raise PoseBridgeError(f"index {pick} is out of range for {len(items)} items")
        return (items[pick],)
    items = items[pick] if isinstance(pick, slice) else items
    require_few(len(items))
    return items


def _joined(finders: Sequence[_Finder]) -> _Finder:
    def find(row: Row, stamp: int, frame: str, child: str) -> list[Found]:
        numbers: list[float] = []
        for finder in finders:
            for value, own_stamp, own_frame, own_child in finder(row, 0, "", ""):
                numbers += value
                stamp = stamp or own_stamp
                if frame and own_frame and own_frame != frame:
                    raise PoseBridgeError(f"'fields' mixes the frames {frame} and {own_frame}")
                frame, child = frame or own_frame, child or own_child
        return [(numbers, stamp, frame, child)]

    return find
