"""What `calibrate` prints."""

import math

import numpy as np
import yaml

from pose_bridge.calibration import Calibration
from pose_bridge.calibration.hand_eye.assessment import scale_finding
from pose_bridge.calibration.hand_eye.motion import axis_text
from pose_bridge.calibration.hand_eye.ranking import vendors_of
from pose_bridge.calibration.hand_eye.verdict import scatter, with_vendors
from pose_bridge.calibration.hand_eye.writer import summary
from pose_bridge.calibration.images.procedure import PictureCalibration
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.saved.stored import EYE_IN_HAND


def findings(result: Calibration, *, auto: bool, streams: bool) -> list[str]:
    fit, outliers = result.fit, result.outliers
    lines = [f"Robot format: {with_vendors(result.robot_format)}"]
    if auto:
        lines.append("  The best readings, and the scatter of their best two thirds:")
        lines += [f"  {r.robot_format.name:<24}{scatter(r)}" for r in result.ranking[:4]]
    if result.indistinguishable:
        others = " or ".join(map(with_vendors, result.indistinguishable[:4]))
        lines.append(
            f"The data cannot tell it from {others}. To settle that, add poses that move the "
            "tool and change all three angles."
        )
    origin = "flange" if result.mount == EYE_IN_HAND else "base"
    reach = 1000 * math.hypot(*result.pose.position)
    lines += [
        f"Scatter: {fit.scatter_mm:.2f} mm and {fit.scatter_deg:.2f} degrees, over "
        f"{len(result.rows) - len(outliers)} of {len(result.rows)} samples",
        f"Outliers (rows from 0): {_listed(outliers) or 'none'}",
        *_turned(result.turned),
        _scale(result),
        f"Uncertainty: {_bounds(fit.uncertainty_mm, fit.uncertainty_deg)} (one standard deviation)",
        f"The camera is {reach:.0f} mm from the {origin}'s origin.",
    ]
    if fit.given_axis is not None:
        lines.append(
            f"Its coordinate along {axis_text(fit.given_axis)} in that frame is the one you gave; "
            "any error in it comes on top."
        )
    return [*lines, _latency(result.latency)] if streams else lines


def conclusion(result: Calibration) -> list[str]:
    """The report's last lines."""
    (grade, advice), (mm, degrees) = result.assessment, result.fit.region_95
    return [
        f"Verdict: {grade}. With 95% confidence the camera is within {_bounds(mm, degrees)} "
        "of this pose.",
        f"To improve it most, {advice}.",
    ]


def _bounds(mm: float, degrees: float) -> str:
    """A bound that rounded to zero would claim that the pose is exact."""
    return f"{max(mm, 0.01):.2f} mm and {max(degrees, 0.01):.2f} degrees"


def _listed(rows: list[int]) -> str:
    return ", ".join(map(str, rows[:20])) + (", ..." if len(rows) > 20 else "")


def _turned(turned: dict[int, int]) -> list[str]:
    return [
        f"Board seen turned by {angle} degrees, and turned back (rows from 0): "
        + _listed([row for row in turned if turned[row] == angle])
        for angle in sorted(set(turned.values()))
    ]


def _scale(result: Calibration) -> str:
    scale = result.fit.scale
    line = f"Scale: {scale.value:.4f} +/- {scale.deviation:.4f}"
    line += ", applied" if scale.applied else ", not applied"
    if scale.differs:
        return f"{line}; {scale_finding(scale, result.square_mm)}"
    return f"{line}; it agrees with 1"


def _latency(latency: float | None) -> str:
    if latency is None:
        return "Time offset: too little moves while the camera looks to tell; none was applied."
    late, key = ("camera", "target") if latency >= 0.0 else ("robot", "source")
    return (
        f"Time offset: the {late}'s stamps are late; give its {key} 'latency: {abs(latency):.3f}'."
    )


