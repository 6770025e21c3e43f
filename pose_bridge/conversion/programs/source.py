"""What the readers of programs share: statements, arguments, and where a name is used."""

import re
from collections.abc import Hashable, Iterator, Sequence

from pose_bridge.conversion.programs.program import Kind
from pose_bridge.conversion.text.syntax import pattern
from pose_bridge.files.numerals import is_number

_PUNCTUATION = pattern(r'"[^"]*"|[\[\](){},]')
_EXPRESSION = pattern(r"[-+( ]*[A-Za-z_$].*|.*[\d. )][-+*/].+")
_NOT_FINITE = pattern(r"[-+]?(?:nan|inf)")
_MAX_USES = 8


def lines(text: str, comment: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines with single spaces and no comments. What `comment` captures stays."""
    bare = comment.sub(lambda match: match[1] if match.lastindex else "", text)
    for number, line in enumerate(bare.split("\n"), start=1):
        if words := line.split():
            yield number, " ".join(words)


def statements(text: str, comment: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    """Like `lines`, but a line runs on while a value or a closing bracket is still to come."""
    first, depth = 0, 0
    held: list[str] = []
    for number, line in lines(text, comment):
        if held and not (held[-1][-1] in ",([{" or (depth > 0 and line[0] in ",)]}")):
            yield first, " ".join(held)
            held, depth = [], 0
        first = first if held else number
        held.append(line)
        depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
    if held:
        yield first, " ".join(held)


def arguments(text: str) -> list[str]:
    """Split at the commas that stand in no bracket and no string."""
    found, start, depth = [], 0, 0
    for match in _PUNCTUATION.finditer(text):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if match[0] == "," and depth <= 0:
            found.append(text[start : match.start()].strip())
            start = match.end()
    return [*found, text[start:].strip()]


def is_computed(words: Sequence[str]) -> bool:
    """Whether some values are names or arithmetic, and none is merely garbled."""
    others = [word.strip() for word in words if not is_number(word.strip())]
    return bool(others) and all(
        _EXPRESSION.fullmatch(word) and not _NOT_FINITE.fullmatch(word) for word in others
    )


class Uses:
    """The tools and frames with which a program moves to each name, and the names' kinds."""

    def __init__(self) -> None:
        self.kinds: dict[Hashable, Kind] = {}
        self._pairs: dict[Hashable, dict[tuple[str, str], None]] = {}

    def record(self, name: Hashable, tool: str, frame: str) -> None:
        pairs = self._pairs.setdefault(name, {})
        pairs[(tool[:80], frame[:80]) if len(pairs) < _MAX_USES else ("...", "...")] = None

    def of(self, name: Hashable) -> tuple[Kind, str, str]:
        """A name's kind, and the tools and the frames with which it is used."""
        if name in self.kinds:
            return self.kinds[name], "", ""
        pairs = self._pairs.get(name, {})
        return "point", _joined([p[0] for p in pairs]), _joined([p[1] for p in pairs])


def _joined(names: list[str]) -> str:
    return " | ".join(dict.fromkeys(name or "?" for name in names)) if any(names) else ""
