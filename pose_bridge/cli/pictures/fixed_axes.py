"""A cell's fixed frames as axes in 3D."""

from collections import defaultdict
from typing import Any

import numpy as np

from pose_bridge.cell import Cell
from pose_bridge.cli.pictures.canvas import FAINT, FIXED, literal
from pose_bridge.geometry import FrameTree, Pose
from pose_bridge.geometry.ops import Array

_LONGEST_NAME = 40
_COLOURS = ("#d62728", "#2ca02c", "#1f4fd6")
Group = dict[str, tuple[Pose, str | None]]
"""For each frame, its pose in the group's first frame, and its parent."""


def rigid_groups(cell: Cell) -> list[Group]:
    """The groups of frames that fixed links tie together. A moving link separates two groups."""
    tree = FrameTree()
    own = {fixed.child for fixed in cell.frames} | {source.child for source in cell.sources}
    for fixed in cell.frames:
        # Only the driver knows where a measured camera's root is, so the measured frame is drawn.
        drawn = fixed.measured_at or fixed.child
        if fixed.measured_at and (drawn in own or drawn in tree.ancestry(fixed.parent)):
            drawn = f"{drawn} (as measured)"
        tree.set(fixed.parent, drawn, fixed.pose)
    groups: dict[str, Group] = defaultdict(dict)
    for frame in sorted(tree.frames(), key=lambda frame: len(tree.ancestry(frame))):
        root = tree.ancestry(frame)[-1]
        groups[root][frame] = tree.lookup(root, frame), tree.parent(frame)
    return list(groups.values())


def draw_group(axes: Any, group: Group) -> None:
    origins = {name: 1000.0 * np.array(pose.position) for name, (pose, _) in group.items()}
    points = np.array(list(origins.values()))
    span = max(float(np.ptp(points, axis=0).max()), 50.0)
    for name, (pose, parent) in group.items():
        origin = origins[name]
        if parent:
            axes.plot(*np.transpose([origins[parent], origin]), ":", color=FAINT)
        for direction, letter, colour in zip(
            pose.as_matrix()[:3, :3].T, "xyz", _COLOURS, strict=True
        ):
            axes.plot(*np.transpose([origin, origin + 0.25 * span * direction]), color=colour, lw=2)
            axes.text(
                *(origin + 0.32 * span * direction), letter, color=colour, ha="center", va="center"
            )
    middle = (points.min(axis=0) + points.max(axis=0)) / 2.0
    for letter, centre in zip("xyz", middle, strict=True):
        limits = (centre - 0.8 * span, centre + 0.8 * span)
        axes.set(**{f"{letter}lim": limits, f"{letter}label": f"{letter}, mm"})
    axes.set_box_aspect((1, 1, 1))
    axes.view_init(22, -55)
    axes.locator_params(nbins=4)
    axes.set_title(f"Fixed to {literal(next(iter(group)), 40)}")
    _label(axes, origins)


def _label(axes: Any, origins: dict[str, Array]) -> None:
    """Put the names in a column on the left, with lines to their frames, to hide no axis."""
    from mpl_toolkits.mplot3d.proj3d import proj_transform

    flat = {name: proj_transform(*origin, axes.get_proj())[:2] for name, origin in origins.items()}
    step = min(0.16, 0.9 / len(flat))
    for rank, name in enumerate(sorted(flat, key=lambda name: flat[name][1])):
        axes.annotate(
            literal(name, _LONGEST_NAME),
            flat[name],
            (0.02, 0.52 + step * (rank - (len(flat) - 1) / 2)),
            textcoords="axes fraction",
            ha="right",
            va="center",
            weight="bold",
            arrowprops={"arrowstyle": "-", "color": FIXED, "lw": 0.6, "relpos": (1.0, 0.5)},
            zorder=100,
        )


def label_width(groups: list[Group]) -> float:
    """The width of the longest frame name, in inches."""
    names = [name for group in groups for name in group]
    return 0.085 * min(max(map(len, names), default=0), _LONGEST_NAME)
