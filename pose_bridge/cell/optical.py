"""A calibration is of a camera's optical frame, whatever the cell's entry is called."""

from pose_bridge.cell.model import FixedFrame
from pose_bridge.geometry import FrameTree, Pose

_OPTICAL_TURN = (-0.5, 0.5, -0.5, 0.5)  # From x forward and z up, to z forward and y down.
_SAME_TURN = 0.999  # The cosine of half of 5 degrees, by which a factory's calibration may differ.


class OpticalFrames:
    """Finds the calibrations that name no frame, and have an optical frame below their entry's."""

    def __init__(self, tree: FrameTree) -> None:
        self._tree = tree
        self._optical: set[str] = set()
        self.calibrations: dict[str, FixedFrame] = {}
        """The cell's, by child."""

    def note_change(self, child: str) -> None:
        self._optical.discard(child)
        if self._tree.parent(child) and _is_optical(child, self._tree.link(child)):
            self._optical.add(child)

    def mistake(self, child: str) -> str | None:
        """Why this frame's calibration cannot be trusted for the frames below it."""
        entry = self.calibrations.get(child)
        if not (entry and entry.unnamed) or _is_optical(child, None):
            return None
        below = sorted(
            each for each in self._optical - {child} if self._calibration_of(each) == child
        )
        if not below:
            return None
        choices = " or ".join(f"'measured_at: {frame}'" for frame in below[:5])
        return (
            f"the file of the frame {child} does not say which frame was calibrated, and an "
            f"optical frame hangs below it; name the frame of the calibration's pictures with "
            f"{choices}, or say 'measured_at: {child}' if the file truly holds that frame's pose"
        )

    def _calibration_of(self, frame: str) -> str | None:
        return next(
            (each for each in self._tree.ancestry(frame) if each in self.calibrations), None
        )


def _is_optical(name: str, link: object) -> bool:
    """By REP 103's suffix, or by its turn."""
    turn = link.quaternion_xyzw if isinstance(link, Pose) else (0.0,) * 4
    cosine = sum(a * b for a, b in zip(turn, _OPTICAL_TURN, strict=True))
    return "optical" in name.lower() or abs(cosine) > _SAME_TURN
