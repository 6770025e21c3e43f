import argparse

from pose_bridge.cell import Cell, load_cell
from pose_bridge.cli.common import add_strict_option, note, report_doubts
from pose_bridge.conversion import format_numbers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", help="the cell file")
    add_strict_option(parser)


def run(arguments: argparse.Namespace) -> None:
    cell = load_cell(arguments.cell)
    doubts = list(filter(None, (fixed.unit_warning for fixed in cell.frames)))
    doubts += [f"target {target.name}: {d}" for target in cell.targets for d in target.doubts]
    doubts += [f"check {check.name}: {d}" for check in cell.checks for d in check.doubts]
    report_doubts(doubts, arguments)
    for source in cell.sources:
        link = f"{source.parent} -> {source.child}"
        print(f"source {source.name}: {link}, from {source.feed.topic} ({source.reads})")
    for fixed in cell.frames:
        measured = f", measured at {fixed.measured_at}" if fixed.measured_at else ""
        print(
            f"frame {fixed.parent} -> {fixed.child}{measured}: {format_numbers(fixed.pose, 'ros')}"
        )
    for target in cell.targets:
        print(f"target {target.name}: {target.reads} into {target.frame} ({target.format.name})")
    for check in cell.checks:
        guards = ", ".join(sorted(check.guards)) or "no target"
        print(f"check {check.name}: {check.subject}, guarding {guards}")
    if len(roots := cell.roots()) > 1:
        note(f"Nothing in this cell connects {' and '.join(roots[:10])}; other nodes may.")
    print("ok, but the cell is empty" if cell == Cell() else "ok")
