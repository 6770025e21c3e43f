"""The position lines of JBI job files."""

from collections.abc import Sequence

from pose_bridge.conversion.text.syntax import numbers, pattern
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import fixed

_POSITION = pattern(r"[PC]\d+ ?= ?(?=[-+.0-9])(.*)")
_KIND = pattern(r"/// ?(?:POSTYPE )?(RECTAN|PULSE|ANGLE)\b")
_FK = "; fk --pulses-per-degree turns pulse counts into a pose"


def read(text: str) -> list[float] | None:
    kind, found = "", []
    for row in text.split("\n"):
        line = " ".join(row.partition("'")[0].split())
        if header := _KIND.match(line):
            kind = header[1].upper()
        elif position := _POSITION.match(line):
            found.append((kind, position[1].split(",")))
        elif line.upper().startswith("//INST"):
            break
        elif line and not line.startswith("/"):
            return None
    if not found:
        return None
    if len(found) > 1:
        raise PoseBridgeError("the text holds more than one position; give one")
    kind, words = found[0]
    if kind not in ("", "RECTAN"):
        raise PoseBridgeError(
            f"under ///{kind} the line holds pulse counts or joints, not a pose{_FK}"
        )
    if not kind and not any("." in word for word in words):
        raise PoseBridgeError(
            f"whole numbers look like pulse counts; a pose is under ///RECTAN{_FK}"
        )
    return numbers(words, 6)


def write(values: Sequence[float]) -> str:
    decimals = (3, 3, 3, 4, 4, 4)
    return "P00000=" + ",".join(
        fixed(value, places, trim=False) for value, places in zip(values, decimals, strict=True)
    )
