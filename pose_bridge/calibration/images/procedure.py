"""Hand-eye calibration from the corners in pictures.

The solver for tables settles the robot's convention, turned boards and outliers, on poses that the
pictures give alone. Its answer is then refined on the corners.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.hand_eye import verdict
from pose_bridge.calibration.hand_eye.assessment import scale_finding
from pose_bridge.calibration.hand_eye.closed_form import errors, sizes
from pose_bridge.calibration.hand_eye.motion import ADVICE, MIN_SAMPLES, missing_motion
from pose_bridge.calibration.hand_eye.mount import as_equation
from pose_bridge.calibration.hand_eye.procedure import Calibration, calibrate
from pose_bridge.calibration.hand_eye.solver import Fit, solve_hand_eye
from pose_bridge.calibration.hand_eye.uncertainty import Scale, Uncertainty
from pose_bridge.calibration.images.adjustment import Adjustment, Freedom, adjust
from pose_bridge.calibration.images.board import Board, Corners
from pose_bridge.calibration.images.lens import Lens
from pose_bridge.calibration.images.lens_check import LensCheck, check_lens
from pose_bridge.calibration.images.scene import SCALE, RobotSamples, Scene, Views, X
from pose_bridge.calibration.images.search import Sighting
from pose_bridge.calibration.images.start import POSES_ONLY, locate, pictures_alone, plain_lens
from pose_bridge.conversion import Format, to_pose
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose, batch
from pose_bridge.geometry.ops import Array, as_floats

_LOOSE_FOCAL = 0.03  # Relative doubt in the focal length. Boards seen face on leave it open.
_FOCAL_LENGTHS = (1.0, 0.7, 1.4, 0.5, 2.0, 2.8, 4.0)  # In picture widths, likeliest first.
_MOST_PIXELS = 0.005  # Of the picture's width: the largest typical miss of the corners.


@dataclass(frozen=True, eq=False)
class PictureCalibration:
    calibration: Calibration
    """The hand-eye result. Its rows count all the pictures, those without a board too."""
    lens: Lens
    """The intrinsics that the pose goes with."""
    stated: LensCheck | None
    """How the stated intrinsics fit, if there were any."""
    corner_errors: Array
    """For each of `calibration.rows`: the pixels by which its corners are missed, as an RMS."""
    sightings: Sequence[Sighting] = ()
    """From files: each picture, with the corners that were found in it. The rows count these."""
    parent: str | None = None
    child: str | None = None
    """From a capture that names them: `pose` is that of the frame `child` in `parent`."""

    @property
    def pose(self) -> Pose:
        """The camera, in the hand's frame (eye-in-hand) or the base's (eye-to-hand)."""
        return self.calibration.pose

    def __repr__(self) -> str:
        origin = "as stated" if self.stated and self.stated.kept else "fitted"
        lens = "fx {:.1f}, fy {:.1f}, cx {:.1f}, cy {:.1f}".format(*self.lens.values[:4])
        return (
            f"Picture{self.calibration!r}\n  intrinsics, {origin}: {lens}\n"
            f"  corners: missed by {np.median(self.corner_errors):.2f} pixels"
        )


def calibrate_pictures(
    robot: npt.ArrayLike,
    corners: Sequence[Corners | None],
    board: Board,
    size: tuple[int, int],
    *,
    robot_format: str | Format,
    mount: str,
    lens: Lens | None = None,
    keep_lens: bool = False,
    fit_scale: bool = False,
    along_axis_mm: float | None = None,
    max_scatter_mm: float | None = None,
) -> PictureCalibration:
    """Calibrate from a row of base_T_hand for each picture, and its corners from `find_board`.

    `size` is the pictures' width and height. A stated `lens` is kept if the pictures agree with
    it, or with `keep_lens`; otherwise it is refitted. The rest is as for `calibrate`.
    """
    table = np.atleast_2d(as_floats(robot, "the robot's poses"))
    if len(table) != len(corners):
        raise PoseBridgeError(f"{len(table)} robot poses, but {len(corners)} pictures")
    rows = np.flatnonzero([found is not None for found in corners])
    if len(rows) < MIN_SAMPLES:
        raise PoseBridgeError(
            f"the board {board} was found in {len(rows)} of {len(corners)} pictures, and "
            f"{MIN_SAMPLES} are the least; {board.counting}"
        )
    if keep_lens and not lens:
        raise PoseBridgeError(
            "there are no intrinsics to keep; give `lens`, or leave out `keep_lens`"
        )
    if lens and lens.size and lens.size != size:
        raise PoseBridgeError(
            f"the intrinsics are for pictures of {lens.size[0]} x {lens.size[1]} pixels, but these "
            f"have {size[0]} x {size[1]}"
        )
    seen = [found for found in corners if found is not None]
    options = (robot_format, mount, keep_lens, fit_scale, along_axis_mm, max_scatter_mm)
    stated = replace(lens, size=size) if lens else None
    result = _Procedure(table[rows], seen, board, size, stated, *options).run()
    turned = {int(rows[row]): angle for row, angle in result.calibration.turned.items()}
    return replace(result, calibration=replace(result.calibration, rows=rows, turned=turned))


@dataclass
class _Procedure:
    robot: Array
    corners: list[Corners]
    board: Board
    size: tuple[int, int]
    stated: Lens | None
    robot_format: str | Format
    mount: str
    keep_lens: bool
    fit_scale: bool
    along_axis: float | None
    max_scatter: float | None

    def run(self) -> PictureCalibration:
        scene, rough = self._start()
        turned = self._turn_back(rough.turned)
        if turned:
            scene = locate(self.board, self.corners, scene.lens, None)
            rough = self._solved(scene, rough)
        free = self._adjusted(scene, rough, Freedom())
        # With the lens that the robot helps to find, other samples may prove to be the outliers.
        scene = self._located(free.scene, scene)
        before, rough = rough, self._solved(scene, rough)
        if (before.fit.inliers != rough.fit.inliers).any():
            free = self._adjusted(scene, rough, Freedom())

        check, reference = None, free
        if self.stated:
            scene = locate(self.board, self.corners, self.stated, free.scene.shape)
            held = self._adjusted(scene, rough, Freedom(lens=False))
            check = check_lens(self._views(rough), self._robot(rough), held, free, self.keep_lens)
            reference = held if check.kept else free
        deviation = float(np.sqrt(reference.covariance[SCALE, SCALE]))
        scale = Scale(reference.scene.scale, deviation, self.fit_scale)
        final = reference.scene
        if not self.fit_scale:  # A free lens would bend to hide a wrong scale.
            loose = reference is free and not scale.differs
            freedom = Freedom(loose, loose, False, rough.fit.given_axis)
            start = replace(final, scale=1.0)
            final = adjust(start, self._views(rough), self._robot(rough), freedom).scene

        scene = self._located(final, scene)
        fit = self._fit(rough, scene, final, reference, scale)
        self._require_sound(fit)
        pixels = Views(self.board, self.corners).rms(scene)
        return PictureCalibration(replace(rough, fit=fit, turned=turned), final.lens, check, pixels)

    def _start(self) -> tuple[Scene, Calibration]:
        lens = plain_lens(self.board, self.corners, self.size)
        if self.stated and 0.7 < self.stated.values[0] / lens.values[0] < 1.4:
            lens = self.stated
        alone = pictures_alone(self.board, self.corners, lens)
        scene, focal = alone.scene, alone.scene.lens.values[0]
        pixels = float(np.median(Views(self.board, self.corners).rms(scene)))
        if not pixels < _MOST_PIXELS * max(self.size):
            raise PoseBridgeError(
                f"no lens fits these pictures: the corners are missed by {pixels:.1f} pixels. The "
                "board must be flat and evenly spaced, the zoom fixed, and the lens no fisheye"
            )
        if np.sqrt(alone.covariance[0, 0]) > _LOOSE_FOCAL * focal:
            # Only the robot's travel can tell the focal length, so several are tried.
            lenses = [Lens.plain(share * max(self.size), self.size) for share in _FOCAL_LENGTHS]
            for other in filter(None, [self.stated, *lenses]):
                with suppress(PoseBridgeError):
                    tried = locate(self.board, self.corners, other, None)
                    return tried, self._from_poses(tried)
        return scene, self._from_poses_or_refusal(scene)

    def _from_poses_or_refusal(self, scene: Scene) -> Calibration:
        """`_from_poses`, but a refusal names the squares' size if that is far off, and no unit."""
        try:
            return self._from_poses(scene)
        except PoseBridgeError as error:
            refusal = error
        for factor in 0.5, 2.0:
            try:
                fit = self._from_poses(replace(scene, scale=factor)).fit
            except PoseBridgeError:
                continue
            if not 0.7 < (scale := factor * fit.scale.value) < 1.4:
                stated = 1000.0 * self.board.square
                raise PoseBridgeError(
                    f"the squares seem to be {scale * stated:.1f} mm, not {stated:g}; measure them "
                    "and correct `board`, or else check the robot's unit of length"
                )
        raise refusal

    def _from_poses(self, scene: Scene) -> Calibration:
        return calibrate(
            self.robot,
            scene.camera_T_board,
            robot_format=self.robot_format,
            camera_format="ros",
            mount=self.mount,
            max_scatter_mm=self.max_scatter,
            fit_scale=True,
            along_axis_mm=self.along_axis,
            square_mm=1000.0 * self.board.square,
            camera_is_certain=True,
        )

    def _solved(self, scene: Scene, rough: Calibration) -> Calibration:
        """Fit the board's poses again, now that the robot's convention is settled."""
        hand = np.asarray(rough.base_T_hand)
        fit = solve_hand_eye(
            hand, scene.seen, self.mount, fit_scale=True, along_axis_mm=self.along_axis
        )
        enough = fit.inliers.sum() >= max(MIN_SAMPLES, 2 * len(hand) / 3)
        if not enough or missing_motion(hand[fit.inliers], self.along_axis is not None):
            fit = replace(fit, inliers=rough.fit.inliers)
        return replace(rough, fit=fit)

    def _turn_back(self, turned: dict[int, int]) -> dict[int, int]:
        for row, angle in turned.items():
            if angle // 90 not in self.board.quarter_turns:
                raise PoseBridgeError(
                    f"the board lies turned by {angle} degrees in some pictures, which its "
                    "symmetry does not explain; fix it so that it cannot move"
                )
            self.corners[row] = self.corners[row].turned_back(self.board, angle // 90)
        return turned

    def _located(self, fitted: Scene, start: Scene) -> Scene:
        """The board in every picture, through the fitted lens, with no help from the robot."""
        scene = replace(fitted, seen=start.seen)
        return adjust(scene, Views(self.board, self.corners), None, POSES_ONLY).scene

    def _views(self, rough: Calibration) -> Views:
        return Views(self.board, [self.corners[row] for row in np.flatnonzero(rough.fit.inliers)])

    def _robot(self, rough: Calibration) -> RobotSamples:
        return RobotSamples(np.asarray(rough.base_T_hand)[rough.fit.inliers], self.mount)

    def _adjusted(self, scene: Scene, rough: Calibration, freedom: Freedom) -> Adjustment:
        fit = rough.fit
        x, y = np.array(fit.pose.values), np.array(fit.target.values)
        start = replace(scene, seen=scene.seen[fit.inliers], x=x, y=y, scale=fit.scale.value)
        freedom = freedom._replace(axis=fit.given_axis)
        return adjust(start, self._views(rough), self._robot(rough), freedom)

    def _fit(
        self, rough: Calibration, alone: Scene, final: Scene, reference: Adjustment, scale: Scale
    ) -> Fit:
        a = as_equation(np.asarray(rough.base_T_hand), self.mount)
        misses = sizes(errors(a, final.x, alone.camera_T_board, final.y))
        offset = batch.difference(reference.scene.x[None], final.x)[0]
        freedom = max(float(reference.redundancy[1:].mean()), 2.0)
        return replace(
            rough.fit,
            pose=to_pose(final.x, "ros"),
            target=to_pose(final.y, "ros"),
            residuals=misses * [1000.0, 180.0 / np.pi],
            scale=scale,
        ).with_uncertainty(Uncertainty(reference.covariance[X, X], offset, freedom))

    def _require_sound(self, fit: Fit) -> None:
        limit = self.max_scatter or verdict.MAX_SCATTER_MM
        if not verdict.fits(fit.scatter_mm, fit.scatter_deg, limit):
            advice = f"`max_scatter_mm` accepts more than {limit:g} mm"
            if fit.scale.differs and not fit.scale.applied:
                finding = scale_finding(fit.scale, 1000.0 * self.board.square)
                advice = f"{finding}; correct `board`, or give `fit_scale`"
            elif self.keep_lens:
                advice = "leave out `keep_lens` to have them fitted"
            raise PoseBridgeError(
                f"the samples scatter by {fit.scatter_mm:.1f} mm and {fit.scatter_deg:.2f} "
                f"degrees; {advice}"
            )
        if fit.uncertainty and not fit.uncertainty.noise_mm <= max(limit, verdict.MAX_SCATTER_MM):
            raise PoseBridgeError(
                f"these pictures fix the camera only to {fit.uncertainty.noise_mm:.0f} mm; add "
                f"poses, and {ADVICE}"
            )
