"""A plot of each sample's residual in a calibration."""

from pathlib import Path
from typing import Any

from pose_bridge.calibration import Calibration
from pose_bridge.cli.pictures.canvas import ALERT, FAINT, MOVING, picture


def draw_residuals(result: Calibration, path: Path) -> None:
    with picture(path, (8.0, 5.0)) as figure:
        figure.suptitle(plot_residuals(result, figure.subplots(2, sharex=True)))
        figure.tight_layout()


def plot_residuals(result: Calibration, plots: Any) -> str:
    """Plot the position and rotation residuals on two axes. Returns their title."""
    fit, rows = result.fit, result.rows
    panels = (("position", "mm", fit.scatter_mm), ("rotation", "degrees", fit.scatter_deg))
    turned = [place for place, row in enumerate(rows) if row in result.turned]
    size = 5 if len(rows) <= 200 else 1.5
    for axes, values, (what, unit, mean) in zip(plots, fit.residuals.T, panels, strict=True):
        axes.plot(rows[fit.inliers], values[fit.inliers], "o", color=MOVING, markersize=size)
        if result.outliers:
            axes.plot(result.outliers, values[~fit.inliers], "x", color=ALERT, label="outlier")
        if turned:
            places = rows[turned], values[turned]
            axes.plot(*places, "s", color=MOVING, fillstyle="none", ms=9, label="turned back")
        for row, value in list(zip(result.outliers, values[~fit.inliers], strict=True))[:12]:
            axes.annotate(row, (row, value), (5, 0), textcoords="offset points", color=ALERT)
        axes.axhline(mean, color=FAINT, linestyle="--", label=f"mean {mean:.2f} {unit}")
        axes.set_ylabel(f"{what} error, {unit}")
        axes.set_ylim(0.0, 1.15 * values.max() + 1e-6)
        axes.legend()
    axes.set_xlabel("row, from 0")
    axes.xaxis.get_major_locator().set_params(integer=True)
    return f"Where each sample puts the target ({result.mount}, {result.robot_format.name})"
