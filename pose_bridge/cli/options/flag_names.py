"""Messages name an option by its Python keyword. On the command line it is the verb's flag."""

import argparse
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pose_bridge.errors import OPTION, PoseBridgeError

_FLAG_NAMES = {"lens": "intrinsics", "keep_lens": "keep_intrinsics"}


def with_flags(text: str, arguments: argparse.Namespace, side: str = "") -> str:
    """Spell each option that `text` names as this verb's flag: the one for `side`, if any."""

    def flag(option: re.Match[str]) -> str:
        name = _FLAG_NAMES.get(option[1], option[1].removesuffix("_mm"))
        flags: dict[str, str] = arguments.flags
        return flags.get(f"{side}_{name}") or flags.get(name) or option[0]

    return OPTION.sub(flag, text)


def flags_of(names: Iterable[str], arguments: argparse.Namespace) -> str:
    return ", ".join(arguments.flags[name] for name in names)


@contextmanager
def naming_flags(arguments: argparse.Namespace, side: str = "") -> Iterator[None]:
    """Apply `with_flags` to any PoseBridgeError raised inside."""
    try:
        yield
    except PoseBridgeError as error:
        raise PoseBridgeError(with_flags(str(error), arguments, side)) from None
