"""--tool and --frame: a pose is the tool in the frame, and not the flange in the base."""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pose_bridge.conversion import Format, format_text, parse_text
from pose_bridge.conversion.doubts import Role, text_doubts
from pose_bridge.conversion.programs import MAX_PROGRAM_BYTES, Program, read_program
from pose_bridge.conversion.programs.frames import KnownFrames, name_key
from pose_bridge.conversion.programs.program import Kind
from pose_bridge.conversion.text import ParsedText, has_literal
from pose_bridge.conversion.text.joints import has_external_axes
from pose_bridge.conversion.text.literals import asks_for_format
from pose_bridge.conversion.text.syntax import pattern
from pose_bridge.errors import PoseBridgeError, listed, located
from pose_bridge.files.encoding import read_text
from pose_bridge.files.numerals import is_number
from pose_bridge.geometry import Pose, batch
from pose_bridge.geometry.ops import Array

_EXTERNAL = "external axes are not at zero; if they move the arm or the frame, that is left out"
_ORIGIN = {"tool": "flange", "frame": "base"}
_NAMED = {
    ("abb", "tool"): pattern(r"^Move[LJ].*\],[^,]*,[^,]*, ?(?!tool0\b)(\w+)"),
    ("abb", "frame"): pattern(r"\\ ?WObj ?:= ?(?!wobj0\b)(\w+)"),
    ("fanuc", "tool"): pattern(r"\b(UT ?: ?0*[1-9]\d*)"),
    ("fanuc", "frame"): pattern(r"\b(UF ?: ?0*[1-9]\d*)"),
}
_RAPID_DATA = pattern(r"\[\s*(TRUE|FALSE)\s*,\s*(\[)?")


def add_placement_options(parser: argparse.ArgumentParser) -> None:
    for name, what in ("tool", "the tool on the flange"), ("frame", "the poses' frame in the base"):
        parser.add_argument(
            f"--{name}", action="append", default=[], metavar="POSE", help=f"{what}, in quotes"
        )


def add_definitions_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--definitions",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a controller's file that defines the program's tools and frames",
    )


@dataclass(frozen=True)
class Placement:
    tool: Pose | None = None
    frame: Pose | None = None
    """Each is None unless it is given. The flange and the base then serve."""
    doubts: list[str] = field(default_factory=list)

    def pose(self, flange: Pose) -> Pose:
        pose = flange @ self.tool if self.tool else flange
        return self.frame.inverse() @ pose if self.frame else pose

    def poses(self, flanges: Array) -> Array:
        poses = batch.compose(flanges, np.array(self.tool.values)) if self.tool else flanges
        return batch.compose(np.array(self.frame.inverse().values), poses) if self.frame else poses

    def inverse(self) -> "Placement":
        """The placement whose `pose` is the flange, for a pose of this one's tool."""
        return Placement(self.tool and self.tool.inverse(), self.frame and self.frame.inverse())

    def jacobian(self, flange: Pose, jacobian: Array) -> Array:
        """The flange's Jacobian, moved to the tool's origin and turned into the frame."""
        lever = np.subtract(Placement(self.tool).pose(flange).position, flange.position)
        back = (self.frame or Pose.identity()).as_matrix()[:3, :3].T
        linear = jacobian[:3] + np.cross(jacobian[3:].T, lever).T
        return np.vstack([back @ linear, back @ jacobian[3:]]) + 0.0

    def left_open(self, literal: str, vendor: str) -> list[str]:
        """Doubts about what a literal names, and the options do not give."""
        found = []
        for option, given in ("tool", self.tool), ("frame", self.frame):
            naming = _NAMED.get((vendor, option))
            if not given and naming and (named := naming.search(" ".join(literal.split()))):
                name = " ".join(named[1].replace(":", " ").split())
                taken = f"without --{option} the {_ORIGIN[option]} is taken"
                found.append(f"the point names {name}, but {taken}")
        return found + [_EXTERNAL] * has_external_axes(literal, vendor)


def chosen_placement(arguments: argparse.Namespace, *formats: Format) -> Placement:
    """For poses that are not a program's. Bare numbers may be in either of two `formats`."""
    if arguments.definitions:
        raise PoseBridgeError("--definitions goes with a program as --input")
    doubts: list[str] = []
    tool, frame = (_given(option, arguments, formats, [], doubts).get("") for option in _ORIGIN)
    return Placement(tool, frame, doubts)


