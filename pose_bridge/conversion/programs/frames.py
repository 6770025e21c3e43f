"""The values of the tools and frames that a program's points name, as far as they are sure."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from pose_bridge.conversion.programs.program import Kind, Program, ProgramPose, variable_of
from pose_bridge.errors import PoseBridgeError, listed, quoted
from pose_bridge.geometry import Pose

# Each controller's own names for its flange and for the robot's base.
_ORIGINS = {
    "abb": ("TOOL0", "WOBJ0"),
    "fanuc": ("UT0", "UF0"),
    "kawasaki": ("NULL",),
    "kuka": ("$NULLFRAME",),
    "staubli": ("FLANGE[0]", "WORLD[0]"),
    "yaskawa": ("FLANGE", "ROBOT", "BASE"),
}
_BASE_MOVES_THE_ROBOT = ("kawasaki", "mitsubishi")
"""Their BASE places the robot in the world, and is no frame in the robot's base."""
_FANUC_ENTRY = re.compile(r"\$MN(U[TF])\w+\[1,(\d+).*")
_FIXED_TOOL = re.compile("stationary tool|held by the robot|external TCP")


def name_key(name: str) -> str:
    """The same for every spelling of a tool's or a frame's name."""
    return _FANUC_ENTRY.sub(r"\1\2", "".join(name.upper().split()))


class KnownFrames:
    """One program's tools, or its frames.

    A name's value is the one that the user has given under that name, or else the one that the
    files define beyond doubt, or else the user's value without a name. That last one serves only
    if the points leave at most one name open.
    """

    def __init__(
        self,
        kind: Kind,
        programs: Sequence[Program],
        used: Iterable[str],
        given: Mapping[str, Pose],
    ) -> None:
        """`programs` are the files that may define the `used` names. `given` may hold "" too."""
        self._word = "tool" if kind == "tool" else "frame"
        self._vendor = programs[0].format.name
        self._unsure = {name_key(name) for program in programs for name in program.unsure}
        self._rows: dict[str, list[ProgramPose]] = defaultdict(list)
        for program in programs:
            for row in program.definitions:
                if row.kind == kind:
                    self._rows[name_key(row.name)].append(row)
                    if program is programs[0]:
                        self._rows[f"LINE{row.line}"].append(row)
        self._given = {name_key(name): pose for name, pose in given.items()}
        names = {name_key(name): name for name in used}
        self._sure = {key: self._value(name) for key, name in names.items()}
        self._open = [names[key] for key, pose in self._sure.items() if not pose and key]
        values = set(self._sure.values())
        self.ignores_default = "" in given and None not in values and values != {given[""]}
        """Whether a value without a name is given, but the points have their own, which differ."""

    def pose(self, name: str) -> Pose:
        """The value of one of the `used` names. Raises rather than guess."""
        key, word = name_key(name), self._word
        rows = [row for part in key.split("|") for row in self._rows[part]]
        if _FIXED_TOOL.search(" ".join([name, *(row.frame for row in rows)])):
            raise PoseBridgeError("the tool stands still and the arm holds the part")
        if sure := self._sure[key]:
            return sure
        if "" in self._given and len(self._open) < 2:
            return self._given[""]
        if "" in self._given:
            raise PoseBridgeError(
                f"`{word}` may be any of {listed(self._open)}; give each as NAME=POSE, or "
                "`definitions`"
            )
        if not name:
            raise PoseBridgeError(f"the file names no {word}; give `{word}`")
        state = "sure" if rows or key in self._unsure else "defined"
        raise PoseBridgeError(f"the {word} {quoted(name)} is not {state}; give `{word}`")

    def _value(self, name: str) -> Pose | None:
        key, origins = name_key(name), _ORIGINS.get(self._vendor, ())
        if not name:
            # URScript has no active frame, so a pose is in the base unless the script says another.
            return Pose.identity() if (self._vendor, self._word) == ("ur", "frame") else None
        if key in self._given:
            return self._given[key]
        if "|" in name:  # A point that is used with several, which may be equal.
            values = {self._value(part.strip()) for part in name.split("|")}
            return values.pop() if len(values) == 1 else None
        if key in self._unsure:
            return None
        if key in origins:
            return Pose.identity()
        if self._word == "frame" and self._vendor in _BASE_MOVES_THE_ROBOT:
            return None
        rows = self._rows[key]
        nested = any(row.frame and name_key(row.frame) not in origins for row in rows)
        if nested or variable_of(name) in self._unsure or len({r.pose.values for r in rows}) != 1:
            return None
        return rows[0].pose
