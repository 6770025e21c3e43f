"""Poses on their way from one file to another, a batch at a time, with their other columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from pose_bridge.conversion.doubts import TableDoubts
from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.numbers import convert
from pose_bridge.conversion.tables.rows import is_numeric
from pose_bridge.conversion.tables.table import Block, Table
from pose_bridge.errors import PoseBridgeError, RowError, listed
from pose_bridge.geometry.ops import Array


class Batch(NamedTuple):
    columns: Sequence[Sequence[str]]
    """The cells under each title."""
    values: Array
    place: Callable[[int], str]
    """Says where in its file a row of this batch stands."""

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Turn the row of a RowError into its place in the file."""
        try:
            yield
        except RowError as error:
            place = self.place(error.row)
            raise PoseBridgeError(f"{place}: {error.cause}" if place else error.cause) from None


@dataclass(frozen=True)
class PoseRows:
    format: Format
    titles: Sequence[str]
    """The headers of the columns that are no part of the pose."""
    batches: Iterable[Batch]
    doubts: Callable[[], list[str]] = list
    """Gives the doubts about the input, once the batches are used up."""
    flagged: bool = False
    """Whether the last of the other columns holds flags that belong in the rows' literals."""
    json_keys: tuple[str, str, str] | None = None
    """For values that are no pose or point: the key of their unit, that unit, and their own key."""

    def with_titles(self, added: Sequence[str]) -> "PoseRows":
        """More titles at the end, for batches that get more columns. The input's give way."""
        titles = [f"input {each}" if each.lower() in added else each for each in self.titles]
        return replace(self, titles=[*titles, *added])

    def converted(
        self, target: Format, to_poses: Callable[[Array], Array] | None = None
    ) -> "PoseRows":
        """`to_poses` makes rows in format `ros` of the values, which then need not be poses."""

        def convert_batch(batch: Batch) -> Batch:
            with batch.blame():
                if to_poses:
                    return batch._replace(values=convert(to_poses(batch.values), ROS, target))
                return batch._replace(values=convert(batch.values, self.format, target))

        return replace(self, format=target, batches=map(convert_batch, self.batches))

    def in_one_frame(self) -> "PoseRows":
        """Doubt the rows if a program's columns say that they are not points of one frame."""
        if not {"kind", "frame"} <= set(self.titles):
            return self
        seen: dict[str, set[str]] = {"kind": set(), "frame": set()}

        def note_cells(batch: Batch) -> Batch:
            for title, cells in seen.items():
                cells.update(batch.columns[self.titles.index(title)])
            return batch

        def doubts() -> list[str]:
            found = self.doubts()
            if seen["kind"] & {"tool", "base"}:
                found.append("some rows are tools or bases, and no points")
            if len(frames := sorted(seen["frame"])) > 1:
                found.append(f"the points are in different frames: {listed(frames)}")
            return found

        return replace(self, batches=map(note_cells, self.batches), doubts=doubts)


def table_rows(table: Table, format: Format) -> PoseRows:
    """Kept columns get decimal points."""
    kept, units = table.layout.kept, TableDoubts(format)

    def batch_of(block: Block) -> Batch:
        columns = [[row[place] for row in block.rows] for place in kept]
        if table.decimal_comma:
            columns = [list(map(_with_point, cells)) for cells in columns]
        return Batch(columns, block.values, lambda row: f"line {block.lines[row]}")

    def batches() -> Iterator[Batch]:
        for block in table.blocks():
            yield batch_of(block)
            if format.is_pose:
                units.add(block.values)

    titles = [table.layout.titles[place] for place in kept]
    return PoseRows(format, titles, batches(), lambda: table.doubts() + units.found())


def _with_point(cell: str) -> str:
    return cell.replace(",", ".") if "," in cell and is_numeric(cell) else cell
