import argparse
import shlex
from pathlib import Path

from pose_bridge.bags.recorded_samples import capture_from_bag
from pose_bridge.bridge.source_follower import SourceFollower, choose_source
from pose_bridge.calibration.capture.collector import Collector
from pose_bridge.calibration.capture.folder_writer import CaptureFolder
from pose_bridge.calibration.capture.pixels import Topics
from pose_bridge.calibration.hand_eye.motion import MIN_SAMPLES
from pose_bridge.calibration.images.board import parse_board
from pose_bridge.calibration.images.capture_folder import INTRINSICS
from pose_bridge.calibration.images.folder import MAX_PICTURES
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.cell import load_cell
from pose_bridge.cell.values import topic_name
from pose_bridge.cli.options.bags import add_bag_options, given_bag, require_one_input
from pose_bridge.cli.options.common import importing_ros, note
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.document import Entry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", help="the cell file, whose source gives the robot's pose")
    parser.add_argument("--image", required=True, metavar="TOPIC", help="Image or CompressedImage")
    parser.add_argument("--board", required=True, help="such as chess:9x6:25mm")
    parser.add_argument("--output", required=True, type=Path, metavar="DIR")
    parser.add_argument("--source", metavar="NAME", help="needed if the cell has several")
    parser.add_argument("--camera-info", metavar="TOPIC", help="default: the one beside --image")
    parser.add_argument(
        "--count", type=int, default=MAX_PICTURES, metavar="N", help="end at so many, or at Ctrl-C"
    )
    add_bag_options(parser)
    parser.set_defaults(ros_arguments=[])


def run(arguments: argparse.Namespace) -> None:
    require_one_input(arguments)
    cell, board = load_cell(arguments.cell), parse_board(arguments.board)
    source, count = choose_source(cell, arguments.source), arguments.count
    if not 1 <= count <= MAX_PICTURES:
        raise PoseBridgeError(f"--count must be from 1 to {MAX_PICTURES}, which calibrate can read")
    image = topic_name(Entry(arguments.image, key="--image"))
    info = arguments.camera_info and topic_name(Entry(arguments.camera_info, key="--camera-info"))
    topics = Topics.beside(image, info)
    load_opencv()
    folder = CaptureFolder(arguments.output, board, source.parent, source.child, topics.rectified)
    collector = Collector(folder, board, source.timeout, note)

    def done() -> bool:
        return bool(len(folder.poses) >= count)

    if arguments.bag:
        with given_bag(arguments) as bag:
            capture_from_bag(bag, SourceFollower(cell, source), topics, collector, done)
    else:
        with importing_ros():
            from pose_bridge.node.tools.live_samples import capture_live
        note("Jog the robot, and let it rest for a second wherever the camera sees the board.")
        capture_live(
            SourceFollower(cell, source), topics, collector, done, note, arguments.ros_arguments
        )
    if not folder.poses:
        raise PoseBridgeError(f"no sample was saved: {collector.obstacle(topics.image)}")
    if not (folder.path / INTRINSICS).exists():
        note(f"No calibrated CameraInfo came on {topics.info}; the pictures will give the lens.")
    saved = f"{len(folder.poses)} sample(s) are saved."
    if len(folder.poses) < MIN_SAMPLES:
        note(f"{saved} A calibration needs {MIN_SAMPLES}: capture more, with the same --output.")
        return
    note(f"{saved} For a camera on the arm, run this next:")
    note(f"  pose-bridge calibrate --images {shlex.quote(str(folder.path))} --mount eye-in-hand")
    note("For a fixed camera, give --mount eye-to-hand.")
