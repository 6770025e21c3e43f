"""Judge a reading of the samples against the others, and word the refusal."""

from collections.abc import Sequence

from pose_bridge.calibration.hand_eye.ranking import Hypothesis, vendors_of
from pose_bridge.conversion import Format

MAX_SCATTER_MM = 20.0
_DEGREES_PER_MM = 0.25


def fits(scatter_mm: float, scatter_deg: float, max_scatter_mm: float) -> bool:
    """Whether the scatter is within the limit. Only a wider limit changes the one in degrees."""
    most_degrees = max(max_scatter_mm, MAX_SCATTER_MM) * _DEGREES_PER_MM
    return scatter_mm <= max_scatter_mm and scatter_deg <= most_degrees


def is_near(reading: Hypothesis, best: Hypothesis, times: float) -> bool:
    return reading.score <= times * best.score


def with_vendors(format: Format) -> str:
    others = [name for name in vendors_of(format) if name != format.name]
    return format.name + (f" (the same as {', '.join(others)})" if others else "")


def scatter(reading: Hypothesis) -> str:
    return f"{reading.scatter_mm:.1f} mm and {reading.scatter_deg:.2f} degrees"


def what_fits(
    readings: Sequence[Hypothesis],
    robot: Format | None,
    camera: Format,
    mount: str,
    inverted: bool | None,
) -> str:
    """Of the readings that fit about as well as the first, describe the one nearest the user's.

    `inverted` is None where the camera's poses cannot be the wrong way round.
    """

    def changes(reading: Hypothesis) -> list[str]:
        found = []
        if not (robot and robot.same_meaning(reading.robot_format)):
            found.append(f"the robot format {_renamed(robot, reading.robot_format)}")
        if not camera.same_meaning(reading.camera_format):
            found.append(f"the camera format {_renamed(camera, reading.camera_format)}")
        if reading.mount != mount and inverted is None:
            found.append(f"the other mount, {reading.mount}")
        elif reading.mount != mount:
            # Either change gives the same equation, so no data can tell them apart.
            flag = "without" if inverted else "with"
            found.append(
                f"the other mount, {reading.mount}, or else inverted camera poses "
                f"({flag} `invert_camera`); the data cannot tell these two apart"
            )
        return found

    near = [reading for reading in readings if is_near(reading, readings[0], 2.0)]
    best = min(
        near, key=lambda r: (len(changes(r)), r.camera_format.length_unit not in ("m", "mm"))
    )
    advice = f"What would fit, to {scatter(best)}: {' and '.join(changes(best))}"
    swapped = best.robot_format.same_meaning(camera) and not best.camera_format.same_meaning(camera)
    if swapped and not (robot and robot.same_meaning(camera)):
        advice += ". But that is how two swapped tables look, and they give a wrong result"
    return advice


def _renamed(stated: Format | None, found: Format) -> str:
    if stated and stated.same_layout(found):
        units = found.length_unit + f",{found.angle_unit}" * any(found.rotation.angles)
        return f"{stated.base_name}:{units} (other units)"
    return with_vendors(found)
