# PYTHON_ARGCOMPLETE_OK
"""Pick the verb, and turn every failure into one line and an exit status."""

import argparse
import importlib
import os
import re
import sys
from typing import NoReturn

from pose_bridge.cli.options.flag_names import naming_flags
from pose_bridge.cli.verbs import VERBS, example, overview
from pose_bridge.errors import PoseBridgeError, quoted, suggestion

_NEGATIVE = re.compile(r"-(?:[0-9.]|inf|nan)", re.IGNORECASE)
_HELP = {"-h", "--help", "help"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PoseBridgeError(f"{message}; see {self.prog} --help")

    def format_help(self) -> str:
        """The help and then the example, whose line argparse would break."""
        return f"{super().format_help()}\nexample:\n  {example(self.prog.split()[-1])}\n"


def main(argv: list[str] | None = None) -> int:
    if "_ARGCOMPLETE" in os.environ:
        return _complete()
    try:
        status = _dispatch(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except PoseBridgeError as error:
        print(f"pose-bridge: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"pose-bridge: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return status or 0


def node_main() -> int:
    """The pose_bridge_node executable."""
    if "_ARGCOMPLETE" in os.environ:
        return _complete("run")
    return main(["run", *sys.argv[1:]])


def _complete(only: str | None = None) -> int:
    """The shell asks what may come next. No verb may run, even if argcomplete is missing."""
    from pose_bridge.cli.completion import complete

    complete({name: verb.does for name, verb in VERBS.items()}, only)
    return 1


def _dispatch(argv: list[str]) -> int | None:
    """A verb's `run` returns 1 for a check that was made and failed, and otherwise nothing."""
    if not argv:
        raise PoseBridgeError(f"give a verb: {', '.join(VERBS)}; see pose-bridge --help")
    verb, *words = argv
    if verb in _HELP:
        print(_parser(words[0]).format_help() if set(words[:1]) - _HELP else overview())
        return None
    if verb == "--version":
        from pose_bridge.version import version

        print(f"pose-bridge {version()}")
        return None
    parser = _parser(verb)
    ros_words: list[str] = []
    if "--ros-args" in words and parser.get_default("ros_arguments") is not None:
        split = words.index("--ros-args")
        words, ros_words = words[:split], words[split:]
    # A leading space keeps argparse from taking -1e-05 for an option.
    words = [f" {word}" if _NEGATIVE.match(word) else word for word in words if word != "--"]
    arguments = parser.parse_intermixed_args(words)
    arguments.ros_arguments = ros_words
    arguments.flags = {a.dest: a.option_strings[0] for a in parser._actions if a.option_strings}
    if (
        "like" in arguments
        and arguments.like
        and not (arguments.text or getattr(arguments, "with_flags", False))
    ):
        raise PoseBridgeError("--like goes with --text")
    with naming_flags(arguments):
        status: int | None = arguments.run(arguments)
    return status


def _parser(verb: str) -> _Parser:
    if verb not in VERBS:
        raise PoseBridgeError(f"unknown verb {quoted(verb)}; {suggestion(verb, VERBS)}")
    module = importlib.import_module(f"pose_bridge.cli.verbs.{verb}")
    parser = _Parser(prog=f"pose-bridge {verb}", description=VERBS[verb].does)
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)
    return parser
