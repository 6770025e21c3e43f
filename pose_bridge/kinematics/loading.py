"""Find an arm by its name or its file, and tell the kind of file from its content."""

import difflib
import re
from functools import cache
from os.path import exists, isfile
from pathlib import Path

from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.files.encoding import MAX_FILE_BYTES, read_text, require_within
from pose_bridge.files.package_url import resolve_path
from pose_bridge.files.yaml_reader import parse_yaml, read_yaml
from pose_bridge.kinematics.chain import Chain
from pose_bridge.kinematics.industrial import industrial_arms, industrial_chain
from pose_bridge.kinematics.plausibility import chain_doubts
from pose_bridge.kinematics.table import read_table
from pose_bridge.kinematics.ur_calibration import read_ur_calibration
from pose_bridge.kinematics.urdf import MAX_URDF_BYTES, chain_between
from pose_bridge.kinematics.urdf_tree import UrdfTree

_SHIPPED = Path(__file__).with_name("robots")
_XML = re.compile(r"\s*<(?!<)")  # YAML may start with the merge key <<.
_LONGEST_NAME = 100
_MOST_SUGGESTED = 8
_ALSO_NAMED = {"panda": ("fer",)}


@cache
def shipped_robots() -> tuple[str, ...]:
    return tuple(sorted([*_dh_tables(), *industrial_arms()]))


@cache
def shipped_chain(name: str) -> Chain:
    """The arm of a name in `shipped_robots`. Unlike `load_chain`, it never opens a user's file."""
    if name in _dh_tables():
        return read_table(read_yaml(_SHIPPED / f"{name}.yaml"), name)
    return industrial_chain(name)


def shipped_name(robot: str | Path, folder: str | Path = ".") -> str | None:
    """The shipped arm that `load_chain` takes `robot` for, if any.

    A file in `folder` goes before an industrial arm of its name, so that shipping another arm never
    changes a cell. The names of the DH tables have always gone before a file.
    """
    if not isinstance(robot, str):
        return None
    name = robot.strip().lower()
    if name in _dh_tables() or (name in industrial_arms() and not isfile(Path(folder, robot))):
        return name
    return None


def robots_holding(text: str) -> list[str]:
    """The shipped arms whose names hold the text's words, whatever their case and punctuation."""
    words = {_bare(word) for word in text.split()}
    return [name for name in shipped_robots() if all(word in _bare(name) for word in words)]


def suggest_robots(text: str) -> str:
    """For a message: the shipped arms nearest to an unknown name, and how to see them all."""
    text = text[:_LONGEST_NAME]
    near = robots_holding(text) if _bare(text) else []
    if not near:
        # A model is typed with its vendor or without.
        spellings = {
            _bare(x): name for name in shipped_robots() for x in (name.split("_", 1)[-1], name)
        }
        close = difflib.get_close_matches(_bare(text), spellings, cutoff=0.7)
        near = list(dict.fromkeys(spellings[spelling] for spelling in close))
    names = " or ".join(near[:_MOST_SUGGESTED]) + " or ..." * (len(near) > _MOST_SUGGESTED)
    advice = "pose-bridge robots lists the shipped arms, and any other model needs its URDF"
    return f"did you mean {names}? {advice}" if near else advice


def load_chain(
    robot: str | Path, folder: str | Path = ".", *, base: str | None = None, tip: str | None = None
) -> Chain:
    """A shipped robot by its name, such as `ur5e`, or a file's path, relative to `folder`.

    The file is a DH table, UR's calibration or a URDF. `base` and `tip` name a URDF's links.
    """
    chain = _read_chain(robot, folder, base, tip)
    if called_by_user():
        warn(*chain_doubts(chain))
    return chain


def _read_chain(robot: str | Path, folder: str | Path, base: str | None, tip: str | None) -> Chain:
    if name := shipped_name(robot, folder):
        _refuse_links(f"{name} is a shipped arm", base, tip)
        return shipped_chain(name)
    path = resolve_path(str(robot), folder)
    if isinstance(robot, str) and not exists(path) and _is_like_a_model(robot):
        near = suggest_robots(robot)
        raise PoseBridgeError(f"{quoted(robot)} is neither a robot nor a file; {near}")
    with located(str(path)):
        text = read_text(path, MAX_URDF_BYTES)
        if _XML.match(text):
            return chain_between(UrdfTree(text, str(path)), base, tip)
        if not text.strip():
            raise PoseBridgeError("the file is empty")
        require_within(len(text), MAX_FILE_BYTES)
        _refuse_links("this file does not start as XML does", base, tip)
        root = parse_yaml(text)
        return (read_ur_calibration if "kinematics" in root else read_table)(root, path.stem)


def is_urdf_file(robot: str | Path, folder: str | Path = ".") -> bool:
    """Whether `load_chain` needs a base and a tip. It never raises: `load_chain` names faults."""
    if shipped_name(robot, folder):
        return False
    try:
        return bool(_XML.match(read_text(resolve_path(str(robot), folder), MAX_URDF_BYTES)))
    except PoseBridgeError:
        return False


def other_joint_names(chain: Chain) -> tuple[tuple[str, ...], ...]:
    """Other complete sets of names, in the joints' order, that drivers give a shipped arm."""
    others = _ALSO_NAMED.get(chain.name, ())
    if not others or chain != shipped_chain(chain.name):
        return ()
    return tuple(shipped_chain(name).joint_names for name in others)


@cache
def _dh_tables() -> frozenset[str]:
    return frozenset(path.stem for path in _SHIPPED.glob("*.yaml"))


def _is_like_a_model(text: str) -> bool:
    """Whether the text may name a model, as R-2000iC/210L does, and not only a file."""
    return len(text) < _LONGEST_NAME and bool(
        re.fullmatch(r"[\w -]+", text) or robots_holding(text)
    )


def _bare(name: str) -> str:
    """A name's letters and digits, with Yaskawa called as its descriptions call it."""
    return re.sub(r"[\W_]", "", name.lower()).replace("yaskawa", "motoman").replace("ä", "a")


def _refuse_links(reason: str, base: str | None, tip: str | None) -> None:
    if base is not None or tip is not None:
        raise PoseBridgeError(f"only a URDF takes a base and a tip, and {reason}")
