"""The robot's or the camera's poses as they are given: numbers, Poses, or a reader's result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy.typing as npt

from pose_bridge.calibration.hand_eye.mount import checked_mount
from pose_bridge.calibration.hand_eye.pairing import is_stream
from pose_bridge.calibration.hand_eye.sample_files import SampleFile
from pose_bridge.conversion import Format, convert, get_format
from pose_bridge.conversion.doubts import Role, table_doubts, without_fit
from pose_bridge.conversion.formats import ROS, formats_of
from pose_bridge.conversion.saved.pose_table import PoseTable
from pose_bridge.conversion.saved.robot_poses import RobotPoses
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose
from pose_bridge.geometry.kinds import first_item
from pose_bridge.geometry.ops import ARRAY, Array, as_floats, require_finite
from pose_bridge.geometry.pose import pose_rows

GivenPoses: TypeAlias = "npt.ArrayLike | Sequence[Pose] | RobotPoses | PoseTable"


def stated_format(name: str | Format) -> Format | None:
    """None for `auto`."""
    return None if isinstance(name, str) and name.strip().lower() == "auto" else get_format(name)


@dataclass(frozen=True)
class Side:
    """The checked poses of the robot or of the camera."""

    name: str
    poses: RobotPoses
    """Their format is None if it is still to be found."""
    format_is_fixed: bool
    """True for Poses, which no other format can read."""

    @classmethod
    def of(
        cls,
        name: str,
        given: GivenPoses,
        format: str | Format | None,
    ) -> "Side":
        """`format` is needed unless the poses have their own, and must agree with that."""
        with located(name):
            poses, stated = _as_read(given), stated_format(format) if format else None
            if stated and poses.format and not stated.same_meaning(poses.format):
                raise PoseBridgeError(
                    f"the poses are in format {poses.format.name}, but `{name}_format` is "
                    f"{stated.name}; leave it out"
                )
            if not (format or poses.format):
                raise PoseBridgeError(f"the poses state no format; give `{name}_format`")
            poses = replace(poses, format=poses.format or stated)
            if poses.format:
                convert(poses.values, poses.format, ROS)
            if poses.format and poses.layout:
                poses.layout.require_units(poses.format)
        return cls(name, poses, isinstance(first_item(given), Pose))

    def doubts(self) -> list[str]:
        """The reader's notes, and the doubts about the units."""
        poses = self.poses
        units = table_doubts(poses.values, poses.format, Role.REACH) if poses.format else []
        found = [*poses.notes, *(without_fit(units) if self.format_is_fixed else units)]
        return [f"{self.name}: {doubt}" for doubt in found]

    def require_units(self, found: Format) -> None:
        """Refuse a format that was found by fitting, if a table's header names other units."""
        if self.poses.layout:
            with located(f"{self.name}: with the camera as stated, {found.name} fits"):
                self.poses.layout.require_units(found)


def are_streams(robot: Side, camera: Side) -> bool:
    """Whether both have times, and the robot's are dense enough to be paired by them."""
    times = robot.poses.times
    return times is not None and camera.poses.times is not None and is_stream(times)


def unpacked(
    robot: "GivenPoses | SampleFile", camera: "GivenPoses | None", mount: str | None
) -> tuple[GivenPoses, GivenPoses, str]:
    """The robot's poses, the camera's and the mount. A SampleFile holds all three."""
    if not isinstance(robot, SampleFile):
        if camera is None:
            raise PoseBridgeError("give the camera's poses too; only a SampleFile holds both")
        return robot, camera, checked_mount(mount)
    if camera is not None:
        raise PoseBridgeError("a SampleFile holds the camera's poses too; give no others")
    if mount and mount != robot.mount:
        raise PoseBridgeError(f"the samples were read as {robot.mount}, but `mount` is {mount}")
    hand, seen = (
        [Pose.unchecked(row) for row in rows.tolist()]
        for rows in (robot.base_T_hand, robot.camera_T_target)
    )
    return hand, seen, robot.mount


def ambiguous_mount(robot: object) -> list[str]:
    """The doubt about a sample file that does not name its mount, if that is what was given."""
    if isinstance(robot, SampleFile) and not robot.mount_is_checkable:
        return [f"these samples fit either mount, so check that it is {robot.mount}"]
    return []


def _as_read(given: Any) -> RobotPoses:
    """Any of the forms of `GivenPoses`, as a reader would return it."""
    if isinstance(given, PoseTable):
        given = RobotPoses(given.values, given.format, (), given.times, given.layout, given.notes)
    if isinstance(given, RobotPoses):
        return replace(given, values=_table(given.values))
    if isinstance(first_item(given), Pose):
        return RobotPoses(pose_rows(given), ROS)
    return RobotPoses(_table(given), None)


def _table(values: npt.ArrayLike) -> Array:
    table = as_floats(values, "the poses")
    if table.ndim == 3 and table.shape[1:] in ((4, 4), (3, 4)):
        table = table.reshape(len(table), table.shape[1] * 4)
    if table.ndim != 2 or not formats_of(table.shape[1]):
        raise PoseBridgeError(f"expected one pose a row, got shape {table.shape}")
    require_finite(list(table.T), ["a value"] * table.shape[1], ARRAY)
    return table
