"""Read each detection of a message: its pose, its header, and its id, label and score."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from pose_bridge.bridge.messages.cdr import FieldSlots, Row
from pose_bridge.bridge.messages.fields import picked, value_getter
from pose_bridge.bridge.messages.listings import ListingPlan, plans_for
from pose_bridge.bridge.messages.routes import BEST, HEADER_CELLS, Route, decoder_for, header_of
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.cell import Target
from pose_bridge.errors import PoseBridgeError

Seen: TypeAlias = tuple[Any, int, str, str, str, float]
"""A value of the reader's kind, or why there is none; then stamp, frame, id, label and score."""
_Trail: TypeAlias = tuple[tuple[Row | None, ...], tuple[tuple[int, int], ...]]
"""The way to one detection: a row for each leg, and its index and length in each list."""
_Column: TypeAlias = Callable[[list[_Trail]], list[Any]]


class Picture(NamedTuple):
    """The detections of one message."""

    stamp: int
    frame: str
    """The frame_id of the message's outermost header."""
    seen: list[Seen]
    passed_over: int = 0
    """How many entries were no detections, such as a marker's deletion."""


class DetectionReader:
    def __init__(self, type: MessageType, target: Target) -> None:
        plans, header = plans_for(type, target), header_of(type)
        decoder = decoder_for(type, [route for plan in plans for route in plan.routes()])
        self.kind = plans[0].poses[0].kind
        self._decode = decoder.decode
        self._header = decoder.slots.cells[header + HEADER_CELLS[0]] if header else None
        self._lists = [_ListReader(plan, decoder.slots) for plan in plans]

    def read(self, raw: bytes) -> Picture:
        row, seen, passed_over = self._decode(raw), [], 0
        for reader in self._lists:
            found, others = reader.read(row)
            seen += found
            passed_over += others
        picked(seen, None)
        if (at := self._header) is None:
            return Picture(max((each[1] for each in seen), default=0), "", seen, passed_over)
        return Picture(row[at] * 1_000_000_000 + row[at + 1], row[at + 2], seen, passed_over)


