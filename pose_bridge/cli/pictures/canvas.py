"""A figure that is saved whole, and in which users' text stays text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import whole_output

MOVING, FIXED, ALERT, FAINT = "#0b62a4", "#444444", "#c2410c", "#8a8a8a"


def picture_format(path: Path) -> str:
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg"):
        raise PoseBridgeError(f"{path}: a picture's name must end in .png or .svg")
    return kind


def literal(text: str, most: int = 60) -> str:
    """A user's text as a label. Between dollar signs matplotlib would read a formula."""
    text = "".join(character if character.isprintable() else "?" for character in text)
    return (text if len(text) <= most else f"{text[: most - 3]}...").replace("$", r"\$")


@contextmanager
def picture(path: Path, inches: tuple[float, float]) -> Iterator[Any]:
    import matplotlib
    from matplotlib.figure import Figure

    kind = picture_format(path)
    settings = {"svg.fonttype": "none", "svg.hashsalt": "0", "font.size": 9, "text.usetex": False}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=inches, facecolor="white")
        yield figure
        with whole_output(path) as file:
            metadata = {"Date": None} if kind == "svg" else {}
            figure.savefig(file, format=kind, dpi=110, metadata=metadata)
