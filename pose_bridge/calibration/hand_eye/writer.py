"""Our own calibration file. conversion/saved/tool_layouts.py reads it."""

import json
from pathlib import Path

import yaml

from pose_bridge.calibration.hand_eye.procedure import Calibration
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.saved.stored import EYE_IN_HAND
from pose_bridge.conversion.saved.tool_layouts import VERSION, VERSION_KEY
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import output_kind, whole_output
from pose_bridge.geometry.tree import checked_frame_name


def summary(result: Calibration) -> dict[str, object]:
    """How well the pose is known, in plain types."""
    fit = result.fit
    mm, degrees = fit.region_95
    return {
        "robot_format": result.robot_format.name,
        "samples": len(result.rows),
        "scatter_mm": round(fit.scatter_mm, 6),
        "scatter_deg": round(fit.scatter_deg, 6),
        "uncertainty_mm": round(fit.uncertainty_mm, 6),
        "uncertainty_deg": round(fit.uncertainty_deg, 6),
        "region_95": {"mm": round(mm, 6), "deg": round(degrees, 6)},
        "scale": round(fit.scale.value, 6),
        "scale_uncertainty": round(fit.scale.deviation, 6),
        "scale_applied": fit.scale.applied,
        "verdict": result.assessment.grade,
        "outliers": result.outliers,
        "latency": None if result.latency is None else round(result.latency, 4),
    }


def write_calibration(
    result: Calibration, path: str | Path, *, parent: str | None = None, child: str | None = None
) -> None:
    """Write a file for `file:` in a cell. Frames that are named here are checked there.

    It is YAML, or JSON if the name says so. An earlier file is kept under a second name.
    """
    if not isinstance(result, Calibration):
        part = "; give its .calibration" * hasattr(result, "calibration")
        raise PoseBridgeError(f"expected a Calibration, got {type(result).__name__}{part}")
    names = {"parent": parent, "child": child}
    fit = summary(result) | {"outliers": len(result.outliers)}
    content = {
        VERSION_KEY: VERSION,
        "mount": result.mount,
        **{key: checked_frame_name(name) for key, name in names.items() if name},
        "format": ROS.name,
        "pose": [round(value, 12) + 0.0 for value in ROS.from_pose(result.pose)],
    }
    frame = "flange" if result.mount == EYE_IN_HAND else "base"
    text = f"# The camera in the robot's {frame} frame: x y z in metres, then qx qy qz qw.\n"
    text += yaml.safe_dump(content, sort_keys=False, default_flow_style=None, width=200)
    text += yaml.safe_dump({"fit": fit}, sort_keys=False)
    if calibration_kind(Path(path)) == ".json":
        text = json.dumps(content | {"fit": fit}, indent=2) + "\n"
    with whole_output(Path(path), keep=True) as file:
        file.write(text.encode())


def calibration_kind(path: Path) -> str:
    return output_kind(path, "a calibration", ".yaml", ".yml", ".json")
