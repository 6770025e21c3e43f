"""What a file of poses holds, whatever its kind."""

from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.doubts import Role, table_doubts, without_fit
from pose_bridge.conversion.programs import Program
from pose_bridge.conversion.programs.writer import program_rows
from pose_bridge.conversion.saved.stored import StoredCalibration
from pose_bridge.conversion.tables.pose_rows import Batch, PoseRows
from pose_bridge.conversion.units import unit_warning
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Array


@dataclass(frozen=True, eq=False)
class SavedPoses:
    values: Array
    """A row for each pose."""
    format: Format | None
    """The format that the file shows, or else the stated one. None if it is still to be found."""
    places: tuple[str, ...] = ()
    """Where each pose stands: a line, a key or a file."""
    notes: tuple[str, ...] = ()
    """The reader's own doubts."""
    layout: str | None = None
    """The general format that fits, where the file leaves only its unit of length open."""
    stored: StoredCalibration | None = None
    program: Program | None = None
    texts: tuple[str, ...] = field(default=(), repr=False)
    """The text of each file that was read, which may hold more than the poses, such as flags."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    """What else the file says of each pose, such as its name."""
    literals: tuple[str, ...] = field(default=(), repr=False)
    """Each pose's text, where the file is a list of such texts."""

    @property
    def kind(self) -> str:
        return f"a pose of {self.format.name}" if self.format else f"{self.values.shape[1]} numbers"

    def doubts(self, role: Role) -> list[str]:
        """The notes, and the doubts about the units."""
        if not self.format:
            return list(self.notes)
        if self.program:  # Its units are its controller's, and its small offsets are no mistake.
            far = (unit_warning(row.pose.position, nearest=0.0) for row in self.program.poses)
            return [*self.notes, *islice(filter(None, far), 1)]
        found = table_doubts(self.values, self.format, role)
        return [*self.notes, *(without_fit(found) if self.stored else found)]

    def points(self) -> "SavedPoses":
        """These poses without the tools and bases that a program holds beside its points."""
        poses = self.program.poses if self.program else ()
        rows = [number for number, row in enumerate(poses) if row.kind == "point"]
        if not (self.program and rows) or len(rows) == len(poses):
            return self
        passed_over = {**self.program.passed_over, "tool or base frames": len(poses) - len(rows)}
        program = replace(
            self.program, poses=tuple(poses[n] for n in rows), passed_over=passed_over
        )
        places = tuple(self.places[n] for n in rows)
        return replace(self, values=self.values[rows], places=places, program=program)

    def rows(self, format: Format) -> PoseRows:
        """The poses as rows, in the format that `require_format` gave."""
        if self.program:
            rows = program_rows(self.program)
        else:
            others = self.columns or ({"place": list(self.places)} if len(self.places) > 1 else {})
            columns = list(others.values())
            batch = Batch(columns, self.values, lambda row: self.places[row] if self.places else "")
            rows = PoseRows(format, list(others), [batch])
        return replace(rows, doubts=lambda: self.doubts(Role.ANY))

    def with_unit(self, unit: str | None) -> "SavedPoses":
        if unit and self.format and self.format.length_unit != unit:
            raise PoseBridgeError(
                f"the poses are in {self.format.length_unit}, but the unit given is {unit}"
            )
        if unit and self.layout and not self.format:
            return replace(self, format=get_format(f"{self.layout}:{unit}"))
        return self

    def require_format(self, unit_advice: str, format_advice: str) -> Format:
        """The format, or a refusal that advises how to give the unit or the format."""
        if self.format:
            return self.format
        if self.layout:
            advice = unit_advice.format(layout=self.layout)
            raise PoseBridgeError(f"files of this kind state no unit; {advice}")
        raise PoseBridgeError(f"the file does not say how its numbers are meant; {format_advice}")


def verdict_doubts(verdict: object) -> tuple[str, ...]:
    """The doubt about a calibration that judges its own fit to be poor."""
    return ("the calibration's own verdict is poor; calibrate again",) * (verdict == "poor")


def joined(parts: list[SavedPoses], places: list[str]) -> SavedPoses:
    """Poses of one kind, one from each place."""
    first = parts[0]
    for part, place in zip(parts, places, strict=True):
        if len(part.values) != 1:
            raise PoseBridgeError(f"{place}: expected one pose in each, got {len(part.values)}")
        if (part.kind, part.values.shape) != (first.kind, first.values.shape):
            raise PoseBridgeError(f"{place} holds {part.kind}, but {places[0]} {first.kind}")
    notes = [f"{at}: {n}" for part, at in zip(parts, places, strict=True) for n in part.notes]
    values = np.vstack([part.values for part in parts])
    texts = tuple(text for part in parts for text in part.texts)
    literals = tuple("".join(part.literals) for part in parts)
    saved = SavedPoses(values, first.format, tuple(places), tuple(notes[:10]), first.layout)
    return replace(saved, texts=texts, literals=literals)