class _ListReader:
    """Reads one list of detections, a column at a time, which saves a Python call for each cell."""

    def __init__(self, plan: ListingPlan, top: FieldSlots) -> None:
        self._pose = pose = plan.poses[0]
        self._top = top
        slots = _slots_by_leg(pose, top)
        self._score = plan.columns.get("score")
        self._headers = [
            (depth, slots[depth].cells[header + HEADER_CELLS[0]])
            for depth, leg in enumerate(pose.legs)
            for header in leg.headers
        ]
        self._parts = [self._column(route, value=True) for route in plan.poses]
        self._columns = {name: self._column(route) for name, route in plan.columns.items()}
        self._keep = [(self._column(route), values) for route, values in plan.keep]
        self._hops = [self._hop(pose, depth) for depth in range(len(pose.legs) - 1)]
        arrays = (leg.end[-1] for leg in pose.legs[:-1] if not isinstance(leg.pick, slice))
        self._missing = PoseBridgeError(
            f"{' or '.join(arrays) or 'an array'} is empty or too short, so it holds no pose"
        )

    def read(self, top: Row) -> tuple[list[Seen], int]:
        trails: list[_Trail] = [((top,), ())]
        for hop in self._hops:
            trails = hop(trails)
        count = len(trails)
        for column, allowed in self._keep:
            trails = [
                t for t, value in zip(trails, column(trails), strict=True) if value in allowed
            ]
        stamps, frames = [0] * len(trails), [""] * len(trails)
        for depth, at in self._headers:
            for n, (rows, _) in enumerate(trails):
                if row := rows[depth]:
                    stamps[n] = row[at] * 1_000_000_000 + row[at + 1] or stamps[n]
                    frames[n] = row[at + 2] or frames[n]
        parts = [part(trails) for part in self._parts]
        values = parts[0] if len(parts) == 1 else map(_joined, *parts)
        cells = {name: column(trails) for name, column in self._columns.items()}
        nothing = [None] * len(trails)
        columns = (cells.get(name, nothing) for name in ("id", "label", "score"))
        seen = [
            (
                self._missing if value is None else value,
                stamp,
                frame or "",
                "" if id is None else str(id),
                "" if label is None else str(label),
                float(score or 0.0),
            )
            for value, stamp, frame, id, label, score in zip(
                values, stamps, cells.get("frame", frames), *columns, strict=True
            )
        ]
        return seen, count - len(trails)

    def _hop(self, route: Route, depth: int) -> Callable[[list[_Trail]], list[_Trail]]:
        leg = route.legs[depth]
        cell = _slots_by_leg(route, self._top)[depth].cells[leg.end]
        if not isinstance(leg.pick, slice):
            choose = self._chooser(leg.pick)
            return lambda trails: [
                ((*rows, rows[-1] and choose(rows[-1][cell])), places) for rows, places in trails
            ]

        def spread(trails: list[_Trail]) -> list[_Trail]:
            found: list[_Trail] = []
            for rows, places in trails:
                items = picked(rows[-1][cell], leg.pick) if rows[-1] else ()
                found += [((*rows, r), (*places, (n, len(items)))) for n, r in enumerate(items)]
                picked(found, None)
            return found

        return spread

    def _chooser(self, pick: object) -> Callable[[Sequence[Any]], Any]:
        """A function that takes the picked item of an array, or gives None."""
        if pick is not BEST:
            assert isinstance(pick, int)
            return lambda items: items[pick] if -len(items) <= pick < len(items) else None
        assert self._score
        at = _slots_by_leg(self._score, self._top)[-1].cells[self._score.legs[-1].end]

        def best(rows: Sequence[Row]) -> Row | None:
            if len(rows) == 1:
                return rows[0]
            return max(rows, key=lambda row: (row[at] == row[at], row[at]), default=None)

        return best

    def _column(self, route: Route, *, value: bool = False) -> _Column:
        """A function that gives each detection's cell, or with `value` its pose; None if absent."""
        slots, last = _slots_by_leg(route, self._top), route.legs[-1]
        shared = 0
        for leg, own in zip(route.legs[:-1], self._pose.legs[:-1], strict=False):
            if (leg.end, leg.pick) != (own.end, own.pick):
                break
            shared += 1
        rest = [(slots[d].cells[g.end], g.pick) for d, g in enumerate(route.legs[:-1])][shared:]
        if value:
            get = value_getter(route, slots[-1])
        elif route.array:
            rest.append(
                (slots[-1].cells[last.end], slice(None) if last.pick is None else last.pick)
            )
            get = lambda cell: cell  # noqa: E731
        else:
            get = itemgetter(slots[-1].cells[last.end])
        if not rest:
            return lambda trails: [get(r) if (r := rows[shared]) else None for rows, _ in trails]
        lists = sum(isinstance(leg.pick, slice) for leg in route.legs[:shared])
        steps = [(cell, p if isinstance(p, slice) else self._chooser(p)) for cell, p in rest]
        name = ".".join(part for leg in route.legs for part in leg.end)

        def follow(trail: _Trail) -> Any:
            here, places = trail[0][shared], iter(trail[1][lists:])
            for cell, pick in steps:
                if here is None:
                    return None
                if not isinstance(pick, slice):
                    here = pick(here[cell])
                    continue
                index, length = next(places, (0, 1))
                indices = range(len(here[cell]))[pick]
                if len(indices) != length:
                    raise PoseBridgeError(f"{name} has {len(indices)} entries for {length} pose(s)")
                here = here[cell][indices[index]]
            return None if here is None else get(here)

        return lambda trails: list(map(follow, trails))


def _slots_by_leg(route: Route, top: FieldSlots) -> list[FieldSlots]:
    slots = [top]
    for leg in route.legs[:-1]:
        slots.append(slots[-1].inner[leg.end])
    return slots


def _joined(*parts: Sequence[float] | None) -> list[float] | None:
    return None if None in parts else [number for part in parts for number in part or ()]
