"""What a cell may say, but probably does not mean. `check` and the node both ask here."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pose_bridge.cell.model import Cell, Check, Reach, Source, Target
from pose_bridge.cell.reaching_arm import ReachingArm
from pose_bridge.kinematics import Chain, chain_doubts, shipped_robots

_BASE_IS_NOT_BASE_LINK = ("fanuc", "motoman", "staubli", "ur")
_FASTEST = 50.0  # Metres a second: ten times the default, and a crawl in millimetres a second.
_FINEST = 0.02  # Millimetres or degrees. No robot repeats a pose much better.


class CellDoubt(NamedTuple):
    kind: str
    """The kind of entry: `source`, `frame`, `target` or `check`, or `cell` for the whole."""
    name: str
    """The entry's name, which is empty for the whole cell."""
    text: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}: {self.text}" if self.name else self.text


def cell_doubts(cell: Cell) -> list[CellDoubt]:
    """Every doubt about a cell, each with the entry that it belongs to."""
    if cell.from_file and cell.is_empty:
        return [CellDoubt("cell", "", "the cell file is empty: it has no source, frame or target")]
    entries = [
        *(("source", source.name, _about_source(source)) for source in cell.sources),
        *(("frame", fixed.child, fixed.all_doubts) for fixed in cell.frames),
        *(("target", target.name, _about_target(target, cell)) for target in cell.targets),
        *(("check", check.name, _about_check(check)) for check in cell.checks),
    ]
    return [CellDoubt(kind, name, text) for kind, name, texts in entries for text in texts]


def _about_source(source: Source) -> Iterator[str]:
    yield from chain_doubts(source.robot.chain) if source.robot else ()
    yield from _too_long("latency", source.feed.latency, most=1.0)
    yield from _too_long("timeout", source.timeout, most=60.0)
    yield from _too_fine("tolerance_mm", source.tolerance_mm)
    if _FASTEST < (speed := source.max_speed) < math.inf:
        yield _mistaken("max_speed", speed, "m/s", "mm/s", speed / 1000)


def _about_target(target: Target, cell: Cell) -> Iterator[str]:
    yield from target.doubts
    if target.reach and (robot := target.reach.robot):
        yield from () if target.reach.source else _about_named_arm(target.reach, robot.chain, cell)
        yield from ReachingArm(robot, target).doubts
    # A 3D camera can take seconds over a picture, and see no part for minutes.
    yield from _too_long("latency", target.feed.latency, most=3.0)
    yield from _too_long("timeout", target.timeout or 0.0, most=300.0)
    yield from _too_long("wait", target.wait, most=30.0)
    yield from _too_fine("tolerance_mm", target.tolerance_mm)


def _about_named_arm(reach: Reach, chain: Chain, cell: Cell) -> Iterator[str]:
    """An arm with no source stands and ends wherever the cell's names say."""
    yield from chain_doubts(chain)
    shipped = chain.name in shipped_robots() and chain.name.startswith(_BASE_IS_NOT_BASE_LINK)
    if shipped and reach.base.endswith("base_link"):
        yield (
            f"{chain.name} starts at its controller's base, which in this vendor's descriptions "
            f"is not {reach.base}; name that frame as the 'base' of 'reach'"
        )
    ends = [source.child for source in cell.sources if source.parent == reach.base]
    if ends and reach.tool == reach.flange and reach.flange not in ends:
        yield (
            f"the flange must get to each pose, but the robot reports {ends[0]}; if that is a "
            "tool, name it in 'tool', and if it is the flange, as the 'flange' of 'reach'"
        )


def _about_check(check: Check) -> Iterator[str]:
    yield from check.doubts
    yield from _too_fine("within_mm", check.within_metres * 1000)
    if check.within_radians < math.radians(_FINEST):
        degrees = math.degrees(check.within_radians)
        yield _mistaken("within_deg", degrees, "degrees", "radians", math.degrees(degrees))


def _too_long(key: str, seconds: float, most: float) -> Iterator[str]:
    if seconds > most:
        yield _mistaken(key, seconds, "seconds", "milliseconds", seconds / 1000)


def _too_fine(key: str, millimetres: float) -> Iterator[str]:
    if millimetres < _FINEST:
        yield _mistaken(key, millimetres, "millimetres", "metres", millimetres * 1000)


def _mistaken(key: str, value: float, unit: str, likely_unit: str, likely: float) -> str:
    return f"'{key}' is {value:g} {unit}; if {likely_unit} are meant, say '{key}: {likely:.4g}'"
