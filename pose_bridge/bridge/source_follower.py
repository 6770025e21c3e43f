"""One source of a cell, followed by a bridge that publishes nothing."""

from collections import deque
from dataclasses import replace

from pose_bridge.bridge.output import NoOutput
from pose_bridge.cell import Cell, Source
from pose_bridge.errors import PoseBridgeError, suggestion
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Components


def choose_source(cell: Cell, name: str | None) -> Source:
    sources = {source.name: source for source in cell.sources}
    if name is None and len(sources) == 1:
        return cell.sources[0]
    if name not in sources:
        known = suggestion(name or "", sources)
        raise PoseBridgeError(f"--source must name one of the cell's sources; {known}")
    return sources[name]


class SourceFollower(NoOutput):
    def __init__(self, cell: Cell, source: Source) -> None:
        # The cell's own node may be running, and then its frames are on TF already.
        quiet = tuple(replace(each, publish_tf=False) for each in cell.sources)
        self.cell = replace(cell, sources=quiet, targets=(), checks=())
        self.source = source
        self._poses: deque[tuple[int, Components]] = deque(maxlen=100_000)
        self._last: Pose | None = None

    def source_pose(self, name: str, stamp: int, pose: Components, on_tf: bool) -> None:
        if name == self.source.name:
            self._poses.append((stamp, pose))

    def take(self, now: int) -> list[tuple[int, Pose]]:
        """The poses since the last call. A source with `hold` repeats its last, stamped `now`."""
        poses = []
        while self._poses:
            stamp, values = self._poses.popleft()
            self._last = Pose.unchecked(values)
            poses.append((now if self.source.hold else stamp, self._last))
        return poses or ([(now, self._last)] if self._last and self.source.hold else [])
