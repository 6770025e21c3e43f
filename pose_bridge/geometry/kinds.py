"""Tell what was given in place of numbers, text or a Pose, and name the function that takes it."""

import os
from typing import Any

import numpy as np

# A kind is told by an attribute, so that neither a higher layer, nor ROS, nor scipy is imported.
# The first attribute that a thing has decides.
_ADVICE = {
    "quaternion_xyzw": "from_pose() gives the numbers of one Pose, and from_poses() of several",
    "as_matrix": "from_scipy() reads scipy's forms",
    "orientation": "from_message() reads a message",
    "translation": "from_message() reads a message",
    "header": "from_message() reads a message",
    "pose": "its Pose is in .pose",
    "notes": "its numbers are in .values, and read_poses() reads a file into Poses",
}


def first_item(thing: Any) -> Any:
    """The first item of a list, a tuple or an array. Anything else is returned as it is."""
    if isinstance(thing, np.ndarray):
        return thing.flat[0] if thing.size else thing
    return first_item(thing[0]) if isinstance(thing, (list, tuple)) and thing else thing


def holds_numbers(thing: object) -> bool:
    """Whether it is or begins with a number."""
    return isinstance(first_item(thing), (int, float, np.number))


def described(thing: object, refused_by: str = "") -> str:
    """The words that follow "got" in an error: the thing's type, and what else would read it."""
    item = first_item(thing)
    name = type(thing).__name__ + f" of {type(item).__name__}" * (item is not thing)
    if holds_numbers(item):
        return f"{name}; to_pose() reads the numbers of one pose, and to_poses() of several"
    if isinstance(item, (str, os.PathLike)):
        return f"{name}; parse_text() reads a pose's text, and read_poses() a file"
    advice = next((advice for key, advice in _ADVICE.items() if hasattr(item, key)), None)
    if advice and advice.startswith(f"{refused_by}()"):
        advice = "give one at a time"
    return f"{name}; {advice}" if advice else name
