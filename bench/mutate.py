"""Undo each of the bridge's guards in turn, and see whether a test of test/bridge notices.

mutmut and cosmic-ray also change strings, numbers and operators, which takes hours on two cores.
"""

import ast
import os
import signal
import sys
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from multiprocessing import Pool
from pathlib import Path
from types import CodeType

import pytest
from report import heading, row

ROOT = Path(__file__).resolve().parents[1]
BRIDGE, TESTS = ROOT / "pose_bridge/bridge", ROOT / "test/bridge"
_PATIENCE = 120  # Seconds, after which a mutant that loops for ever counts as caught.

Mutant = tuple[Path, int, str]
"""A file, the number of a guard in it, and what became of that."""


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


class _Undo(ast.NodeTransformer):
    def __init__(self, guard: ast.expr, value: bool) -> None:
        self._guard, self._value = guard, value

    def visit(self, node: ast.AST) -> ast.AST:
        if node is not self._guard:
            return self.generic_visit(node)
        # The guard still runs, since it may assign a name.
        pair = ast.Tuple([node, ast.Constant(self._value)], ast.Load())
        return ast.Subscript(pair, ast.Constant(1), ast.Load())


class _QuickestFirst:
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        slow = ("test_error_bound", "test_checks", "test_epochs", "test_simulation")
        items.sort(key=lambda item: slow.index(item.path.stem) if item.path.stem in slow else -1)


def _survives(mutant: Mutant) -> bool:
    path, number, _ = mutant
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    tree, usual = ast.parse(path.read_text()), SourceFileLoader.get_code
    if number >= 0:
        tree = ast.fix_missing_locations(_Undo(*list(_guards(tree))[number]).visit(tree))

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        return compile(tree, path, "exec") if loader.path == str(path) else usual(loader, name)

    SourceFileLoader.get_code = get_code
    signal.alarm(_PATIENCE)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    words = [str(TESTS), "-x", "--tb=no", "-p", "no:cacheprovider", "-k", "not test_simulation"]
    os._exit(pytest.main(words, plugins=[_QuickestFirst()]))


def run() -> None:
    sys.path.insert(0, str(ROOT))
    mutants = [
        (path, number, f"line {guard.lineno}: `{ast.unparse(guard)}` is {value}")
        for path in sorted(BRIDGE.rglob("*.py"))
        if path.parent.name != "messages"  # Decoding is held to rclpy's by the ROS tests.
        for number, (guard, value) in enumerate(_guards(ast.parse(path.read_text())))
    ]
    if not _survives((BRIDGE / "__init__.py", -1, "none")):
        sys.exit("the tests fail with no guard undone")
    survivors = 0
    with Pool() as pool:
        for mutant, survives in zip(mutants, pool.imap(_survives, mutants), strict=True):
            survivors += survives
            if survives:
                print(f"{mutant[0].relative_to(BRIDGE)}, {mutant[2]}", flush=True)
    heading("Guards undone", "Caught")
    row(len(mutants), f"{len(mutants) - survivors} ({1 - survivors / len(mutants):.0%})")
