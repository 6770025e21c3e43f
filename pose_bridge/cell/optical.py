"""A calibration is of a camera's optical frame, whatever the cell's entry is called."""

from itertools import takewhile

from pose_bridge.cell.model import FixedFrame
from pose_bridge.geometry import FrameTree, Pose

_OPTICAL_TURN = (-0.5, 0.5, -0.5, 0.5)  # From x forward and z up, to z forward and y down.
_SAME_TURN = 0.999  # The cosine of half of 5 degrees, by which a factory's calibration may differ.


class OpticalFrames:
    """Finds the frames through which a calibration would misplace a camera's detections."""

    def __init__(self, tree: FrameTree) -> None:
        self._tree = tree
        self._optical: set[str] = set()
        self.calibrations: dict[str, FixedFrame] = {}
        """The cell's calibrated frames, by child."""
        self.bodies: dict[str, str] = {}
        """For each camera body of which only one optical frame is calibrated, that frame."""

    def note_change(self, child: str) -> None:
        self._optical.discard(child)
        if self._tree.parent(child) and _is_optical(child, self._tree.link(child)):
            self._optical.add(child)

    def mistake(self, child: str) -> str | None:
        """Why the frames below `child` cannot be trusted, or None if they can."""
        if optical := self.bodies.get(child):
            return (
                f"{optical} is calibrated, but the camera's other frames are not; name its entry "
                f"{child}, and say 'measured_at: {optical}'"
            )
        entry = self.calibrations.get(child)
        if not (entry and entry.unnamed) or _is_optical(child, None):
            return None
        below = sorted(each for each in self._optical - {child} if self._is_part_of(child, each))
        if not below:
            return None
        choices = " or ".join(f"'measured_at: {frame}'" for frame in below[:5])
        return (
            f"the file of the frame {child} does not say which frame was calibrated, and an "
            f"optical frame hangs below it; name the frame of the calibration's pictures with "
            f"{choices}, or say 'measured_at: {child}' if the file truly holds that frame's pose"
        )

    def _is_part_of(self, camera: str, optical: str) -> bool:
        """Whether `optical` hangs under `camera`, with no joint or other calibration between.

        A moving link with the camera's prefix is no joint: some drivers publish theirs on /tf.
        """
        for frame in self._tree.ancestry(optical)[:-1]:
            if frame in self.calibrations:
                return frame == camera
            if not (isinstance(self._tree.link(frame), Pose) or _are_namesakes(frame, camera)):
                break
        return False


def camera_body(tree: FrameTree, optical: str, parent: str) -> str | None:
    """The `camera_link` above a `camera_..._optical_frame`, by REP 103's and the drivers' names."""
    above = takewhile(lambda frame: _are_namesakes(frame, optical), tree.ancestry(parent))
    bodies = (frame for frame in above if frame.endswith("_link"))
    return next(bodies, None) if _is_optical(optical, None) else None


def _are_namesakes(a: str, b: str) -> bool:
    return a.partition("_")[0] == b.partition("_")[0]


def _is_optical(name: str, link: object) -> bool:
    """Whether a frame is optical, by REP 103's suffix or by its turn from its parent."""
    turn = link.quaternion_xyzw if isinstance(link, Pose) else (0.0,) * 4
    cosine = sum(a * b for a, b in zip(turn, _OPTICAL_TURN, strict=True))
    return "optical" in name.lower() or abs(cosine) > _SAME_TURN