class ProgramPlacements:
    """The tool and the frame of each of a program's points."""

    def __init__(
        self,
        program: Program,
        used: Sequence[tuple[str, str]],
        arguments: argparse.Namespace,
        *formats: Format,
    ) -> None:
        """`used` holds each point's tool and frame, in the program's words."""
        self.doubts: list[str] = []
        programs = [program, *(_definitions(path, program) for path in arguments.definitions)]

        def known(kind: Kind, option: str, names: list[str]) -> KnownFrames:
            given = _given(option, arguments, (program.format, *formats), names, self.doubts)
            found = KnownFrames(kind, programs, names, given)
            if found.ignores_default:
                self.doubts.append(
                    f"--{option} is not used, since no point leaves its {option} open; NAME=POSE "
                    "replaces one that the program defines"
                )
            return found

        self._tools = known("tool", "tool", [tool for tool, _ in used])
        self._frames = known("base", "frame", [frame for _, frame in used])

    def of(self, tool: str, frame: str) -> Placement:
        """Raises, with every cause, unless both are sure."""
        poses, causes = [], []
        for known, name in (self._tools, tool), (self._frames, frame):
            try:
                poses.append(known.pose(name))
            except PoseBridgeError as error:
                causes.append(str(error))
        if causes:
            raise PoseBridgeError("; ".join(causes))
        return Placement(poses[0], poses[1])


def _definitions(path: Path, beside: Program) -> Program:
    with located(f"--definitions {path}"):
        program = read_program(read_text(path, MAX_PROGRAM_BYTES))
        if program.format != beside.format:
            raise PoseBridgeError(
                f"this is {program.format.name}'s, and not {beside.format.name}'s"
            )
        if not program.definitions:
            raise PoseBridgeError("it defines no tool and no frame")
    return program


def _given(
    option: str,
    arguments: argparse.Namespace,
    formats: Sequence[Format],
    names: list[str],
    doubts: list[str],
) -> dict[str, Pose]:
    """The option's poses, by those `names` that they start with, or else under ""."""
    known = {name_key(name): name for name in names if name}
    given: dict[str, Pose] = {}
    for text in getattr(arguments, option):
        before, equals, after = text.partition("=")
        spellings = [before.rstrip(" :"), *before.rstrip(" :").split()[-1:]] * bool(equals)
        name = next((known[key] for key in map(name_key, spellings) if key in known), "")
        with located(f"--{option}"):
            if name in given:
                advice = f"; name each as NAME=POSE, among {listed([*known.values()])}"
                raise PoseBridgeError(f"it is given twice{advice * bool(known)}")
            text = (after if name else text).strip()
            if text.lower() == _ORIGIN[option]:
                given[name] = Pose.identity()
                continue
            try:
                parsed = _parsed(option, text, formats)
            except PoseBridgeError as error:
                advice = f"; the points name {listed([*known.values()])}"
                unknown_name = bool(known and equals and not name)
                raise PoseBridgeError(f"{error}{advice * unknown_name}") from None
        given[name] = parsed.pose
        doubts += [f"--{option}: {doubt}" for doubt in text_doubts(parsed, Role.MOUNT)]
    return given


def _parsed(option: str, text: str, formats: Sequence[Format]) -> ParsedText:
    """Any controller's literal, or numbers in the first format. The last must not differ."""
    if is_number(text):
        raise PoseBridgeError(f"expected a whole pose in one pair of quotes, or {_ORIGIN[option]}")
    if data := _RAPID_DATA.search(text):
        if bool(data[2]) != (option == "tool"):
            raise PoseBridgeError(f"a {'tooldata' if data[2] else 'wobjdata'} is no {option}")
        if (data[1].upper() == "TRUE") != (option == "tool"):
            raise PoseBridgeError("a stationary tool, with the part on the arm, is not supported")
    try:
        return parse_text(text)
    except PoseBridgeError as error:
        if not asks_for_format(error):
            raise
    parsed = other = parse_text(text, formats[0])
    with suppress(PoseBridgeError):
        other = parse_text(text, formats[-1])
    if max(parsed.pose.distance_to(other.pose)) > 1e-9:
        example = next(each for each in (other, parsed) if has_literal(each.format))
        literal = format_text(example.pose, example.format)
        raise PoseBridgeError(
            f"the numbers are one pose in {parsed.format.name} and another in {other.format.name}; "
            f"give a controller's literal, such as {literal} if {example.format.name} is meant"
        )
    return parsed
