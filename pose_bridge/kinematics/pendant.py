"""Joints as a vendor's pendant shows them, for an arm whose axes follow that vendor's pattern."""

import numpy as np
import numpy.typing as npt

from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry.ops import ARRAY, Array, as_floats, require_finite
from pose_bridge.kinematics.chain import Chain, require_chain
from pose_bridge.kinematics.vendors import PARALLEL_ROD, VENDORS, makers_in

_ALIGNED = 0.02  # Radians by which a calibrated axis may miss its nominal direction.


class Pendant:
    def __init__(self, chain: Chain, vendor: str) -> None:
        if reason := why_unknown(require_chain(chain), vendor):
            raise PoseBridgeError(f"the pendant's joints are not known: {reason}")
        self.chain, self.vendor = chain, VENDORS[vendor]
        tip, frames = chain.walk([0.0] * 6)
        self._points: Array = np.array(frames)[:, :3]
        self._to_joints = self._fitted(chain.jacobian_of(tip, frames)[3:].T)
        self._to_pendant = np.linalg.inv(self._to_joints)

    def read(self, degrees: npt.ArrayLike) -> Array:
        """The chain's joints in radians, for one row of the pendant's values or for many."""
        return np.radians(self._rows(degrees)) @ self._to_joints

    def write(self, joints: npt.ArrayLike) -> Array:
        return np.asarray(np.degrees(self._rows(joints) @ self._to_pendant))

    @property
    def doubts(self) -> list[str]:
        """Where the chain's ends are not the controller's base and flange."""
        name, title, found = quoted(self.chain.name), self.vendor.title, []
        x_and_z = self.chain.forward([0.0] * 6).as_matrix()[:3, [0, 2]].T
        if not _aligned(x_and_z, _directions(self.vendor.flange)).all():
            found.append(
                f"the tip of {name} is not turned as {title}'s flange is, so the controller needs "
                "a tool that is turned likewise"
            )
        height = self._points[1, 2]
        if self.vendor.base_at_shoulder and abs(height) > 0.005:
            found.append(
                f"{title}'s base frame is at the height of axis 2, but the base of {name} is "
                f"{height * 1000:.0f} mm below it"
            )
        return found

    def _rows(self, values: npt.ArrayLike) -> Array:
        rows = as_floats(values, "joint values")
        if rows.ndim != 2 or rows.shape[1] != 6:
            return np.array(self.chain.checked(rows))
        if not np.isfinite(rows).all():
            require_finite(list(rows.T), self.chain.joint_names, ARRAY)
        return rows

    def _fitted(self, turning: Array) -> Array:
        """The matrix from the pendant's joints to the chain's, whose tip turns so with each."""
        pattern, to_ros = _directions(self.vendor.axes), np.eye(6)
        to_ros[1, 2] = self.vendor.j3_from_horizontal
        # A table with `plus` may count the joints as the pendant does already.
        as_pendant = _aligned(turning, to_ros @ pattern).all()
        wrong = np.flatnonzero(~_aligned(turning, pattern)) + 1
        if len(wrong) and not as_pendant:
            self._refuse(f"{', '.join(f'axis {n}' for n in wrong)} would point another way")
        upper_arm = (self._points[2] - self._points[1]) * [1, 0, 1]
        if not _aligned(upper_arm, _directions(self.vendor.upper_arm) * np.linalg.norm(upper_arm)):
            self._refuse("its upper arm would point another way")
        return np.eye(6) if as_pendant else to_ros

    def _refuse(self, cause: str) -> None:
        raise PoseBridgeError(
            f"{quoted(self.chain.name)} does not count its joints as {self.vendor.title} does: "
            f"with every joint at 0, {cause}; is its base the controller's, and its description "
            "free of reversed joints?"
        )


def why_unknown(chain: Chain, vendor: str) -> str | None:
    """Why this vendor's pattern cannot be meant for this arm, if it cannot."""
    name, makers = quoted(chain.name), makers_in(chain.name)
    if vendor not in VENDORS:
        return f"there is no confirmed rule for {quoted(vendor)}"
    if makers and vendor not in makers:
        return f"{name} is not one of {VENDORS[vendor].title}'s arms"
    if len(chain.joints) != 6 or any(joint.prismatic for joint in chain.joints):
        return f"{name} is not an arm of six joints that turn"
    if PARALLEL_ROD.search(chain.name.lower()):
        return f"{name} has a parallel rod, for which there is no confirmed rule"
    return None


def _directions(words: str) -> Array:
    return np.array(
        [np.eye(3)["xyz".index(w[-1])] * (-1 if "-" in w else 1) for w in words.split()]
    )


def _aligned(vectors: Array, wanted: Array) -> npt.NDArray[np.bool_]:
    return np.asarray(np.linalg.norm(vectors - wanted, axis=-1) < _ALIGNED)
