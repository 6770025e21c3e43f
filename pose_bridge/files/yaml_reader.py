"""YAML and JSON into entries, within limits.

PyYAML parses; the tree is built here from its events, because its own loaders let a repeated
key win silently, recurse without limit, and forget line numbers.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.document import Entry
from pose_bridge.files.encoding import read_text

MAX_DEPTH = 32
MAX_VALUES = 100_000
"""The most values in a document, with every alias expanded."""
MAX_ALIASES = 1_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
} | {f"tag:yaml.org,2002:opencv-{kind}matrix" for kind in ("", "nd-", "sparse-")}
_NULLS = ("", "~", "null", "Null", "NULL")
# Control characters that a code page leaves in comments, and that YAML would refuse.
_C1_CONTROLS = re.compile("[\x80-\x9f]")
_JSON_SURROGATE = re.compile(r"\\u[dD][89a-fA-F][0-9a-fA-F]{2}")  # Half an emoji, in a note.


def read_yaml(path: Path) -> Entry:
    return parse_yaml(read_text(path))


def parse_yaml(text: str) -> Entry:
    text = re.sub(r"(?m)^%YAML:[0-9.]+", "", text)  # OpenCV's first line is not YAML.
    text = _JSON_SURROGATE.sub("\ufffd", text)
    text = _C1_CONTROLS.sub("\ufffd", text).replace("\N{NO-BREAK SPACE}", " ")
    try:
        return _Builder(text).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabs = "\t" in "".join(text.split("\n")[line : line + 1])
        hint = " (indent with spaces, not tabs)" if tabs else ""
        raise PoseBridgeError(f"line {line + 1}: not valid YAML: {error.problem}{hint}") from None
    except yaml.YAMLError as error:
        raise PoseBridgeError(f"not a YAML text: {str(error).splitlines()[0]}") from None


class _Builder:
    def __init__(self, text: str) -> None:
        self._text = text
        self._events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self._anchors: dict[str, tuple[Entry, int]] = {}
        self._values = 0
        self._aliases = 0

    def document(self) -> Entry:
        found = [self._entry(event, ()) for event in self._events if hasattr(event, "anchor")]
        filled = [entry for entry in found if entry.value is not None]
        if len(filled) > 1:
            filled[1].fail("a second YAML document starts here; expected one")
        return filled[0] if filled else Entry(None)

    def _entry(self, event: Any, path: tuple[str, ...]) -> Entry:
        here = Entry(None, event.start_mark.line + 1)
        before = self._values
        self._count(1, here)
        if len(path) > MAX_DEPTH:
            here.fail(f"nested too deeply: the limit is {MAX_DEPTH} levels")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), here)
        if event.tag is not None and event.tag not in _TAGS:
            here.fail(f"the YAML tag {quoted(event.tag)} is not allowed")
        if isinstance(event, yaml.ScalarEvent):
            null = not event.style and event.value in _NULLS
            entry = Entry(None if null else event.value, here.line)
        else:
            entry = self._collection(event, path)
        if event.anchor:
            self._anchors[event.anchor] = (entry, self._values - before)
        return entry

    def _alias(self, anchor: str, here: Entry) -> Entry:
        if anchor not in self._anchors:
            here.fail(f"the alias {quoted(anchor)} is not defined above, or refers to itself")
        self._aliases += 1
        if self._aliases > MAX_ALIASES:
            here.fail(f"too many YAML aliases: the limit is {MAX_ALIASES}")
        entry, size = self._anchors[anchor]
        self._count(size, here)
        return entry

    def _count(self, values: int, here: Entry) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            here.fail(f"too many values, with YAML aliases expanded: the limit is {MAX_VALUES}")

    def _collection(self, start: Any, path: tuple[str, ...]) -> Entry:
        items: list[Entry] = []
        pairs: dict[str, Entry] = {}
        is_list = isinstance(start, yaml.SequenceStartEvent)
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            item = self._entry(event, (*path, str(len(items))))
            if is_list:
                items.append(item)
                continue
            if not isinstance(item.value, str):
                item.fail("a key must be text")
            key = item.value
            if key in pairs:
                first = pairs[key].line
                item.fail(f"{'.'.join((*path, key))}: repeated key; it is also on line {first}")
            pairs[key] = replace(self._entry(next(self._events), (*path, key)), line=item.line)
        end: Any = event
        source = self._text[start.start_mark.index : end.end_mark.index] if start.flow_style else ""
        return Entry(items if is_list else _merged(pairs), start.start_mark.line + 1, "", source)


def _merged(pairs: dict[str, Entry]) -> dict[str, Entry]:
    merge = pairs.pop("<<", None)
    if merge is not None:
        for base in merge.value if isinstance(merge.value, list) else [merge]:
            for key, entry in base.items():
                pairs.setdefault(key, entry)
    return pairs
