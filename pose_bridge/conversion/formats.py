"""The format table. A new vendor is a row here and a known answer in test_formats.py."""

from dataclasses import replace
from functools import cache, lru_cache
from itertools import product
from types import MappingProxyType

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.rotations import ANGLE_SETS, AXIS_ANGLE, MATRIX, QUATERNION, ROTVEC, YAW
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.errors import PoseBridgeError, quoted, suggestion

_SIX, _SEVEN = tuple(range(6)), tuple(range(7))
_LAYOUTS = {
    **{name: (form, _SIX) for name, form in ANGLE_SETS.items()},
    "yaw": (YAW, (0, 1, 2, 3)),
    "rotvec": (ROTVEC, _SIX),
    "axis_angle": (AXIS_ANGLE, _SEVEN),
    "xyzw": (QUATERNION, _SEVEN),
    "wxyz": (QUATERNION, (0, 1, 2, 4, 5, 6, 3)),
    "rows": (MATRIX, (3, 7, 11, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 15)),
    "columns": (MATRIX, (12, 13, 14, 0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, 15)),
    "rt": (MATRIX, (9, 10, 11, *range(9))),
}
_BY_ROW = " ".join(f"m{row}{column}" for row in "1234" for column in "1234")
_BY_COLUMN = " ".join(f"m{row}{column}" for column in "1234" for row in "1234")
_RXYZ, _ABC = "x y z rx ry rz", "X Y Z A B C"
_BACKUPS = "a controller's points, Roboception"

# name, values, units, layout, confirmed by
_ROWS = [
    ("kuka", _ABC, "mm deg", "intrinsic_zyx", f"{_BACKUPS}, RoboDK, Mech-Mind"),
    ("fanuc", "X Y Z W P R", "mm deg", "extrinsic_xyz", f"{_BACKUPS}, RoboDK, Mech-Mind"),
    ("yaskawa", "X Y Z Rx Ry Rz", "mm deg", "extrinsic_xyz", f"{_BACKUPS}, MotoROS2, RoboDK"),
    ("mitsubishi", _ABC, "mm deg", "extrinsic_xyz", f"{_BACKUPS}, Mech-Mind"),
    ("kawasaki", "X Y Z O A T", "mm deg", "intrinsic_zyz", "Roboception, Mech-Mind"),
    ("abb", "X Y Z Q1 Q2 Q3 Q4", "mm rad", "wxyz", f"{_BACKUPS}, RoboDK"),
    ("horst", "x y z q0 q1 q2 q3", "m rad", "wxyz", "Roboception alone"),
    ("ur", _RXYZ, "m rad", "rotvec", "UR forum, real logs"),
    ("ur_pendant", _RXYZ, "mm rad", "rotvec", "Roboception, UR forum"),
    ("franka", _BY_COLUMN, "m rad", "columns", "Roboception, libfranka"),
    ("franka_app", _RXYZ, "mm deg", "extrinsic_xyz", "Roboception alone"),
    ("staubli", _RXYZ, "mm deg", "intrinsic_xyz", "RoboDK, Mech-Mind"),
    ("mecademic", "x y z alpha beta gamma", "mm deg", "intrinsic_xyz", "RoboDK alone"),
    ("comau", "X Y Z A E R", "mm deg", "intrinsic_zyz", "two sources"),
    ("adept", "x y z yaw pitch roll", "mm deg", "intrinsic_zyz", "two sources"),
    ("doosan", "x y z a b c", "mm deg", "intrinsic_zyz", "two sources"),
    ("nachi", "x y z rz ry rx", "mm deg", "intrinsic_zyx", "RoboDK, Mech-Mind"),
    ("kuka_sunrise", _ABC, "mm rad", "intrinsic_zyx", "RoboDK, KUKA Sunrise Toolbox"),
    ("techman", _RXYZ, "mm deg", "extrinsic_xyz", "vendor's driver, Mech-Mind"),
    ("jaka", _RXYZ, "mm deg", "extrinsic_xyz", "vendor's driver, Mech-Mind"),
    ("fairino", _RXYZ, "mm deg", "extrinsic_xyz", "vendor's driver, Mech-Mind"),
    ("dobot", _RXYZ, "mm deg", "extrinsic_xyz", "Mech-Mind alone"),
    ("dobot_4axis", "x y z r", "mm deg", "yaw", "an MG400's replies alone"),
    ("hyundai", _RXYZ, "mm deg", "extrinsic_xyz", "Mech-Mind alone"),
    ("xarm", "x y z roll pitch yaw", "mm rad", "extrinsic_xyz", "UFACTORY's manual and SDK"),
    ("kinova", "x y z theta_x theta_y theta_z", "m deg", "extrinsic_xyz", "Kinova's API"),
    ("zivid", _BY_ROW, "mm rad", "rows", "Zivid's samples and driver"),
    ("mechmind", "x y z qw qx qy qz", "mm rad", "wxyz", "Mech-Mind's samples alone"),
    ("ros", "x y z qx qy qz qw", "m rad", "xyzw", ""),
    ("wxyz", "x y z qw qx qy qz", "m rad", "wxyz", ""),
    ("rpy", "x y z roll pitch yaw", "m rad", "extrinsic_xyz", ""),
    ("rotvec", _RXYZ, "m rad", "rotvec", ""),
    ("axis_angle", "x y z kx ky kz angle", "m rad", "axis_angle", ""),
    ("matrix", _BY_ROW, "m rad", "rows", ""),
    ("rt", "r11 r12 r13 r21 r22 r23 r31 r32 r33 x y z", "m rad", "rt", ""),
    *((name, "x y z angle1 angle2 angle3", "m rad", name, "") for name in ANGLE_SETS),
]


