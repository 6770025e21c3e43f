"""What fk and ik share: the arm, and how its joints are written."""

import argparse
import math

import numpy as np
import numpy.typing as npt

from pose_bridge.conversion import get_format
from pose_bridge.conversion.text.joints import JointText, has_external_axes
from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry.ops import Array
from pose_bridge.kinematics import Chain, load_chain
from pose_bridge.kinematics.flags import checked_turn_axes
from pose_bridge.kinematics.pendant import Pendant
from pose_bridge.kinematics.vendors import makers_in

AXES_DROPPED = "the joints' external axes are not carried into the result"


def add_robot_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    kinds = "one of pose-bridge robots, or the path of a URDF, a DH table or a UR calibration"
    add("--robot", required=True, help=kinds)
    add("--base", metavar="LINK", help="the URDF's link in which poses are given")
    add("--tip", metavar="LINK", help="the URDF's link whose pose is meant")
    add("--degrees", action="store_true", help="joints that turn are in degrees")
    add("--pendant", action="store_true", help="joints are as the vendor's pendant shows them")
    add("--pulses-per-degree", metavar="S,L,U,R,B,T", help="joints are a Yaskawa's pulse counts")
    add("--turn-axes", metavar="1,4,6", help="the three axes of a FANUC's turn numbers")


def chosen_chain(arguments: argparse.Namespace) -> Chain:
    return load_chain(arguments.robot, base=arguments.base, tip=arguments.tip)


def turn_axes(vendor: str, arguments: argparse.Namespace) -> tuple[int, ...] | None:
    if arguments.turn_axes is None:
        return None
    words = arguments.turn_axes.upper().replace("J", "").strip(" []").replace(",", " ").split()
    return checked_turn_axes([int(w) if w in tuple("123456") else 0 for w in words], vendor)


class JointUnit:
    """ROS's joint values: in radians or degrees, and in metres for a joint that slides."""

    def __init__(self, chain: Chain, degrees: bool) -> None:
        self.chain, self.name = chain, "deg" if degrees else "rad"
        turned = [degrees and not joint.prismatic for joint in chain.joints]
        self._scales = np.where(turned, math.radians(1.0), 1.0)
        self.decimals = [10 if each else 12 for each in turned]
        self.doubts: list[str] = []

    def read(self, values: npt.ArrayLike) -> Array:
        """The chain's joints, for one row of values or for many."""
        return np.asarray(np.asarray(values) * self._scales)

    def write(self, joints: npt.ArrayLike) -> Array:
        return np.asarray(np.asarray(joints) / self._scales)

    def outside_limits(self, joints: list[float]) -> str | None:
        """As the chain's, but only radians can have been mistaken for degrees."""
        try:
            return self.chain.outside_limits(joints)
        except PoseBridgeError as error:
            cause, mistaken, _ = str(error).partition("; it looks like degrees")
            hint = f"{mistaken}; say --degrees" * bool(mistaken and self.name == "rad")
            raise PoseBridgeError(cause + hint) from None

    def words(self, joints: npt.ArrayLike) -> list[str]:
        return list(map(fixed, self.write(joints).tolist(), self.decimals))


class PendantUnit(JointUnit):
    def __init__(self, chain: Chain, vendor: str) -> None:
        super().__init__(chain, degrees=True)
        self._pendant = Pendant(chain, vendor)
        self.decimals, self.doubts = [6] * 6, self._pendant.doubts

    def read(self, values: npt.ArrayLike) -> Array:
        return self._pendant.read(values)

    def write(self, joints: npt.ArrayLike) -> Array:
        return self._pendant.write(joints)

    def outside_limits(self, joints: list[float]) -> str | None:
        """In this unit. The limits of a FANUC's J3 are those at the present J2."""
        limits, rows = self.chain.limits, np.tile(joints, (3, 1))
        if not (excess := np.abs(joints - np.clip(joints, *limits))).any():
            return None
        axis = int(excess.argmax())
        rows[1:, axis] = limits[:, axis]
        value, low, high = self.write(rows)[:, axis]
        found = (
            f"axis {axis + 1} is {value:g} {self.name}, outside its limits of {low:g} to {high:g}"
        )
        try:
            self.chain.outside_limits(joints)
        except PoseBridgeError:
            raise PoseBridgeError(found) from None
        return found


class PulseUnit(PendantUnit):
    def __init__(self, chain: Chain, arguments: argparse.Namespace) -> None:
        if not arguments.pulses_per_degree:
            raise PoseBridgeError("pulse counts need `pulses_per_degree`, a value for each joint")
        with located("--pulses-per-degree"):
            super().__init__(chain, "yaskawa")
            self._per_degree = np.array(_joint_numbers(arguments.pulses_per_degree, chain))
            if self._per_degree.min() < 1.0:
                raise PoseBridgeError("expected the pulses for a degree, which are at least 1")
        self.name, self.decimals = "pulse", [0] * 6

    def read(self, values: npt.ArrayLike) -> Array:
        counts = np.asarray(values)
        if (broken := counts[counts != counts.round()]).size:
            raise PoseBridgeError(f"pulse counts are whole numbers, and {broken[0]:g} is not")
        return super().read(counts / self._per_degree)

    def write(self, joints: npt.ArrayLike) -> Array:
        return np.asarray(super().write(joints) * self._per_degree)


def chosen_unit(
    chain: Chain, vendor: str, arguments: argparse.Namespace, *, beside_job: bool = False
) -> JointUnit:
    """How bare joint values are meant. Only `beside_job` may the pulses be for something else."""
    if arguments.pulses_per_degree:
        if not (arguments.degrees or arguments.pendant):
            return PulseUnit(chain, arguments)
        if not beside_job:
            raise PoseBridgeError("the joints are either pulse counts or degrees; say one")
    if not arguments.pendant:
        return JointUnit(chain, arguments.degrees)
    if not get_format(vendor).confirmed_by:
        makers = makers_in(chain.name)
        if len(makers) != 1:
            raise PoseBridgeError("--pendant needs a vendor; name its format with --format")
        (vendor,) = makers
    with located("--pendant"):
        return PendantUnit(chain, vendor)


def given_joints(
    text: str, own: JointText | None, chain: Chain, vendor: str, arguments: argparse.Namespace
) -> tuple[list[float], JointUnit]:
    """The chain's joints, and the unit that they were in. `own` is the text, if a controller's."""
    unit: JointUnit
    if own and own.vendor == "yaskawa":
        unit = PulseUnit(chain, arguments)
    elif own and own.vendor:
        unit = PendantUnit(chain, own.vendor)
    elif own and not (arguments.pendant or arguments.degrees):
        raise PoseBridgeError(
            "J1 to J6 name no vendor; say --pendant, or --degrees for ROS's joints"
        )
    else:
        unit = chosen_unit(chain, vendor, arguments, beside_job=bool(arguments.input))
    if own and (own.external_axes or has_external_axes(arguments.like or "", vendor)):
        unit.doubts.append(AXES_DROPPED)
    return unit.read(own.values if own else _joint_numbers(text, chain)).tolist(), unit


def _joint_numbers(text: str, chain: Chain) -> list[float]:
    values = numbers(text.strip().strip("[]()").replace(",", " ").split())
    try:
        return chain.checked(values)
    except PoseBridgeError as error:
        raise PoseBridgeError(f"{error}; the joints are {', '.join(chain.joint_names)}") from None
