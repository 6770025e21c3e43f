"""What a program holds, and the builder that a vendor's reader fills."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.text.flags import Flags, read_flags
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
UNLISTED_TARGETS = (JOINTS, COMPUTED, RELATIVE, PARTIAL)
"""Places to which the arm may move, although they give no pose."""

_MAX_NOTES = 10
_MAX_LABEL = 200
_AFTER_VARIABLE = re.compile(r"[\[{(. ].*")
_GROUP = re.compile(r"\] GP(\d)$|^PR\[(\d),")
_PULSES_ADVICE = (
    "pulse counts need an arm: give the job to fk --input or ik --input, with --robot and "
    "--pulses-per-degree"
)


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
    text: str = field(default="", compare=False, repr=False)
    """The literal, for the vendors whose points hold flags and external axes."""
    vendor: str = field(default="", compare=False, repr=False)

    @property
    def flags(self) -> Flags | None:
        """Read on demand, so that a damaged flag does not cost the pose."""
        return read_flags(self.text, self.vendor)

    @property
    def group(self) -> int:
        """A FANUC's motion group, of which the arm is the first."""
        match = _GROUP.search(self.name)
        return int(match[1] or match[2]) if match else 1


class PulsePosition(NamedTuple):
    """A Yaskawa's position, in its motors' pulses."""

    name: str
    line: int
    tool: str
    counts: tuple[float, ...]


@dataclass(frozen=True)
class Program:
    format: Format
    poses: tuple[ProgramPose, ...]
    passed_over: Mapping[str, int]
    """How many entries gave no pose, for each reason."""
    notes: tuple[str, ...] = ()
    """The line and the fault of the first poses that are damaged or in doubt."""
    pulses: tuple[PulsePosition, ...] = ()
    """Empty unless the reader was asked to keep them."""
    definitions: tuple[ProgramPose, ...] = field(default=(), repr=False)
    """Every tool and base, with the entries of zeros that `poses` leaves out."""
    unsure: frozenset[str] = field(default=frozenset(), repr=False)
    """In upper case, the tools and frames whose values depend on how the program runs."""

    def counted(self, reasons: Container[str]) -> str:
        """In words, how many entries were passed over for these reasons."""
        counts = ((why, n) for why, n in self.passed_over.items() if why in reasons)
        return ", ".join(f"{n} {why[:-1] if n == 1 else why}" for why, n in counts)

    def summary(self) -> str:
        """One line of counts, then the notes."""
        count = len(self.poses)
        vendor = f"{'an' if self.format.name == 'abb' else 'a'} {self.format.name}"
        read = [f"{count} pose{'s' * (count != 1)}"] * bool(count or not self.pulses)
        if count := len(self.pulses):
            read.append(f"{count} position{'s' * (count != 1)} in pulses")
        text = f"read {' and '.join(read)} from {vendor} program"
        if self.passed_over:
            text += f"; passed over {self.counted(self.passed_over)}"
        return "\n".join([text, *[_PULSES_ADVICE] * (PULSES in self.passed_over), *self.notes])


def variable_of(name: str) -> str:
    """A name in upper case, without its index or its member."""
    return _AFTER_VARIABLE.sub("", name.upper())


class ProgramBuilder:
    def __init__(self, format: Format, keep_pulses: bool = False) -> None:
        self._format = format
        self.keep_pulses = keep_pulses
        self.pulses: list[PulsePosition] = []
        self.unsure: set[str] = set()
        self._zeros: list[ProgramPose] = []
        self._assignments: list[tuple[str, int]] = []
        self._selected: dict[Kind, set[str]] = {"tool": set(), "base": set()}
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
        text: str = "",
    ) -> None:
        """Add a pose. A point of all zeros counts as untaught, but a tool or base may be zero."""
        if kind == "point" and not any(values):
            self.pass_over(UNTAUGHT)
            return
        name, tool, frame = name[:_MAX_LABEL], tool[:_MAX_LABEL], frame[:_MAX_LABEL]
        pose = self._format.to_pose(values)
        written = tuple(values), text, self._format.name
        self._poses.append(ProgramPose(name, line, kind, tool, frame, pose, *written))

    def add_zeros(self, name: str, line: int, kind: Kind) -> None:
        """Count an entry of a controller's list as unused. A point may still be taught in it."""
        self.pass_over(UNTAUGHT)
        self._zeros.append(ProgramPose(name, line, kind, "", "", Pose.identity()))

    def assigns(self, name: str, line: int) -> None:
        """Record that a statement gives a value to this variable, or to a part of it."""
        self._assignments.append((name, line))

    def selects(self, kind: Kind, label: str) -> None:
        """Record that a statement chooses the tool or the base of the moves that follow it."""
        self._selected[kind].add(label.upper())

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

    def program(self, branches: bool = False) -> Program:
        """`branches` says that the statements may run in another order than they are written."""
        poses = tuple(sorted(self._poses, key=lambda pose: pose.line))
        definitions = (*(pose for pose in poses if pose.kind != "point"), *self._zeros)
        constants = {f"LINE {row.line}": row.pose.values for row in definitions}
        changed = (name for name, line in self._assignments if f"LINE {line}" not in constants)
        unsure = self.unsure | set(map(variable_of, changed))
        for labels in self._selected.values():
            if branches and len({constants.get(label, label) for label in labels}) > 1:
                unsure |= labels
        return Program(
            self._format,
            poses,
            dict(self._passed_over),
            tuple(self._notes),
            tuple(self.pulses),
            definitions,
            frozenset(unsure),
        )
