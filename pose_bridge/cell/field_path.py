"""Paths into a message, such as `twist.linear.x` or `data[1:7]`. Parsed, never evaluated."""

import re
from dataclasses import dataclass

from pose_bridge.errors import PoseBridgeError, quoted

_INDEX = r"(-?[0-9]{1,9})?"
_PART = re.compile(rf"([A-Za-z]\w*)(?:\[{_INDEX}(?:(:){_INDEX}(?::([1-9][0-9]?))?)?\])?", re.ASCII)
_MAX_PARTS = 32


@dataclass(frozen=True)
class FieldPath:
    text: str
    steps: tuple[str | int | slice, ...]

    @classmethod
    def parse(cls, text: str) -> "FieldPath":
        steps: list[str | int | slice] = []
        parts = text.split(".")
        for part in parts:
            match = _PART.fullmatch(part)
            if not match or part.endswith("[]") or len(parts) > _MAX_PARTS:
                raise PoseBridgeError(
                    f"{quoted(text)} is not a field path; write it like pose, twist.linear.x, "
                    "poses[0] or data[1:7]"
                )
            name, start, colon, stop, step = match.groups()
            steps.append(name)
            if colon:
                steps.append(slice(*(int(n) if n else None for n in (start, stop, step))))
            elif start:
                steps.append(int(start))
        return cls(text, tuple(steps))
