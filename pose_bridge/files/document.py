"""A checked view of a YAML or JSON document, whose errors name the line and the key."""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import NoReturn

from pose_bridge.errors import PoseBridgeError, located, quoted, suggestion
from pose_bridge.files.numerals import parse_number

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Entry:
    """One value and where it stands.

    Scalars stay text until the reader asks for a type. So `1e-05` is a number, `010` is ten,
    and a frame may be called `1` or `no`.
    """

    value: "str | list[Entry] | dict[str, Entry] | None"
    line: int = 0
    key: str = ""
    source: str = field(default="", repr=False)
    """The text of a list or mapping that was written in brackets."""

    @property
    def place(self) -> str:
        parts = [f"line {self.line}" if self.line else "", self.key]
        return ": ".join(filter(None, parts)) or "top level"

    def fail(self, cause: str) -> NoReturn:
        raise PoseBridgeError(f"{self.place}: {cause}")

    def blame(self) -> AbstractContextManager[None]:
        """Attribute to this entry any PoseBridgeError raised inside."""
        return located(self.place)

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and key in self.value

    def __getitem__(self, key: str) -> "Entry":
        entries = self._mapping()
        if key not in entries:
            self.fail(f"the key '{key}' is missing")
        return replace(entries[key], key=f"{self.key}.{key}" if self.key else key)

    def get(self, key: str, default: "Entry") -> "Entry":
        return self[key] if key in self._mapping() else default

    def items(self) -> Iterator[tuple[str, "Entry"]]:
        return ((key, self[key]) for key in self._mapping())

    def allow(self, *known: str) -> None:
        """Refuse any other key."""
        for key, entry in self.items():
            if key not in known:
                entry.fail(f"unknown key {quoted(key)}; {suggestion(key.lower(), known)}")

    def elements(self) -> list["Entry"]:
        if not isinstance(self.value, list):
            self._expected("a list")
        return [replace(item, key=f"{self.key}[{n}]") for n, item in enumerate(self.value)]

    def one_or_more(self) -> list["Entry"]:
        """The items of a list, or else the value itself."""
        return self.elements() if isinstance(self.value, list) else [self]

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            self._expected("text")
        return self.value.strip()

    def choice(self, known: Collection[str]) -> str:
        word = self.text().lower()
        if word not in known:
            self._expected(" or ".join(known))
        return word

    def truth(self) -> bool:
        if not isinstance(self.value, str) or self.value.lower() not in _TRUTH:
            self._expected("true or false")
        return _TRUTH[self.value.lower()]

    def number(self) -> float:
        if not isinstance(self.value, str):
            self._expected("a number")
        with self.blame():
            return parse_number(self.value)

    def numbers(self) -> list[float]:
        return [item.number() for item in self.elements()]

    def _mapping(self) -> dict[str, "Entry"]:
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            self._expected("keys with values")
        return self.value

    def _expected(self, what: str) -> NoReturn:
        kinds = {list: "a list", dict: "keys with values", type(None): "nothing"}
        self.fail(f"expected {what}, got {kinds.get(type(self.value)) or quoted(self.value)}")


def entry_of(data: object) -> Entry:
    """Wrap Python lists, dicts and scalars, so that the readers of files can check them."""
    if isinstance(data, dict):
        return Entry({str(key): entry_of(value) for key, value in data.items()})
    if isinstance(data, (list, tuple)):
        return Entry([entry_of(item) for item in data])
    return Entry(None if data is None else str(data))
