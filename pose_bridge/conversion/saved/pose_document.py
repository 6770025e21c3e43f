"""Poses in YAML or JSON of no known tool, found by the names of their keys."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pose_bridge.conversion import FORMATS, Format, get_format
from pose_bridge.conversion.formats import with_units
from pose_bridge.conversion.pose_entry import read_format, read_pose_entry
from pose_bridge.conversion.rotations import QUATERNION, ROTVEC
from pose_bridge.conversion.saved.poses import SavedPoses, joined, verdict_doubts
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.errors import PoseBridgeError, quoted, suggestion
from pose_bridge.files.document import Entry
from pose_bridge.files.numerals import is_number

_POSITIONS = ("position", "translation", "pos")
_ROTATIONS = ("orientation", "rotation", "quaternion", "quat")
_QUATERNION = ("qx", "qy", "qz", "qw")
_ANGLES = ("rx ry rz", "roll pitch yaw", "a b c", "w p r", "o a t")
_OTHER_NAMES = {"fixed xyz": _ANGLES[:2], "moving ZYX": ("rz ry rx", "yaw pitch roll")}
_MAX_COLUMNS = 1000
_COUNTS = (6, 7, 12, 16)
_SHIFT = re.compile(r"(?:t|tvec|trans|translation|position)(?:[_ ]|$|vec)")
_TURN = re.compile(r"(?:r|rot|rotation)(?:[_ ]|$|mat)")
_LENGTH_UNIT = re.compile(r"_(m|cm|mm)$")
_MARKED_POSITION = re.compile(r"(?:position|translation|pos)(?:_xyz)?(?:_(?:m|cm|mm))?")
_ORDERED = re.compile(r"(?:orientation|rotation|quaternion|quat)(?:_quat(?:ernion)?)?_(xyzw|wxyz)")
_INDEX = re.compile(r"\[[0-9]+\]")
_NO_POSE = re.compile(
    r"joint|^q$|qpos|dist|coeff|velocit|twist|wrench|force|torque|covar|intrinsic"
)


class _Found(NamedTuple):
    entry: Entry
    position: Entry | None = None
    rotation: Entry | None = None
    """`position` and `rotation` are None where `entry` lists all the pose's numbers."""
    holder: Entry | None = None
    """The mapping around the pose, if its key `format` says how the pose is written."""


def read_documents(roots: list[Entry], stated: Format | None, key: str | None) -> SavedPoses | None:
    """The poses under one key, which may repeat in a list. None if there are none at all."""
    groups: dict[str, list[_Found]] = {}
    if len(roots) == 1 and "pose" not in roots[0]:
        stated = _with_own_format(stated, roots[0])
    for root in roots:
        if len(roots) == 1 and "pose" in root and "format" in root:
            return _in_own_format(root, stated)
        for found in _poses(root, key):
            groups.setdefault(_INDEX.sub("", found.entry.key).strip("."), []).append(found)
    if not groups:
        return None
    chosen = [name for name in groups if not key or f".{key}." in f".{name}."]
    chosen = [key] if key in groups else chosen
    if not chosen:
        raise PoseBridgeError(f"no pose is under {quoted(key)}; {suggestion(key or '', groups)}")
    if len(chosen) > 1:
        names = " and ".join(map(quoted, chosen[:4]))
        raise PoseBridgeError(f"there are several poses, {names}; name one with `key`")
    group = groups[chosen[0]]
    saved = joined([_read(found, stated) for found in group], [f.entry.place for f in group])
    saved = replace(saved, columns=_other_keys([found.holder for found in group if found.holder]))
    for holder in roots[0], group[0].entry:
        saved = _with_own_units(saved, holder)
    return saved


def _in_own_format(root: Entry, stated: Format | None) -> SavedPoses:
    own = read_format(root["format"])
    if stated and not stated.same_meaning(own):
        root["format"].fail(f"the file says {own.name}, not {stated.name}")
    notes = verdict_doubts(root["verdict"].value if "verdict" in root else None)
    return SavedPoses(np.array([own.from_pose(read_pose_entry(root))]), own, notes=notes)


