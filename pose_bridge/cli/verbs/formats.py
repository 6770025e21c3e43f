import argparse

from pose_bridge.conversion import FORMATS
from pose_bridge.conversion.formats import ARMS
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"A suffix overrides a format's units, as in kuka:m,rad. Lengths: {' '.join(PER_METRE)}. "
        f"Angles: {' '.join(PER_RADIAN)}."
    )


def run(_arguments: argparse.Namespace) -> None:
    rows = [("name", "values", "units", "rotation", "arms", "confirmed by")]
    for f in FORMATS.values():
        labels = f.labels if len(f.labels) < 8 else (*f.labels[:3], "...", *f.labels[-3:])
        units = ", ".join(dict.fromkeys(filter(None, f.units)))
        arms = ARMS.get(f.name, "six axes" if f.confirmed_by else "any")
        rows.append((f.name, " ".join(labels), units, f.rotation.name, arms, f.confirmed_by))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
