"""Find a format's columns among a table's headers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import with_units
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.errors import PoseBridgeError, quoted, suggestion

_UNITS = {
    **{unit: unit for unit in (*PER_METRE, *PER_RADIAN)},
    **dict.fromkeys(("°", "º", "degree", "degrees", "degs", "grad", "grd"), "deg"),
    **dict.fromkeys(("radian", "radians", "rads"), "rad"),
    **dict.fromkeys(("meter", "meters", "metre", "metres"), "m"),
    **dict.fromkeys(("millimeter", "millimeters", "millimetre", "millimetres"), "mm"),
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("\N{MICRO SIGN}m", "\N{GREEK SMALL LETTER MU}m"), "um"),
    **{word: f"{size}s" for size in ("", "m", "u", "n") for word in (f"{size}s", f"{size}sec")},
    **dict.fromkeys(("", "-", "1"), ""),
}
_BRACKETED = re.compile(r"(.+)[\[(]([^\[(]*)[\])]")
_SUFFIXED = re.compile(r"(.+?)(?: in |[ _/]+|(?=°))([^ _/]+)")
_PARTS = re.compile(r"[\s_./:\[\]-]+")
_AXIS = re.compile(r"[qr]?[wxyz]|roll|pitch|yaw")
_ROS_PARTS = (("position", "orientation"), ("translation", "rotation"), ("pos", "quat"), ("", "q"))
_RTDE_POSE = "actual tcp pose"


class Header(NamedTuple):
    name: str
    """The title without its unit, in lower case, with spaces between its words."""
    unit: str | None


@lru_cache(maxsize=4096)
def read_header(cell: str) -> Header:
    name, unit = cell[:200].strip().lstrip("#%").strip().lower(), None
    if (match := _BRACKETED.fullmatch(name)) and not match[2].isdigit():
        name, word = match[1], match[2].strip()
        unit = _UNITS.get(word, None if _AXIS.fullmatch(word) else word)
    elif (match := _SUFFIXED.fullmatch(name)) and _UNITS.get(match[2]):
        name, unit = match[1], _UNITS[match[2]]
    name = _PARTS.sub(" ", name).strip()
    if name[:-2] == _RTDE_POSE:
        unit = unit or ("m" if name[-1] in "012" else "rad")
    return Header(name, unit)


def known_unit(cell: str) -> str | None:
    unit = read_header(cell).unit
    return unit if unit in PER_METRE or unit in PER_RADIAN else None


def read_units(cells: Sequence[str]) -> list[str] | None:
    """The units, if these cells of a row below the header hold nothing else."""
    words = [cell.strip().strip("[]()").lower() for cell in cells]
    units = [_UNITS[word] for word in words if word in _UNITS]
    return units if len(units) == len(cells) and any(words) and "1" not in words else None


def require_unit(title: str, units: Sequence[str | None], format: Format, value: int) -> None:
    """Refuse a column whose stated unit is not the format's. `units` has one for each value."""
    unit, expected = units[value], format.units[value]
    if unit and unit != expected:
        other = with_units(format, *units)
        fits = all(said in (None, "", own) for said, own in zip(units, other.units, strict=False))
        hint = f"; if the header is right, say {other.name}" * fits
        raise PoseBridgeError(
            f"column {quoted(title)} is in {quoted(unit)}, but format {format.name} has "
            f"{format.labels[value]} in {expected or 'no unit'}{hint}"
        )


def by_label(cells: Sequence[str], format: Format) -> list[int] | None:
    """The columns that are headed with the format's labels, bare or after one prefix."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, cell in enumerate(cells):
        places[read_header(cell).name].append(place)
    prefixes = {""} | {
        " ".join([*words[:-drop], ""]) for words in map(str.split, places) for drop in (1, 2)
    }
    found: dict[str, list[int]] = {}
    for prefix in sorted(prefixes):
        for spelling in _spellings(format):
            names = [prefix + name for name in spelling]
            if all(name in places for name in names):
                if twice := [name for name in names if len(places[name]) > 1]:
                    raise PoseBridgeError(
                        f"two columns are headed {quoted(twice[0])}; "
                        "give the pose's by number with `columns`"
                    )
                found.setdefault(prefix.strip(), [places[name][0] for name in names])
    if len(found) > 1 and "" not in found:
        raise PoseBridgeError(
            f"there are several poses, {' and '.join(map(quoted, list(found)[:4]))}; "
            "name the columns of one with `columns`"
        )
    return found.get("") or next(iter(found.values()), None)


@lru_cache(maxsize=256)
def _spellings(format: Format) -> list[list[str]]:
    """The labels, and other names for them that cannot mean another of the pose's values."""
    labels = [read_header(label).name for label in format.labels]
    spellings = [labels[:count] for count in format.counts]
    if format.rotation.name == "fixed xyz":
        spellings += [f"x y z {angles}".split() for angles in ("rx ry rz", "roll pitch yaw")]
    for names, mark in product(list(spellings), "tp"):
        spellings.append([mark + name if name in ("x", "y", "z") else name for name in names])
    if "qw" in labels:
        spellings += [
            [f"{turn} {n[1]}" if n[0] == "q" else f"{place} {n}".strip() for n in labels]
            for place, turn in _ROS_PARTS
        ]
    if format.rotation.name == "rotation vector":
        spellings.append([f"{_RTDE_POSE} {n}" for n in range(6)])
    return spellings


def by_name(cells: Sequence[str], names: Sequence[str]) -> list[int]:
    """The columns that the user has named, by header or by number from 1."""
    written = [cell.strip() for cell in cells]
    headers = [read_header(cell).name for cell in cells]
    found = []
    for name in names:
        places = [place for place, cell in enumerate(written) if cell == name]
        places = places or [p for p, h in enumerate(headers) if h == read_header(name).name]
        if not places and is_column_number(name) and int(name) <= len(cells):
            places = [int(name) - 1]
        if len(places) != 1:
            cause = "choose it by number" if places else suggestion(name, written)
            raise PoseBridgeError(f"{len(places) or 'no'} columns are {quoted(name)}; {cause}")
        found += places
    if len(set(found)) < len(found):
        raise PoseBridgeError("a column is named twice")
    return found


def is_column_number(name: str) -> bool:
    return re.fullmatch(r"[1-9][0-9]{0,5}", name) is not None
