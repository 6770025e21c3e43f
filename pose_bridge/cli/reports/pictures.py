"""What `calibrate --images` adds to the report."""

import numpy as np

from pose_bridge.calibration.images.procedure import PictureCalibration
from pose_bridge.cli.inputs.calibrate_images import FromPictures


def findings(found: FromPictures) -> list[str]:
    result, names = found.result, [one.path.name for one in found.sightings]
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


def as_json(found: FromPictures) -> dict[str, object]:
    result, check = found.result, found.result.stated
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
            for row, one in enumerate(found.sightings)
        ],
    }
