"""The folder that `capture` writes, and that `calibrate --images` reads."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

import yaml

from pose_bridge.calibration.capture.pixels import Grey
from pose_bridge.calibration.images.board import Board
from pose_bridge.calibration.images.capture_folder import (
    DESCRIPTION,
    HEADER,
    INTRINSICS,
    POSES,
    VERSION,
    VERSION_KEY,
    read_poses,
)
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.conversion import format_numbers, to_pose
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import read_text
from pose_bridge.files.output import whole_output
from pose_bridge.files.yaml_reader import read_yaml
from pose_bridge.geometry import Pose

_COLUMNS = ",".join(HEADER)


class CameraInfo(Protocol):
    width: int
    height: int
    distortion_model: str
    d: Sequence[float]
    k: Sequence[float]
    r: Sequence[float]
    p: Sequence[float]


class CaptureFolder:
    """Each sample is whole on disk before the next begins. An earlier capture is carried on."""

    def __init__(self, path: Path, board: Board, base: str, flange: str, rectified: bool) -> None:
        self.path = path
        self._rectified = rectified
        self._info: CameraInfo | None = None
        self._about = {"board": str(board), "base": base, "flange": flange, "camera": ""}
        self._about["pictures"] = "rectified" if rectified else "raw"
        self.poses: list[Pose] = []
        self._rows: list[str] = []
        if (path / DESCRIPTION).exists():
            self._resume()
        elif path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise PoseBridgeError(f"{path} holds other files; name a new or empty folder")
        numbers = (int(file.stem) for file in path.glob("*.png") if file.stem.isdecimal())
        named = (int(stem) for row in self._rows if (stem := row.partition(".")[0]).isdecimal())
        self._next = max([-1, *numbers, *named]) + 1

    def add(self, picture: Grey, camera: str, time: int, pose: Pose) -> str:
        """Save a sample, and give its picture's name."""
        if self._about["camera"] not in ("", camera):
            raise PoseBridgeError(
                f"{self.path} holds pictures of {self._about['camera']}, not {camera}"
            )
        self._about["camera"], name = camera, f"{self._next:03d}.png"
        about = {VERSION_KEY: VERSION, **self._about}
        self._write(DESCRIPTION, yaml.safe_dump(about, sort_keys=False).encode())
        if self._info:
            self._save_camera_info(self._info, self._rectified)
        self._write(name, load_opencv().imencode(".png", picture)[1].tobytes())
        values = format_numbers(pose, "ros").split()
        rows = [*self._rows, ",".join([name, f"{time / 1e9:.3f}", *values])]
        self._write(POSES, "".join(f"{row}\n" for row in [_COLUMNS, *rows]).encode())
        self._rows, self._next = rows, self._next + 1
        self.poses.append(pose)
        return name

    def set_camera_info(self, info: CameraInfo) -> None:
        """Keep the CameraInfo to save with each sample, unless it is all zeros (uncalibrated)."""
        self._info = info if info.k[0] else None

    def _save_camera_info(self, info: CameraInfo, rectified: bool) -> None:
        """Write the intrinsics. A rectified picture's are the projection's, with no distortion."""
        k, d = (info.p[0:3], info.p[4:7], info.p[8:11]), [0.0] * 5
        matrices = {
            "camera_matrix": (3, [value for row in k for value in row] if rectified else info.k),
            "distortion_coefficients": (1, d if rectified or not len(info.d) else info.d),
            "rectification_matrix": (3, info.r),
            "projection_matrix": (3, info.p),
        }
        model = "plumb_bob" if rectified else info.distortion_model or "plumb_bob"
        content = {
            "image_width": int(info.width),
            "image_height": int(info.height),
            "distortion_model": model,
            **{
                key: {"rows": rows, "cols": len(data) // rows, "data": list(map(float, data))}
                for key, (rows, data) in matrices.items()
            },
        }
        text = yaml.safe_dump(content, sort_keys=False, default_flow_style=None)
        self._write(INTRINSICS, text.encode())

    def _resume(self) -> None:
        with located(str(self.path / DESCRIPTION)):
            stored = read_yaml(self.path / DESCRIPTION)
            stored[VERSION_KEY].choice((str(VERSION),))
            for key in "board", "base", "flange", "pictures":
                if stored[key].text() != self._about[key]:
                    stored[key].fail(f"this capture's is {self._about[key]}; name another folder")
            self._about["camera"] = str(stored["camera"].value or "")
        if not (table := self.path / POSES).exists():
            return
        with located(str(table)):
            header, *self._rows = [row for row in read_text(table).split("\n") if row] or [""]
            if header != _COLUMNS:
                raise PoseBridgeError(f"expected the header {_COLUMNS}; name another folder")
        stored_poses = read_poses(self.path) if self._rows else {}
        self.poses = [
            to_pose(values, "ros")
            for name, values in stored_poses.items()
            if (self.path / name).exists()
        ]

    def _write(self, name: str, content: bytes) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        with whole_output(self.path / name, keep=False) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