def _own_format(holder: Entry) -> Format | None:
    """The format that a mapping names. Another program's key `format` may mean something else."""
    with suppress(PoseBridgeError):
        return get_format(holder["format"].text())
    return None


def _with_own_format(stated: Format | None, root: Entry) -> Format | None:
    """The format of the poses below the root. A bare general one leaves the units open."""
    if not (own := _own_format(root)):
        return stated
    has_units = own.confirmed_by or ":" in own.name
    if stated and not (stated.same_meaning(own) if has_units else stated.same_layout(own)):
        root["format"].fail(f"the file says {own.name}, not {stated.name}")
    return own if has_units else stated


def _other_keys(holders: list[Entry]) -> dict[str, list[str]]:
    """The plain values beside each pose, as a table's columns."""
    rows = [{k: e.value for k, e in each.items() if isinstance(e.value, str)} for each in holders]
    titles = dict.fromkeys(key for row in rows for key in row if key not in ("format", "pose"))
    if len(titles) > _MAX_COLUMNS:
        raise PoseBridgeError(f"too many keys beside the poses: the limit is {_MAX_COLUMNS}")
    return {title: [row.get(title, "") for row in rows] for title in titles}


def _with_own_units(saved: SavedPoses, holder: Entry) -> SavedPoses:
    for name, entry in holder.items() if isinstance(holder.value, dict) else ():
        unit = (
            entry.value.lower() if "unit" in name.lower() and isinstance(entry.value, str) else ""
        )
        if unit in PER_METRE:
            with entry.blame():
                saved = saved.with_unit(unit)
        elif unit in PER_RADIAN and (format := saved.format):
            angles = set(format.units) & PER_RADIAN.keys()
            if angles - {unit}:
                entry.fail(f"the file says {unit}; say {with_units(format, unit).name}")
    return saved


def _poses(entry: Entry, key: str | None) -> Iterator[_Found]:
    """Every pose at or below this entry."""
    if isinstance(entry.value, list):
        if _is_flat_pose(entry):
            yield _Found(entry)
        else:
            for item in entry.elements():
                yield from _poses(item, key)
    elif isinstance(entry.value, dict):
        keys = _lowered(entry)
        position = next((keys[name] for name in _POSITIONS if name in keys), None)
        rotation = next((keys[name] for name in _ROTATIONS if name in keys), None)
        if position and rotation:
            yield _Found(entry, position, rotation)
        elif "pose" in entry and "format" in entry and _own_format(entry):
            yield _Found(entry["pose"], holder=entry)
        elif parts := _matrix_and_shift(keys):
            yield _Found(entry, *parts)
        elif keys.keys() >= set("xyz") and (len(keys) >= 6 or "r" in keys):
            yield _Found(entry, entry, entry)
        else:
            below = [
                found
                for name, value in keys.items()
                if name == key or not _NO_POSE.search(name)
                for found in _poses(value, key)
            ]
            # Such a pair often repeats a 4x4 beside it, and must not hide that.
            yield from below or _position_and_ordered(entry, keys)


def _position_and_ordered(entry: Entry, keys: dict[str, Entry]) -> list[_Found]:
    """A position beside a quaternion whose key gives its order, as rotation_xyzw does."""
    positions = [value for name, value in keys.items() if _MARKED_POSITION.fullmatch(name)]
    turns = [value for name, value in keys.items() if _ORDERED.fullmatch(name)]
    return [_Found(entry, positions[0], turns[0])] if len(positions) == len(turns) == 1 else []


def _matrix_and_shift(keys: dict[str, Entry]) -> tuple[Entry, Entry] | None:
    """A translation and a 3x3, under names such as t_cam2gripper and R_cam2gripper."""
    lists = {name: entry for name, entry in keys.items() if isinstance(entry.value, list)}
    shifts = [e for name, e in lists.items() if _SHIFT.match(name) and len(_cells(e)) == 3]
    turns = [e for name, e in lists.items() if _TURN.match(name) and len(_cells(e)) == 9]
    return (shifts[0], turns[0]) if len(shifts) == len(turns) == 1 else None


