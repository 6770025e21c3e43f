"""What a release offered keeps working. fixtures/release_*.json record it, and are frozen.

More may be offered: new names, new flags, and new arguments that have a default.
"""

import argparse
import hashlib
import importlib
import inspect
import re
import shutil
from functools import cached_property

import pytest
from oracles import ROOT, released

from pose_bridge.calibration.capture.folder_writer import CaptureFolder
from pose_bridge.calibration.images.capture_folder import pair_captured, read_capture
from pose_bridge.calibration.images.lens_file import read_lens
from pose_bridge.cell import load_cell
from pose_bridge.errors import PoseBridgeError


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
    importlib.import_module(f"pose_bridge.cli.verbs.{verb}").add_arguments(parser)
    return {name: a for a in parser._actions for name in a.option_strings or [a.dest]}


@pytest.mark.parametrize(("path", "then"), released("python"))
def test_python_names_take_their_arguments(path, then):
    package, names = path.split(":" if ":" in path else ".", 1)
    name, *member = names.split(".")
    module = importlib.import_module(f"pose_bridge.{package}")
    assert name in module.__all__
    thing = getattr(module, name)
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


@pytest.mark.parametrize(("verb", "then"), released("verbs"))
def test_verbs_take_their_flags_and_need_no_more(verb, then):
    now = flags(verb)
    assert then.keys() <= now.keys()
    needed = {now[name] for name, required in then.items() if required}
    assert {action for action in now.values() if action.required} <= needed


@pytest.mark.parametrize(("path", "digest"), released("interfaces"))
def test_interfaces_never_change(path, digest):
    assert hashlib.sha256((ROOT / path).read_text().encode()).hexdigest() == digest
    assert path in (ROOT / "CMakeLists.txt").read_text()


@pytest.mark.parametrize(("path", "rows"), released("cells"))
def test_shipped_cells_keep_their_topics_and_frames(path, rows):
    cell = load_cell(ROOT / path)
    sources = [[s.name, s.feed.topic, s.reads, s.parent, s.child] for s in cell.sources]
    targets = [[t.name, t.feed.topic, t.format.name, t.frame] for t in cell.targets]
    assert [row for row in rows if row not in sources + targets] == []


@pytest.mark.parametrize(("path", "names"), released("launch_arguments"))
def test_launch_files_keep_their_arguments(path, names):
    assert set(names) <= set(re.findall(r'"(\w+)"', (ROOT / path).read_text()))


def test_what_the_demos_launch_file_imports_stays():
    from pose_bridge.node.isolation import is_on_loopback, isolate, settings

    isolate(environment := {})
    assert is_on_loopback(environment) and "ROS_DOMAIN_ID=" in settings(environment)
    assert (ROOT / "config/demo.rviz").exists()


def test_a_released_capture_folder_opens_and_is_carried_on(tmp_path):
    folder = shutil.copytree(ROOT / "test/fixtures/pose_bridge_capture_1", tmp_path / "shots")
    about = read_capture(folder)
    assert (about.base, about.flange, about.camera) == ("base", "tool0", "camera_optical_frame")
    pairs = pair_captured(folder, sorted(folder.glob("*.png")))
    assert [path.name for path in pairs.pictures] == ["000.png", "001.png"]
    assert pairs.robot.tolist() == [[0.5, 0, 0.3, 0, 0, 0, 1], [0.4, 0.1, 0.3, 0.6, 0, 0, 0.8]]
    assert read_lens(folder / "camera_info.yaml").matrix.tolist()[0] == [600, 0, 320]
    assert len(CaptureFolder(folder, about.board, "base", "tool0", False).poses) == 2
