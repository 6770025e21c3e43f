"""A cell's frames as an indented tree, with what feeds each link."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from pose_bridge.cell import Cell
from pose_bridge.cli.pictures.canvas import ALERT, FAINT, FIXED, MOVING, literal

ROW_INCHES = 0.42
_INDENT, _LETTER = 0.3, 0.068  # Inches.


class TreeRow(NamedTuple):
    name: str
    about: str
    colour: str
    dashed: bool
    depth: int = 0
    parent_row: int | None = None
    """The index of the parent's row."""


def tree_rows(cell: Cell) -> list[TreeRow]:
    children: dict[str, list[TreeRow]] = defaultdict(list)
    for source in cell.sources:
        about = f"source {source.name}: {source.feed.topic} ({source.reads})"
        children[source.parent].append(TreeRow(source.child, about, MOVING, False))
    own = {source.child for source in cell.sources} | {fixed.child for fixed in cell.frames}
    for fixed in cell.frames:
        place = " ".join(f"{round(1000 * value, 1) + 0.0:g}" for value in fixed.pose.position)
        about = (
            f"fixed, placed by {fixed.measured_at}" if fixed.measured_at else f"fixed: {place} mm"
        )
        children[fixed.parent].append(TreeRow(fixed.child, about, FIXED, False))
        if fixed.measured_at and fixed.measured_at not in own:
            about = f"from the camera's driver; {place} mm in {fixed.parent}"
            children[fixed.child].append(TreeRow(fixed.measured_at, about, FAINT, True))
    own |= {row.name for rows in children.values() for row in rows}
    for target in cell.targets:
        about = f"{target.reads}, answered in {target.format.name}"
        children[target.frame].append(TreeRow(f"target {target.name}", about, ALERT, True))
    rows: list[TreeRow] = []

    def add(row: TreeRow) -> None:
        rows.append(row)
        here = len(rows) - 1
        for child in children.pop(row.name, []):
            add(child._replace(depth=row.depth + 1, parent_row=here))

    for root in _roots(children, own):
        add(TreeRow(root, "", FIXED, False))
    return rows


def _roots(children: dict[str, list[TreeRow]], own: set[str]) -> Iterator[str]:
    yield from [name for name in children if name not in own]
    while children:  # Two cameras, each measured at a frame of the other: no root is left.
        yield next(iter(children))


def tree_width(rows: list[TreeRow]) -> float:
    """The width of the drawn tree, in inches."""
    longest = (max(1.25 * min(len(r.name), 60), min(len(r.about), 120)) for r in rows)
    return 0.4 + max(
        _INDENT * row.depth + _LETTER * n for row, n in zip(rows, longest, strict=True)
    )


def draw_tree(axes: Any, rows: list[TreeRow], inches: tuple[float, float]) -> None:
    axes.set(xlim=(0.0, inches[0]), ylim=(inches[1], 0.0))
    axes.axis("off")
    places = [(0.15 + _INDENT * row.depth, ROW_INCHES * (n + 0.5)) for n, row in enumerate(rows)]
    for row, (x, y) in zip(rows, places, strict=True):
        if row.parent_row is not None:
            left, top = places[row.parent_row]
            style = "--" if row.dashed else "-"
            axes.plot([left, left], [top, y], color=FAINT, linewidth=0.8, zorder=1)
            axes.plot([left, x], [y, y], style, color=row.colour, linewidth=1.5, zorder=1)
        axes.plot(
            x, y, "o", color=row.colour, markerfacecolor="white" if row.dashed else row.colour
        )
        axes.text(x + 0.1, y, literal(row.name), weight="bold", va="center", fontsize=10)
        axes.text(x + 0.1, y + 0.17, literal(row.about, 120), va="center", color=row.colour)
