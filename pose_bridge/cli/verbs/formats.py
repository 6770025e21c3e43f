import argparse

from pose_bridge.cli.options.common import add_json_option, print_result
from pose_bridge.conversion import FORMATS
from pose_bridge.conversion.formats import ARMS
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json_option(parser)
    parser.epilog = (
        f"A suffix overrides a format's units, as in kuka:m,rad. Lengths: {' '.join(PER_METRE)}. "
        f"Angles: {' '.join(PER_RADIAN)}. transforms3d's axis codes, such as sxyz and rzyx, "
        "name the angle sets too."
    )


def run(arguments: argparse.Namespace) -> None:
    value = []
    rows = [("name", "values", "units", "rotation", "arms", "confirmed by")]
    for f in FORMATS.values():
        labels = f.labels if len(f.labels) < 8 else (*f.labels[:3], "...", *f.labels[-3:])
        units = ", ".join(dict.fromkeys(filter(None, f.units)))
        arms = ARMS.get(f.name, "six axes" if f.confirmed_by else "any")
        rows.append((f.name, " ".join(labels), units, f.rotation.name, arms, f.confirmed_by))
        about = {"rotation": f.rotation.name, "arms": arms, "confirmed_by": f.confirmed_by}
        value.append({"name": f.name, "labels": f.labels, "units": f.units} | about)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    print_result("\n".join(lines), value, arguments)
