"""What release 0.1.0 offered keeps working. fixtures/release_0.1.0.json records it, and is frozen.

More may be offered: new names, new flags, and new arguments that have a default.
"""

import argparse
import hashlib
import importlib
import inspect
import json
import re
from functools import cached_property

import pytest
from oracles import ROOT

from pose_bridge.cell import load_cell
from pose_bridge.errors import PoseBridgeError

RELEASED = json.loads((ROOT / "test/fixtures/release_0.1.0.json").read_text())


def arguments(thing):
    """[name, kind, whether it has a default] for each argument, or None for plain data."""
    if isinstance(thing, (property, cached_property)) or not callable(thing):
        return None
    try:
        found = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    return [[p.name, p.kind.name, p.default is not p.empty] for p in found]


def flags(verb):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"pose_bridge.cli.{verb}").add_arguments(parser)
    return {(a.option_strings or [a.dest])[-1]: a for a in parser._actions}


@pytest.mark.parametrize("path", RELEASED["python"])
def test_python_names_take_their_arguments(path):
    package, name, *member = path.split(".")
    module = importlib.import_module(f"pose_bridge.{package}")
    assert name in module.__all__
    thing, then = getattr(module, name), RELEASED["python"][path]
    if member:
        thing = getattr(thing, member[0])
    if then is not None:
        now = arguments(thing)
        assert [a[:2] for a in now[: len(then)]] == [a[:2] for a in then]
        assert all(new[2] for new, old in zip(now, then, strict=False) if old[2])
        assert all(optional for _, _, optional in now[len(then) :])


def test_the_error_is_one_class_and_a_value_error():
    assert issubclass(PoseBridgeError, ValueError)
    for package in "geometry", "conversion":
        assert importlib.import_module(f"pose_bridge.{package}").PoseBridgeError is PoseBridgeError


@pytest.mark.parametrize("verb", RELEASED["verbs"])
def test_verbs_take_their_flags_and_need_no_more(verb):
    now, then = flags(verb), RELEASED["verbs"][verb]
    assert then.keys() <= now.keys()
    assert {name for name, action in now.items() if action.required} <= {
        name for name, required in then.items() if required
    }


@pytest.mark.parametrize("path", RELEASED["interfaces"])
def test_interfaces_never_change(path):
    text = (ROOT / path).read_text()
    assert hashlib.sha256(text.encode()).hexdigest() == RELEASED["interfaces"][path]
    assert path in (ROOT / "CMakeLists.txt").read_text()


@pytest.mark.parametrize("path", RELEASED["cells"])
def test_shipped_cells_keep_their_topics_and_frames(path):
    cell = load_cell(ROOT / path)
    sources = [[s.name, s.feed.topic, s.reads, s.parent, s.child] for s in cell.sources]
    targets = [[t.name, t.feed.topic, t.format.name, t.frame] for t in cell.targets]
    assert [row for row in RELEASED["cells"][path] if row not in sources + targets] == []


def test_launch_files_keep_their_arguments():
    assert (ROOT / "launch/demo.launch.py").exists()
    named = set(re.findall(r'"(\w+)"', (ROOT / "launch/cell.launch.py").read_text()))
    assert {*RELEASED["parameters"], "namespace"} <= named