def _lowered(entry: Entry) -> dict[str, Entry]:
    return {key.lower(): value for key, value in entry.items()}


def _is_flat_pose(entry: Entry) -> bool:
    """A list of a pose's numbers, or the rows of a 4x4."""
    rows = entry.elements()
    if any(isinstance(row.value, list) and len(row.value) != 4 for row in rows):
        return False
    cells = _cells(entry)
    return len(cells) in _COUNTS and all(
        isinstance(cell.value, str) and is_number(cell.value) for cell in cells
    )


def _cells(entry: Entry) -> list[Entry]:
    rows = (row.elements() if isinstance(row.value, list) else [row] for row in entry.elements())
    return [cell for row in rows for cell in row]


def _read(found: _Found, stated: Format | None) -> SavedPoses:
    entry, position, rotation, holder = found
    if holder:
        return _in_own_format(holder, stated)
    if position and rotation:
        values, layout = _parts(position, rotation, stated)
    else:
        values = [cell.number() for cell in _cells(entry)]
        layout = "matrix" if isinstance(entry.elements()[0].value, list) else None
    with entry.blame():
        if format := stated or (FORMATS[layout] if layout else None):
            format.to_pose(values)
        elif len(values) not in _COUNTS:
            raise PoseBridgeError(f"no format has {len(values)} values")
    saved = SavedPoses(np.array([values]), stated, layout=layout)
    if position and position is not entry and (unit := _LENGTH_UNIT.search(position.key.lower())):
        if stated and stated.length_unit != unit[1]:
            position.fail(f"the key says {unit[1]}; say {with_units(stated, unit[1]).name}")
        return saved.with_unit(unit[1])
    return saved


def _parts(
    position: Entry, rotation: Entry, stated: Format | None
) -> tuple[list[float], str | None]:
    """The values, and the general format that they are in, if their names settle it."""
    if isinstance(position.value, list):
        xyz = [cell.number() for cell in _cells(position)]
    else:
        keys = _lowered(position)
        xyz = [keys[axis].number() for axis in "xyz" if axis in keys]
    if len(xyz) != 3:
        position.fail("expected x, y and z")
    if not isinstance(rotation.value, list):
        return _named(xyz, rotation, stated)
    if order := _ORDERED.fullmatch(rotation.key.lower().rpartition(".")[2]):
        if len(cells := _cells(rotation)) != 4:
            rotation.fail(f"expected the 4 values of a quaternion, got {len(cells)}")
        return _named(xyz, replace(rotation, value=dict(zip(order[1], cells, strict=True))), stated)
    parts = [cell.number() for cell in _cells(rotation)]
    if len(parts) != 9:
        return xyz + parts, None
    # Row by row, as a 3x4 is.
    return [*parts[:3], xyz[0], *parts[3:6], xyz[1], *parts[6:], xyz[2]], "matrix"


def _named(xyz: list[float], entry: Entry, stated: Format | None) -> tuple[list[float], str | None]:
    """Named values are put in the stated format's order."""
    keys = _lowered(entry)
    for names in _QUATERNION, "xyzw":
        if keys.keys() >= set(names) and (names == _QUATERNION or "p" not in keys):
            if stated and stated.rotation != QUATERNION:
                entry.fail(f"this is a quaternion, and format {stated.name} has none")
            x, y, z, w = (keys[name].number() for name in names)
            w_first = stated and stated.same_layout(FORMATS["abb"])
            return xyz + ([w, x, y, z] if w_first else [x, y, z, w]), "ros"
    known: tuple[str, ...] = _ANGLES
    if stated:
        known = (" ".join(stated.labels[3:]).lower(), *_OTHER_NAMES.get(stated.rotation.name, ()))
        known += _ANGLES[:1] if stated.rotation == ROTVEC else ()
    for labels in map(str.split, known):
        if keys.keys() >= set(labels):
            return xyz + [keys[label].number() for label in labels], None
    entry.fail(f"expected {'' if stated else 'a quaternion, or '}the keys {' or '.join(known)}")
