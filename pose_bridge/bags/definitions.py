"""The message types of a bag: from the bag itself, from `.msg` files, or the standard ones."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pose_bridge.bags.storage import RecordedTopic
from pose_bridge.bridge.messages.types import SEQUENCE, Field, MessageType
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import read_text

if TYPE_CHECKING:
    from rosbags.interfaces.typing import FieldDesc, Typesdict
    from rosbags.typesys.store import Typestore

_IDL_NAMES = {"float64": "double", "float32": "float", "bool": "boolean", "byte": "octet"}
_IDL_SEPARATOR = "=" * 80 + "\n"
_MAX_DEPTH = 32


class Definitions:
    def __init__(self, folder: Path | None) -> None:
        if folder and not folder.is_dir():
            raise PoseBridgeError(f"--types: {folder} is not a folder")
        self._files = sorted(folder.rglob("*.msg")) if folder else []

    def store(self, recorded: RecordedTopic) -> "Typestore":
        """A type store for one topic alone, since two topics may define a type differently."""
        from rosbags.typesys import Stores, get_typestore

        store = get_typestore(Stores.EMPTY)
        types: Typesdict = {}
        with located(f"{recorded.topic} holds {recorded.type_name}"):
            self._collect(recorded.type_name, _defined_in_bag(recorded), types, 0)
        store.register(types)
        return store

    def _collect(self, name: str, own: "Typesdict", types: "Typesdict", depth: int) -> None:
        if depth > _MAX_DEPTH:
            raise PoseBridgeError(f"its types are nested over {_MAX_DEPTH} deep, or in a loop")
        if name in types:
            return
        found = own.get(name) or (_standard() | self._from_file(name)).get(name)
        if found is None:
            raise PoseBridgeError(
                f"the bag does not define {name}; name a folder with its .msg file in --types"
            )
        for _, description in found[1]:
            if "/" in (inner := _element(description)[0]):
                self._collect(inner, own, types, depth + 1)
        # ROS 1's header has a `seq`, which the library leaves out of the CDR that it makes.
        types[name] = _standard()[name] if name == "std_msgs/msg/Header" else found

    def _from_file(self, name: str) -> "Typesdict":
        from rosbags.typesys import TypesysError, get_types_from_msg

        package, short = name.partition("/")[0], name.rpartition("/")[2]
        files = [file for file in self._files if file.stem == short]
        # Files may lie loose in the folder, but then only one of a name, and not a standard one.
        files = [f for f in files if package in f.parts] or ([] if name in _standard() else files)
        if len(files) > 1:
            raise PoseBridgeError(f"{files[0]} and {files[1]} may both be {name}")
        for file in files:
            with located(str(file)):
                try:
                    return get_types_from_msg(read_text(file), name)
                except TypesysError:
                    raise PoseBridgeError("this is not a valid .msg file") from None
        return {}


def message_type(name: str, store: "Typestore") -> MessageType:
    fields = {}
    for field, description in store.fielddefs[name][1]:
        element, count = _element(description)
        inner = message_type(element, store) if "/" in element else None
        fields[field] = Field(inner or _IDL_NAMES.get(element, element), count)
    return MessageType(name.replace("/msg/", "/"), fields)


@cache
def _standard() -> "Typesdict":
    from rosbags.typesys import Stores, get_typestore

    return dict(get_typestore(Stores.LATEST).fielddefs)


def _defined_in_bag(recorded: RecordedTopic) -> "Typesdict":
    from rosbags.typesys import TypesysError, get_types_from_idl, get_types_from_msg

    text = recorded.definition
    if recorded.encoding not in ("ros2msg", "ros2idl", "omgidl") or not text.strip():
        return {}
    try:
        if recorded.encoding == "ros2msg":
            return get_types_from_msg(text, recorded.type_name)
        parts = [part.partition("\n")[2] for part in text.split(_IDL_SEPARATOR)[1:]] or [text]
        return {name: kind for part in parts for name, kind in get_types_from_idl(part).items()}
    except TypesysError:
        raise PoseBridgeError("the bag's definition of it cannot be read") from None


def _element(description: "FieldDesc") -> tuple[str, int | None]:
    """A field's type, and its count as a Field has it."""
    from rosbags.interfaces import Nodetype

    kind, detail = description
    if kind == Nodetype.NAME:
        return str(detail), None
    if kind == Nodetype.BASE:
        return str(detail[0]), None
    return _element(detail[0])[0], int(detail[1]) if kind == Nodetype.ARRAY else SEQUENCE
