"""Undo each of the bridge's guards in turn, and see whether a test of test/bridge notices.

Only the tests in which a guard took effect are run without it. General mutation tools run every
test that reaches the line, and that takes an hour on two cores for the guards alone.
"""

import ast
import builtins
import multiprocessing
import os
import signal
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType

import pytest
from report import heading, row

ROOT = Path(__file__).resolve().parents[1]
BRIDGE = ROOT / "pose_bridge/bridge"
# Decoding is held to rclpy's by the ROS tests.
FILES = sorted(str(p) for p in BRIDGE.rglob("*.py") if p.parent.name != "messages")
_PATIENCE = 120  # Seconds, after which a mutant that loops for ever counts as caught.

Guard = tuple[str, int]
"""A file, and the number of a guard in it."""


def _guards(tree: ast.AST) -> Iterator[tuple[ast.expr, bool]]:
    """Each condition, or operand of one, with the value that undoes it."""

    def operands(test: ast.expr) -> Iterator[tuple[ast.expr, bool]]:
        for value in test.values if isinstance(test, ast.BoolOp) else ():
            yield value, isinstance(test.op, ast.And)
            yield from operands(value)

    for node in ast.walk(tree):
        if isinstance(node, ast.If | ast.IfExp):
            if not isinstance(node.test, ast.BoolOp):
                yield node.test, False
            yield from operands(node.test)


class _Wrap(ast.NodeTransformer):
    """Passes each guard's value through the builtin `_guard`."""

    def __init__(self, path: str, tree: ast.AST) -> None:
        self._guards = {node: ((path, n), value) for n, (node, value) in enumerate(_guards(tree))}

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        if node not in self._guards:
            return node
        return ast.Call(
            ast.Name("_guard", ast.Load()), [*map(ast.Constant, self._guards[node]), node], []
        )


def _test(hook: Callable[[Guard, bool, object], object], paths: list[str], words: list[str]) -> int:
    usual = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if loader.path not in paths:
            return usual(loader, name)
        tree = ast.parse(Path(loader.path).read_text())
        tree = ast.fix_missing_locations(_Wrap(loader.path, tree).visit(tree))
        return compile(tree, loader.path, "exec")

    SourceFileLoader.get_code, builtins._guard = get_code, hook
    sys.path[:0] = [str(ROOT)]
    os.chdir(ROOT)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return pytest.main([*words, "-x", "--tb=no", "-p", "no:cacheprovider"])


def _tests_by_guard() -> dict[Guard, list[str]]:
    found, calls = defaultdict[Guard, set[str]](set), defaultdict[str, int](int)

    def note(guard: Guard, undone: bool, value: object) -> object:
        test = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]
        calls[test] += 1
        if test and bool(value) != undone:
            found[guard].add(test)
        return value

    if _test(note, FILES, ["test/bridge", "--ignore=test/bridge/test_simulation.py"]):
        raise RuntimeError("the tests fail with no guard undone")
    return {guard: sorted(tests, key=calls.__getitem__) for guard, tests in found.items()}


def _undo(guard: Guard, tests: list[str]) -> None:
    signal.alarm(_PATIENCE)
    status = _test(
        lambda each, undone, value: undone if each == guard else value, [guard[0]], tests
    )
    os._exit(status if status in (0, 1) else 0)  # A run that broke down has caught nothing.


def run() -> None:
    with multiprocessing.Pool(1) as pool:
        tests = pool.apply(_tests_by_guard)

    def survives(guard: Guard) -> bool:
        if guard not in tests:
            return True
        process = multiprocessing.get_context("spawn").Process(
            target=_undo, args=(guard, tests[guard])
        )
        process.start()
        process.join()
        return process.exitcode == 0

    guards = {}
    for path in FILES:
        for number, (node, value) in enumerate(_guards(ast.parse(Path(path).read_text()))):
            place = f"{Path(path).relative_to(BRIDGE)}:{node.lineno}"
            guards[path, number] = f"{place}: {ast.unparse(node)} is {value}"
    caught = 0
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        for text, survived in zip(guards.values(), threads.map(survives, guards), strict=True):
            caught += not survived
            if survived:
                print(text, flush=True)
    heading("Guards undone", "Caught")
    row(len(guards), f"{caught} ({caught / len(guards):.0%})")