def _format(name: str, labels: str, units: str, layout: str, confirmed_by: str) -> Format:
    length, angle = units.split()
    return Format(name, tuple(labels.split()), length, angle, *_LAYOUTS[layout], confirmed_by)


FORMATS = MappingProxyType({row[0]: _format(*row) for row in _ROWS})
ROS = FORMATS["ros"]
AXIS_CODES = MappingProxyType(
    {("r" if name.startswith("intrinsic") else "s") + name[-3:]: name for name in ANGLE_SETS}
)
"""transforms3d's names for the angle sets, with static or rotating axes: `sxyz`, `rzyx`, ..."""
LENGTHS = ("m", "mm", "cm", "in")
"""The units that are tried where a table's format is to be found."""

ARMS = {
    "dobot": "six axes; not the MG400",
    "dobot_4axis": "four axes (MG400)",
    "mitsubishi": "six axes; not the RV-2AJ",
}
"""Which arms a vendor's format holds for, where there is more to say than "six axes"."""

_DISPUTED = "sources disagree on its angles, so name the convention, such as extrinsic_xyz:mm,deg"
_UNNAMED = {
    "motoman": "did you mean yaskawa?",
    "universal_robots": "did you mean ur or ur_pendant?",
    "omron": "Omron sells both adept and techman robots, and they differ",
    "denso": _DISPUTED,
    "epson": _DISPUTED,
    "elite": _DISPUTED,
}


def get_format(name: str | Format) -> Format:
    """Look up a name such as `kuka`, `sxyz` or `intrinsic_zyz:mm,deg`. Case is ignored."""
    if isinstance(name, Format):
        return name
    if not isinstance(name, str) or len(name) > 100:
        raise PoseBridgeError(f"expected a format name, got {quoted(name)}")
    return _named(name.strip().lower())


def with_units(format: Format, *units: str | None) -> Format:
    """The format with these units in place of its own, under its shortest name."""
    own = FORMATS[format.base_name]
    length = next((unit for unit in units if unit in PER_METRE), format.length_unit)
    angle = next((unit for unit in units if unit in PER_RADIAN), format.angle_unit)
    suffix = ",".join(
        unit for unit in (length, angle) if unit and unit not in (own.length_unit, own.angle_unit)
    )
    return get_format(f"{own.name}:{suffix}") if suffix else own


@lru_cache(maxsize=512)
def _named(name: str) -> Format:
    base, colon, suffix = (part.strip() for part in name.partition(":"))
    base = AXIS_CODES.get(base, base)
    if base not in FORMATS:
        hint = _UNNAMED.get(base) or suggestion(base, [*FORMATS, *AXIS_CODES])
        raise PoseBridgeError(f"unknown format {quoted(base)}; {hint}")
    found = FORMATS[base]
    if not colon:
        return found
    units = [unit.strip() for unit in suffix.split(",")]
    for unit in units:
        if unit not in PER_METRE and unit not in PER_RADIAN:
            raise PoseBridgeError(
                f"unknown unit {quoted(unit)} in format {quoted(name)}; "
                f"lengths: {' '.join(PER_METRE)}; angles: {' '.join(PER_RADIAN)}"
            )
    lengths = [unit for unit in units if unit in PER_METRE]
    angles = [unit for unit in units if unit in PER_RADIAN]
    if len(lengths) > 1 or len(angles) > 1:
        raise PoseBridgeError(f"format {quoted(name)} names two units of one kind")
    return replace(
        found,
        name=f"{base}:{','.join(lengths + angles)}",
        length_unit=lengths[0] if lengths else found.length_unit,
        angle_unit=angles[0] if angles else found.angle_unit,
    )


@cache
def formats_of(count: int) -> tuple[Format, ...]:
    """Each distinct format of `count` values, in every unit, by a vendor's name if it has one."""
    named = [format for format in FORMATS.values() if count in format.counts]
    general = [format for format in named if not format.confirmed_by]
    suffixed = (
        get_format(f"{format.name}:{length}" + f",{angle}" * any(format.rotation.angles))
        for format, length, angle in product(general + named, LENGTHS, PER_RADIAN)
    )
    found: dict[object, Format] = {}
    for format in (*named, *suffixed):
        found.setdefault((format.rotation, format.places, format.units), format)
    return tuple(found.values())
