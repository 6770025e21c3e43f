"""What a program holds, and the builder that a vendor's reader fills."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from pose_bridge.conversion.format import Format
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose

Kind = Literal["point", "tool", "base"]

JOINTS = "joint positions"
PULSES = "pulse counts"
UNTAUGHT = "untaught points"
COMPUTED = "computed poses"
RELATIVE = "relative moves"
PARTIAL = "partial poses"
MACHINE = "machine settings"
DAMAGED = "damaged poses"

_MAX_NOTES = 10
_MAX_LABEL = 200


@dataclass(frozen=True)
class ProgramPose:
    name: str
    """The variable's name; empty for a pose that is written inside a move."""
    line: int
    kind: Kind
    tool: str
    frame: str
    """`tool` and `frame` are in the program's own words, and empty where it does not say."""
    pose: Pose
    values: tuple[float, ...] = field(default=(), compare=False)
    """In the program's format, as they were written."""


@dataclass(frozen=True)
class Program:
    format: Format
    poses: tuple[ProgramPose, ...]
    passed_over: Mapping[str, int]
    """How many entries gave no pose, for each reason."""
    notes: tuple[str, ...] = ()
    """The line and the fault of the first poses that are damaged or in doubt."""

    def summary(self) -> str:
        """One line of counts, then the notes."""
        count = len(self.poses)
        vendor = f"{'an' if self.format.name == 'abb' else 'a'} {self.format.name}"
        text = f"read {count} pose{'' if count == 1 else 's'} from {vendor} program"
        if self.passed_over:
            counts = (f"{n} {why[:-1] if n == 1 else why}" for why, n in self.passed_over.items())
            text += f"; passed over {', '.join(counts)}"
        return "\n".join([text, *self.notes])


class ProgramBuilder:
    def __init__(self, format: Format) -> None:
        self._format = format
        self._poses: list[ProgramPose] = []
        self._passed_over: Counter[str] = Counter()
        self._notes: list[str] = []

    def add(
        self,
        name: str,
        line: int,
        values: Sequence[float],
        kind: Kind = "point",
        tool: str = "",
        frame: str = "",
    ) -> None:
        """Add a pose. A point of all zeros counts as untaught, but a tool or base may be zero."""
        if kind == "point" and not any(values):
            self.pass_over(UNTAUGHT)
            return
        name, tool, frame = name[:_MAX_LABEL], tool[:_MAX_LABEL], frame[:_MAX_LABEL]
        pose = self._format.to_pose(values)
        self._poses.append(ProgramPose(name, line, kind, tool, frame, pose, tuple(values)))

    def pass_over(self, reason: str) -> None:
        self._passed_over[reason] += 1

    def damaged(self, line: int, cause: str) -> None:
        self.pass_over(DAMAGED)
        self.note(line, cause)

    def note(self, line: int, cause: str) -> None:
        if len(self._notes) < _MAX_NOTES:
            self._notes.append(f"line {line}: {cause}")

    @contextmanager
    def reading(self, line: int) -> Iterator[None]:
        """Report a pose that cannot be read, and go on to the next."""
        try:
            yield
        except PoseBridgeError as error:
            self.damaged(line, str(error))

    def program(self) -> Program:
        poses = tuple(sorted(self._poses, key=lambda pose: pose.line))
        return Program(self._format, poses, dict(self._passed_over), tuple(self._notes))
