"""Doubts as Python warnings, for the package's users alone.

The command and the node report doubts in their own ways, and a calibration tries wrong formats on
purpose. So a public function looks for doubts only if it was called from outside the package:

    if called_by_user():
        warn(*doubts(values, format))

Both functions count stack frames, so call them from the body of the public function itself.
"""

import sys
import warnings


class PoseBridgeWarning(UserWarning):
    """The input is valid, but probably not what was meant, such as millimetres read as metres."""


def called_by_user() -> bool:
    """Whether the function that asks was called from outside this package."""
    caller = sys._getframe(1).f_back
    return not (caller and caller.f_globals.get("__name__", "").startswith("pose_bridge."))


def warn(*doubts: str) -> None:
    """Warn of each doubt, at the line of the user's call."""
    for doubt in doubts:
        warnings.warn(doubt, PoseBridgeWarning, stacklevel=3)
