"""Hand-eye calibration from picture files, in one call."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from pose_bridge.calibration.hand_eye.given_poses import GivenPoses, Side, stated_format
from pose_bridge.calibration.hand_eye.mount import checked_mount
from pose_bridge.calibration.images import capture_folder as captured
from pose_bridge.calibration.images.board import Board, parse_board
from pose_bridge.calibration.images.folder import Pairs, list_pictures, pair, remark
from pose_bridge.calibration.images.lens import Lens
from pose_bridge.calibration.images.lens_file import read_lens
from pose_bridge.calibration.images.procedure import PictureCalibration, calibrate_pictures
from pose_bridge.calibration.images.search import Sighting, common_size, search
from pose_bridge.conversion import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.saved.poses import verdict_doubts
from pose_bridge.conversion.saved.stored import EYE_IN_HAND
from pose_bridge.conversion.saved.whole_file import natural_key
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError


def calibrate_images(
    images: str | Path | Sequence[str | Path],
    robot: "GivenPoses | None" = None,
    *,
    mount: str,
    board: str | Board | None = None,
    robot_format: str | Format | None = None,
    lens: str | Path | Lens | None = None,
    keep_lens: bool = False,
    fit_scale: bool = False,
    along_axis_mm: float | None = None,
    max_scatter_mm: float | None = None,
    progress: bool = False,
    on_skip: Callable[[str], None] | None = None,
) -> PictureCalibration:
    """Find a camera's pose from a folder of pictures of a board, or from a list of their files.

    A folder that `pose-bridge capture` wrote needs only `mount`. Other pictures need `board`, and
    in `robot` a pose for each, in any form that `calibrate` takes. `lens` is the intrinsics or
    their file; they are refitted if the pictures disagree, unless `keep_lens` says otherwise.

    Files that are left out are named in a warning, or else in a line that `on_skip` is given.
    `progress` shows a bar on a terminal.
    """
    checked_mount(mount)
    folder, pictures = _listed(images)
    capture = captured.read_capture(folder) if folder else None
    if not (board := board or (capture.board if capture else None)):
        raise PoseBridgeError("give `board`, such as chess:9x6:25mm; only a capture names its own")
    board = board if isinstance(board, Board) else parse_board(str(board))
    side = None
    if robot is not None:
        side = Side.of("robot", robot, robot_format)
        if called_by_user():
            warn(*side.doubts())
        if side.poses.files:  # A folder of poses was read in this order.
            pictures.sort(key=natural_key)
        pairs = pair(pictures, side.poses)
    elif folder and capture:
        pairs = _captured_pairs(folder, pictures, robot_format)
    else:
        raise PoseBridgeError("give `robot`, a pose for each picture; only a capture holds its own")
    lens = _lens(lens, folder / captured.INTRINSICS if folder and capture else None)

    report = on_skip or warn
    for line in pairs.remarks:
        report(line)
    if not pairs.pictures:
        raise PoseBridgeError(f"{folder}: no picture has a row in {captured.POSES}")
    sightings = _sightings(pairs.pictures, board, progress)
    empty = [one.path for one in sightings if not one.corners]
    for line in remark("Skipped with their poses, as no board was found", empty):
        report(line)

    result = calibrate_pictures(
        pairs.robot,
        [one.corners for one in sightings],
        board,
        common_size(sightings),
        robot_format=(side.poses.format or "auto") if side else ROS,
        mount=mount,
        lens=lens,
        keep_lens=keep_lens,
        fit_scale=fit_scale,
        along_axis_mm=along_axis_mm,
        max_scatter_mm=max_scatter_mm,
    )
    if side:
        side.require_units(result.calibration.robot_format)
    if called_by_user():
        warn(*verdict_doubts(result.calibration.assessment.grade))
    if capture:
        # The capture's frames are those of its own poses, and others may be of another tool.
        parent = capture.flange if mount == EYE_IN_HAND else capture.base
        result = replace(result, parent=None if side else parent, child=capture.camera)
    return replace(result, sightings=sightings)


def _listed(images: str | Path | Sequence[str | Path]) -> tuple[Path | None, list[Path]]:
    """The folder, if one was given, and the pictures' files."""
    if isinstance(images, (str, os.PathLike)):
        return Path(images), list_pictures(Path(images))
    try:
        files = list(map(Path, images))
    except TypeError:
        raise PoseBridgeError("expected a folder, or a list of the pictures' files") from None
    if not files:
        raise PoseBridgeError("the list of pictures is empty")
    return None, files


def _captured_pairs(folder: Path, pictures: list[Path], format: str | Format | None) -> Pairs:
    if format and (stated := stated_format(format)) and not stated.same_meaning(ROS):
        raise PoseBridgeError(
            f"{folder / captured.POSES} is in format ros; leave out `robot_format`"
        )
    return captured.pair_captured(folder, pictures)


def _lens(given: str | Path | Lens | None, saved: Path | None) -> Lens | None:
    """A capture's saved intrinsics may be all zeros, from a driver that is not calibrated."""
    if given is None:
        return read_lens(saved) if saved and saved.exists() else None
    if isinstance(given, Lens):
        return given
    if not isinstance(given, (str, os.PathLike)):
        raise PoseBridgeError(f"expected a Lens or a file as `lens`, got {type(given).__name__}")
    if lens := read_lens(Path(given)):
        return lens
    raise PoseBridgeError(
        f"{given}: the camera matrix is all zeros; leave out `lens` to have them fitted"
    )


def _sightings(pictures: list[Path], board: Board, progress: bool) -> list[Sighting]:
    looks = search(pictures, board)
    if not progress:
        return list(looks)
    from tqdm import tqdm

    return list(tqdm(looks, total=len(pictures), unit="picture", leave=False, disable=None))
