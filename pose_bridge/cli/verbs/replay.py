import argparse
from pathlib import Path

from pose_bridge.bags.player import Player
from pose_bridge.bags.replay import Replay
from pose_bridge.bags.storage import absolute
from pose_bridge.cell import load_cell
from pose_bridge.cli.options.bags import add_types_option, given_bag
from pose_bridge.cli.options.common import add_json_option, print_result
from pose_bridge.cli.options.formats import add_to_option
from pose_bridge.cli.pictures.canvas import picture_format
from pose_bridge.cli.pictures.paths import draw_replay
from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError, quoted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", help="the cell file")
    parser.add_argument("bag", type=Path, help="a bag's folder, or a .mcap, .db3 or .bag file")
    parser.add_argument("--output", required=True, type=Path, metavar="DIR", help="for NAME.csv")
    parser.add_argument(
        "--plot", nargs="?", const="", metavar="FILE", help="PNG or SVG; default DIR/replay.png"
    )
    add_to_option(parser, of="every table; default: as the cell says for each")
    add_json_option(parser)
    add_types_option(parser)
    parser.add_argument("--use-sim-time", action="store_true", help="take the time from /clock")
    parser.add_argument(
        "--remap", action="append", default=[], metavar="FROM:=TO", help="such as /tf:=/left/tf"
    )


def run(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    cell, remap = load_cell(arguments.cell), dict(map(_remapping, arguments.remap))
    format = arguments.to and get_format(arguments.to)
    plot = (
        None if arguments.plot is None else Path(arguments.plot or arguments.output / "replay.png")
    )
    if plot:
        picture_format(plot)
    with (
        given_bag(arguments) as bag,
        tqdm(unit="msg", unit_scale=True, leave=False, disable=None) as bar,
    ):

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        replay = Replay(cell, Player(bag, cell, remap, simulated=arguments.use_sim_time))
        replay.run(arguments.output, progress, format)
        has_clock = "/clock" in bag.channels and not arguments.use_sim_time
    account = list(replay.account(has_clock))
    print_result("\n".join(account), {"counts": replay.counts(), "account": account}, arguments)
    if not any(len(log.path) for log in replay.logs.values()):
        raise PoseBridgeError("no pose came out of the replay")
    if plot:
        draw_replay(plot, replay)


def _remapping(text: str) -> tuple[str, str]:
    old, sign, new = text.partition(":=")
    if not (old and sign and new):
        raise PoseBridgeError(f"--remap: expected FROM:=TO, got {quoted(text)}")
    return absolute(old), absolute(new)
