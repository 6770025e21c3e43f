"""Look for a board in many files at once."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pose_bridge.calibration.images.board import Board, Corners, Grey
from pose_bridge.calibration.images.detect import find_board
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.errors import PoseBridgeError

MAX_MEGAPIXELS = 100
_THUMBNAIL = 360  # Pixels.
_MOST_THREADS = 8


@dataclass(frozen=True, eq=False)
class Sighting:
    path: Path
    size: tuple[int, int]
    """Width and height."""
    corners: Corners | None
    thumbnail: Grey

    def __repr__(self) -> str:
        return f"<Sighting: {len(self.corners or ())} corners in {self.path.name}>"


def read_grey(path: Path) -> Grey:
    """The pixels as the sensor gave them: a note that the camera was held turned is ignored."""
    cv2 = load_opencv()
    try:
        data = np.fromfile(path, np.uint8)
        image = cv2.imdecode(data, cv2.IMREAD_ANYDEPTH | cv2.IMREAD_IGNORE_ORIENTATION)
    except OSError as error:
        raise PoseBridgeError(f"{path}: cannot read it: {error.strerror}") from None
    except cv2.error:
        image = None
    if image is None:
        raise PoseBridgeError(f"{path}: this picture is damaged, or is no picture")
    if image.size > MAX_MEGAPIXELS * 1e6:
        raise PoseBridgeError(f"{path}: too large: the limit is {MAX_MEGAPIXELS} megapixels")
    if image.dtype != np.uint8:  # A sensor of 10 or 12 bits fills only a part of 16.
        image = cv2.normalize(image, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
    return np.asarray(image)


def search(paths: Sequence[Path], board: Board) -> Iterator[Sighting]:
    """A Sighting for each path, in order. OpenCV releases Python's lock, so threads are enough."""
    cv2 = load_opencv()

    def look(path: Path) -> Sighting:
        image = read_grey(path)
        size = image.shape[1], image.shape[0]
        small = [max(round(side * _THUMBNAIL / max(size)), 1) for side in size]
        thumbnail = cv2.resize(image, small, interpolation=cv2.INTER_AREA)
        return Sighting(path, size, find_board(image, board), thumbnail)

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield from pool.map(look, paths)
    finally:
        pool.shutdown(cancel_futures=True)


def common_size(sightings: Sequence[Sighting]) -> tuple[int, int]:
    """The one size of the pictures that show the board. Mixed sizes are refused."""
    first, *others = [one for one in sightings if one.corners] or sightings[:1]
    for other in others:
        if other.size != first.size:
            raise PoseBridgeError(
                f"{other.path} has {other.size[0]} x {other.size[1]} pixels, but "
                f"{first.path.name} has {first.size[0]} x {first.size[1]}; all must come from one "
                "camera, at one resolution"
            )
    return first.size
