"""The one way in: tell a file's kind from its content, for a cell, convert and calibrate alike."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from pose_bridge.conversion import FORMATS, Format, convert, get_format
from pose_bridge.conversion.programs import MAX_PROGRAM_BYTES, looks_like_program, read_program
from pose_bridge.conversion.saved import halcon_file, launch_file, opencv_file, visp_file
from pose_bridge.conversion.saved.pose_document import read_documents
from pose_bridge.conversion.saved.pose_texts import read_matrices, read_texts
from pose_bridge.conversion.saved.poses import SavedPoses, verdict_doubts
from pose_bridge.conversion.saved.stored import StoredCalibration
from pose_bridge.conversion.saved.tool_layouts import read_layout
from pose_bridge.conversion.tables.glance import MARKUP, glance
from pose_bridge.conversion.tables.layout import HEAD_LINES
from pose_bridge.conversion.tables.table import Table
from pose_bridge.errors import PoseBridgeError, located, quoted, suggestion
from pose_bridge.files.document import Entry
from pose_bridge.files.encoding import MAX_FILE_BYTES, require_within
from pose_bridge.files.xml_reader import parse_xml
from pose_bridge.files.yaml_reader import parse_yaml

_HEAD = 1 << 16
_MAX_DOCUMENTS = 10_000
_DOCUMENT = re.compile(r"""[%{\[?&!]|-[- ]|["']?[^\s:,;][^:,;\t]{0,200}:(?:\s|$)""")
_SURELY_DOCUMENT = re.compile(r"""%YAML|---|[\[\s]*\{\s*"|[\w.-]+:\s*$""")
_TOOL_KEY = re.compile(r"""(?:rows|Data|transform|transformation|pose|launch)["']? ?:""")
_ASSIGNED = re.compile(r"(?:= ?|: )[-+]?\d")
_DOCUMENT_END = re.compile(r"^---[ \t]*$", re.MULTILINE)
_OWN_FORMATS = {"Zivid": "zivid", opencv_file.TOOL: "matrix", visp_file.TOOL: "rotvec"}


@dataclass(frozen=True)
class Hints:
    """What the user says about a file."""

    format: Format | None = None
    unit: str | None = None
    key: str | None = None
    """Which pose: a matrix, a key, a launch file's child frame or a program's point."""
    columns: Sequence[str] | None = None
    decimal: str | None = None
    pulses: bool = False
    """Whether the caller can use a job's pulse counts."""

    @property
    def length_unit(self) -> str | None:
        return self.unit or (self.format.length_unit if self.format else None)


def read_saved(lines: Iterable[str], hints: Hints) -> SavedPoses | Iterator[str]:
    """The poses, or for a table all of its lines again, so that it can stream."""
    rest, plain = glance(iter(lines))
    if plain or hints.columns:
        return _as_table([], rest, hints)
    head, size = _take(rest, _HEAD)
    start = "".join(head)
    program = looks_like_program(start)
    more, extra = _take(rest, (MAX_PROGRAM_BYTES if program else MAX_FILE_BYTES) - size)
    head += more
    text = "".join(head)
    if size + extra <= MAX_FILE_BYTES + 1:  # A last line is given its line feed.
        saved = _read_small(text, head, program, hints)
    elif program:
        saved = _read_program(text, hints)
    else:
        saved = None
        is_document = _SURELY_DOCUMENT.match(_first_line(head)) or _SURELY_DOCUMENT.match(start)
        if is_document or start.lstrip().startswith("<"):
            require_within(size + extra, MAX_FILE_BYTES)
    if not saved:
        return _as_table(head, rest, hints)
    return replace(saved.with_unit(hints.unit), texts=(text,))


def read_table(lines: Iterable[str], format: Format, hints: Hints) -> SavedPoses:
    """A whole table whose format is known."""
    table = Table(lines, format, hints.columns, hints.decimal)
    blocks = list(table.blocks())
    for block in blocks:
        with block.blame():
            convert(block.values, format, "ros")
    values = np.vstack([block.values for block in blocks])
    return SavedPoses(values, format, notes=tuple(table.doubts())).with_unit(hints.unit)


def _take(lines: Iterator[str], characters: int) -> tuple[list[str], int]:
    """Lines until they hold more than so many characters, and how many they hold."""
    taken, size = [], 0
    for line in lines:
        taken.append(line)
        if (size := size + len(line)) > characters + 1:
            break
    return taken, size


def _as_table(head: list[str], rest: Iterator[str], hints: Hints) -> Iterator[str]:
    if hints.key:
        raise PoseBridgeError("a key names a pose in a file that has keys, and this is a table")
    return chain(head, rest)


def _first_line(lines: list[str]) -> str:
    return next((line for line in map(str.strip, lines) if line and line[0] != "#"), "")


def _read_small(text: str, lines: list[str], program: bool, hints: Hints) -> SavedPoses | None:
    first = _first_line(lines)
    if not text.strip():
        raise PoseBridgeError("the file is empty")
    if first.startswith("<") and "<opencv_storage" in text:
        return _from_opencv(opencv_file.from_xml(parse_xml(text)), hints)
    if launch_file.is_xml(text):
        return _from_tool(launch_file.from_xml(parse_xml(text), hints.key), hints)
    if launch_file.is_python(text):
        return _from_tool(launch_file.from_python(text, hints.key), hints)
    if stored := halcon_file.read(text, hints.length_unit):
        return _from_tool(stored, hints)
    may_be_yaml = _DOCUMENT.match(first) or _TOOL_KEY.search(text)
    roots, failure = _documents(text) if may_be_yaml else ([], None)
    if len(roots) == 1 and (saved := _read_tool_document(roots[0], hints)):
        return saved
    if program:
        return _read_program(text, hints)
    if saved := read_matrices(text, hints.format):
        return saved
    if not MARKUP.search(text) or _is_table(lines[:HEAD_LINES], hints):
        return None
    return _read_free_form(text, first, roots, failure, hints)


def _read_free_form(
    text: str, first: str, roots: list[Entry], failure: PoseBridgeError | None, hints: Hints
) -> SavedPoses | None:
    """Read a document or poses' texts. Many a text is YAML too, so both readers get a turn."""
    try:
        if saved := read_documents(roots, hints.format, hints.key):
            return saved
    except PoseBridgeError:
        with suppress(PoseBridgeError):
            if not hints.key and first[:1] != "{" and (saved := read_texts(text, hints.format)):
                return saved
        raise
    is_xml = first.startswith("<")
    is_document = bool(_SURELY_DOCUMENT.match(first) or _SURELY_DOCUMENT.match(text)) or any(
        isinstance(root.value, dict) and not root.source for root in roots
    )
    try:
        if saved := read_texts(text, hints.format):
            return saved
    except PoseBridgeError:
        if not is_document:
            raise
    if is_document and failure:
        raise failure
    if is_document or is_xml:
        raise PoseBridgeError(
            "this is no hand-eye result, and no other pose was found in it: expected x, y, z and "
            "a quaternion or three angles, a position and an orientation, or a 4x4"
        )
    return None


def _documents(text: str) -> tuple[list[Entry], PoseBridgeError | None]:
    """Each YAML document, as `ros2 topic echo` writes several, or else why there is none."""
    text = opencv_file.as_yaml(text)
    try:
        return [parse_yaml(text)], None
    except PoseBridgeError as error:
        parts = [part for part in _DOCUMENT_END.split(text) if part.strip()]
        with suppress(PoseBridgeError):
            # Each may expand to the limit of a whole file, so here no aliases are allowed.
            if 1 < len(parts) <= _MAX_DOCUMENTS and "*" not in text:
                return list(map(parse_yaml, parts)), None
        return [], error


def _is_table(head: list[str], hints: Hints) -> bool:
    for format in [hints.format] if hints.format else map(get_format, ("kuka", "ros", "matrix")):
        with suppress(PoseBridgeError):
            table = Table(head, format, None, hints.decimal, loose=True)
            if table.layout.headed and len(_ASSIGNED.findall(" ".join(table.layout.titles))) > 2:
                return False  # "X = 0.5 m, Y = ..." is a pose, and no header.
            # With no header, the lines above the numbers are passed over, and may be anything.
            return table.layout.headed or (
                not _SURELY_DOCUMENT.match(_first_line(head)) and bool(list(table.blocks()))
            )
    return False


def _read_tool_document(root: Entry, hints: Hints) -> SavedPoses | None:
    if visp_file.is_visp(root):
        return _from_tool(visp_file.read(root, hints.length_unit), hints)
    if not opencv_file.matrices(root):
        if stored := read_layout(root):
            return _from_tool(stored, hints)
        if "launch" in root:
            return _from_tool(launch_file.from_yaml(root, hints.key), hints)
    return _from_opencv(root, hints) if any(opencv_file.nested_matrices(root)) else None


def _from_opencv(root: Entry, hints: Hints) -> SavedPoses:
    if found := opencv_file.pose_rows(root, hints.key):
        entry, rows = found
        places = tuple(f"{entry.key}, row {n}" for n in range(1, len(rows) + 1))
        if hints.format:
            for place, row in zip(places, rows, strict=True):
                with located(place):
                    hints.format.to_pose(row)
        return SavedPoses(np.array(rows), hints.format, places)
    unit = hints.length_unit
    saved = _from_tool(opencv_file.read(root, unit or "m", hints.key), hints)
    return saved if unit else SavedPoses(saved.values, None, layout="matrix")


def _from_tool(stored: StoredCalibration, hints: Hints) -> SavedPoses:
    stated, own = hints.format, FORMATS[_OWN_FORMATS.get(stored.tool, "ros")]
    if own.length_unit != stored.unit:
        own = get_format(f"{own.name}:{stored.unit}")
    for unit in hints.unit, stated and stated.length_unit:
        if unit and unit != stored.unit:
            raise PoseBridgeError(
                f"{stored.tool} writes {stored.unit}, but the unit given is {unit}"
            )
    if stated and stated.confirmed_by and not stated.same_meaning(own):
        raise PoseBridgeError(
            f"the file says itself how its pose is written, and not as {stated.name}; "
            f"say {own.name}"
        )
    if hints.key and stored.tool not in (opencv_file.TOOL, launch_file.TOOL):
        raise PoseBridgeError(f"a key chooses among poses, and {stored.tool}'s file holds one")
    notes = verdict_doubts(stored.verdict)
    return SavedPoses(np.array([own.from_pose(stored.pose)]), own, notes=notes, stored=stored)


def _read_program(text: str, hints: Hints) -> SavedPoses:
    program, stated = read_program(text, hints.pulses), hints.format
    own = program.format
    if stated and not (
        stated.same_meaning(own) and (stated.base_name == own.name or not stated.confirmed_by)
    ):
        raise PoseBridgeError(
            f"the program is {own.name}'s, but the format is given as {stated.name}"
        )
    if hints.key:
        named = tuple(row for row in program.poses if row.name.lower() == hints.key.lower())
        pulses = tuple(row for row in program.pulses if row.name.lower() == hints.key.lower())
        if not (named or pulses):
            names = [row.name for row in program.poses] + [row.name for row in program.pulses]
            known = suggestion(hints.key, filter(None, names))
            raise PoseBridgeError(f"no pose is named {quoted(hints.key)}; {known}")
        program = replace(program, poses=named, pulses=pulses)
    if not (program.poses or program.pulses):
        raise PoseBridgeError(program.summary().replace("\n", "; "))
    values = np.array([row.values for row in program.poses])
    places = tuple(f"line {row.line}" for row in program.poses)
    return SavedPoses(values, own, places, program.notes, program=program)