def cell_lines(
    result: Calibration, pose: dict[str, object], parent: str | None, child: str | None
) -> str:
    """YAML for the cell file. `pose` holds the key `file`, or `format` and `pose`."""
    frame = {"parent": parent or ("tool0" if result.mount == EYE_IN_HAND else "base"), **pose}
    content = {"frames": {child or "camera_optical_frame": frame}}
    return (
        "# For the cell file. If the camera's driver publishes this frame, name the driver's root\n"
        "# frame in its place, and add 'measured_at:' with this frame's name. If the camera is in\n"
        "# your URDF, 'pose-bridge check CELL --urdf FILE' prints the <origin> of its mount.\n"
    ) + yaml.safe_dump(
        content, sort_keys=False, default_flow_style=False if "file" in pose else None, width=200
    ).rstrip()


def as_json(result: Calibration) -> dict[str, object]:
    fit, square = result.fit, result.square_mm
    return {
        "mount": result.mount,
        "target": ROS.from_pose(result.fit.target),
        **summary(result),
        "covariance": fit.uncertainty.mean_square.tolist() if fit.uncertainty else None,
        "apparent_square_mm": round(square * fit.scale.value, 4) if square else None,
        "given_axis": None if fit.given_axis is None else fit.given_axis.tolist(),
        "turned": [{"row": row, "degrees": angle} for row, angle in result.turned.items()],
        "advice": result.assessment.advice,
        "vendors": vendors_of(result.robot_format),
        "indistinguishable": [format.name for format in result.indistinguishable],
        "ranking": [
            {
                "format": r.robot_format.name,
                "scatter_mm": r.scatter_mm,
                "scatter_deg": r.scatter_deg,
            }
            for r in result.ranking[:10]
        ],
    }


def picture_findings(result: PictureCalibration) -> list[str]:
    names = [one.path.name for one in result.sightings]
    rows, errors = result.calibration.rows, result.corner_errors
    named = sorted([*result.calibration.outliers, *result.calibration.turned])[:20]
    files = ", ".join(f"row {row} is {names[row]}" for row in named)
    return [
        *([f"Files: {files}"] if named else []),
        f"Pictures: {len(rows)} of {len(names)} show the board. Its corners fit to "
        f"{np.median(errors):.2f} pixels, and to {errors.max():.2f} in the worst, "
        f"{names[rows[errors.argmax()]]}",
        *_intrinsics(result),
    ]


def _intrinsics(result: PictureCalibration) -> list[str]:
    check = result.stated
    values = "fx {:.1f}, fy {:.1f}, cx {:.1f}, cy {:.1f}".format(*result.lens.values[:4])
    lines = [f"Intrinsics, {'as stated' if check and check.kept else 'fitted'}: {values}"]
    if check and (check.fits_badly or not check.kept):
        how = "fit badly" if check.fits_badly else "are close, but measurably off"
        lines.append(
            f"The stated intrinsics {how}: they miss the corners by {check.pixels[0]:.2f} pixels "
            f"and the robot by {check.scatter_mm[0]:.2f} mm, against {check.pixels[1]:.2f} and "
            f"{check.scatter_mm[1]:.2f} for fitted ones."
        )
    if not (check and check.kept):
        lines.append(
            "The pose holds for the fitted intrinsics: write them for the camera's driver with "
            "--intrinsics-output" + (", or give --keep-intrinsics." if check else ".")
        )
    return lines


def pictures_json(result: PictureCalibration) -> dict[str, object]:
    check = result.stated
    rows, residuals = result.calibration.rows.tolist(), result.calibration.fit.residuals.tolist()
    errors = {
        row: {"corner_error_px": pixels, "error_mm": mm, "error_deg": degrees}
        for row, pixels, (mm, degrees) in zip(
            rows, result.corner_errors.tolist(), residuals, strict=True
        )
    }
    return {
        "intrinsics": {
            "camera_matrix": result.lens.matrix.tolist(),
            "distortion": result.lens.distortion.tolist(),
            "size": result.lens.size,
            "fitted": not (check and check.kept),
            "stated_fit_badly": check.fits_badly if check else None,
        },
        "pictures": [
            {"name": one.path.name, "corners": len(one.corners or ()), **errors.get(row, {})}
            for row, one in enumerate(result.sightings)
        ],
    }
