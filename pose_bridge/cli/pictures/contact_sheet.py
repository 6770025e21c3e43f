"""A calibration's residuals, above its pictures with their corners and errors."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pose_bridge.calibration.images.procedure import PictureCalibration
from pose_bridge.calibration.images.search import Sighting
from pose_bridge.cli.pictures.canvas import ALERT, FIXED, literal, picture
from pose_bridge.cli.pictures.residuals import plot_residuals

_MOST = 60
_COLUMNS = 5
_WIDTH, _PLOTS, _CAPTION = 12.0, 4.2, 0.45  # Inches.
_CORNER = "#22d3ee"


def draw_contact_sheet(
    result: PictureCalibration, sightings: Sequence[Sighting], path: Path
) -> None:
    """Draw up to 60 pictures. Of more, those with no board or the largest residuals are shown."""
    calibration = result.calibration
    places = {int(row): place for place, row in enumerate(calibration.rows)}
    misses = {row: calibration.fit.residuals[place, 0] for row, place in places.items()}
    shown = sorted(sorted(range(len(sightings)), key=lambda n: -misses.get(n, math.inf))[:_MOST])
    width, height = result.lens.size or (4, 3)
    cell = _WIDTH / _COLUMNS * min(height / width, 1.5) + _CAPTION
    total = _PLOTS + cell * math.ceil(len(shown) / _COLUMNS)
    with picture(path, (_WIDTH, total)) as figure:
        limits = {"top": 1.0 - 0.35 / total, "bottom": 1.0 - (_PLOTS - 0.6) / total}
        plots = figure.subplots(2, sharex=True, gridspec_kw={"left": 0.06, "right": 0.99, **limits})
        plots[0].set_title(plot_residuals(calibration, plots))
        for number, row in enumerate(shown):
            line, column = divmod(number, _COLUMNS)
            bottom = 1.0 - (_PLOTS + cell * (line + 1) - 0.05) / total
            box = ((column + 0.02) / _COLUMNS, bottom, 0.96 / _COLUMNS, (cell - _CAPTION) / total)
            caption, is_sound = _caption(result, row, places.get(row))
            name = literal(sightings[row].path.name, 26)
            _draw(figure.add_axes(box), sightings[row], f"{row}: {name}\n{caption}", is_sound)


def _caption(result: PictureCalibration, row: int, place: int | None) -> tuple[str, bool]:
    if place is None:
        return "no board", False
    fit = result.calibration.fit
    text = f"{result.corner_errors[place]:.2f} px, {fit.residuals[place, 0]:.2f} mm"
    text += ", turned" * (row in result.calibration.turned)
    return (text, True) if fit.inliers[place] else (f"{text}, outlier", False)


def _draw(axes: Any, sighting: Sighting, title: str, is_sound: bool) -> None:
    extent = (-0.5, sighting.size[0] - 0.5, sighting.size[1] - 0.5, -0.5)
    axes.imshow(sighting.thumbnail, cmap="gray", vmin=0, vmax=255, extent=extent)
    if sighting.corners:
        colour = _CORNER if is_sound else ALERT
        axes.plot(*sighting.corners.pixels.T, ".", color=colour, markersize=2.5)
    axes.set_title(title, fontsize=8, color=FIXED if is_sound else ALERT, pad=3)
    axes.set_axis_off()
