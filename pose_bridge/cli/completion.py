"""Answer the shell's Tab key. Only a request for completion loads this module."""

import argparse
import importlib
import os
from collections.abc import Callable, Mapping


def complete(verbs: Mapping[str, str], only: str | None = None) -> None:
    """Send the shell its choices, and end the process. `only` is for a script of one verb."""
    try:
        import argcomplete
    except ImportError:
        return
    parser = argparse.ArgumentParser(prog="pose-bridge")
    if only:
        _add_verb(parser, only)
    else:
        parser.add_argument("--version", action="store_true")
        subparsers = parser.add_subparsers()
        typed = os.environ.get("COMP_LINE", "").split()
        for verb, text in verbs.items():
            subparser = subparsers.add_parser(verb, help=text)
            if verb in typed:
                _add_verb(subparser, verb)
    argcomplete.autocomplete(parser, always_complete_options=False)


def _add_verb(parser: argparse.ArgumentParser, verb: str) -> None:
    importlib.import_module(f"pose_bridge.cli.verbs.{verb}").add_arguments(parser)
    for action in parser._actions:
        completer: Callable[..., list[str]] | None = None
        if action.metavar == "FORMAT":
            completer = _formats
        elif action.option_strings == ["--robot"]:
            completer = _robots
        if completer and not action.choices:
            vars(action)["completer"] = completer


def _formats(prefix: str, **_: object) -> list[str]:
    from pose_bridge.conversion.formats import AXIS_CODES, FORMATS
    from pose_bridge.conversion.units import PER_METRE, PER_RADIAN

    name, colon, _units = prefix.partition(":")
    if not colon:
        return [*FORMATS, *AXIS_CODES]
    pairs = [f"{length},{angle}" for length in PER_METRE for angle in PER_RADIAN]
    return [f"{name}:{units}" for units in (*PER_METRE, *PER_RADIAN, *pairs)]


def _robots(prefix: str, **_: object) -> list[str]:
    from argcomplete.completers import FilesCompleter

    from pose_bridge.kinematics import shipped_robots

    return [*shipped_robots(), *FilesCompleter()(prefix)]
