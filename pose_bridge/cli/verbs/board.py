import argparse
from pathlib import Path

from pose_bridge.calibration.images.board import parse_board
from pose_bridge.cli.options.common import note
from pose_bridge.cli.pictures.board_sheet import write_sheet
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import whole_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "board", help="chess:9x6:25mm, charuco:5x7:36mm:27mm:5X5_100 or circles:10x7:25mm"
    )
    parser.add_argument("--output", type=Path, metavar="FILE", help="default: board.pdf, if new")


def run(arguments: argparse.Namespace) -> None:
    board, output = parse_board(arguments.board), arguments.output or Path("board.pdf")
    if not arguments.output and output.exists():
        raise PoseBridgeError(f"{output} exists; say --output {output} to replace it")
    if output.suffix.lower() != ".pdf":
        raise PoseBridgeError(f"{output} must end in .pdf: only that keeps the board's true size")
    with whole_output(output) as file:
        paper = write_sheet(board, file)
    note(f"Print {output} on {paper} at 100%, check its ruler, and glue it to something flat.")
