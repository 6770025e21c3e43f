"""Poses as XML elements."""

from collections.abc import Mapping

from pose_bridge.conversion.text.syntax import labelled

_STAUBLI = ("x", "y", "z", "rx", "ry", "rz")


def staubli_values(attributes: Mapping[str, str]) -> list[float]:
    """VAL 3 leaves out the values that are zero."""
    return labelled({label: attributes.get(label, "0") for label in _STAUBLI}, _STAUBLI)
