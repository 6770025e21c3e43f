"""An arm in the wrong unit loads, and gets a doubt. A real arm gets none."""

import csv
import math

import pytest
import yaml
from oracles import data_file

from pose_bridge.kinematics import chain_doubts, load_chain, shipped_robots

FAR, NEAR = "millimetres read as metres", "metres read as millimetres"
TOOL = {"format": "kuka", "pose": [0, 0, 120, 0, 0, 0]}


def row(a=0, alpha=0, **more):
    return {"a": a, "alpha": alpha, "d": 0} | more


def slide(stroke):
    return {"type": "prismatic", "a": 0, "alpha": 0, "theta": 0, "limits": [0, stroke]}


@pytest.mark.parametrize("convention", ["standard", "modified"])
@pytest.mark.parametrize(
    ("wrong", "right", "rows", "more", "words"),
    [
        ("m deg", "mm deg", [row(350), row(250)], {}, FAR),
        ("m deg", "mm deg", [row(350)], {}, FAR),
        ("m deg", "mm deg", [slide(800)], {}, FAR),
        ("m deg", "mm deg", [row(350), row(250, plus={"joint1": 1})], {}, FAR),
        ("mm deg", "m deg", [row(0.35), row(0.25)], {}, NEAR),
        ("mm deg", "m deg", [row(0.35)], {}, NEAR),
        ("mm deg", "m deg", [row(0.35), row(0.25)], {"tool": TOOL}, NEAR),
        ("mm deg", "m deg", [slide(0.8)], {}, NEAR),
        ("m rad", "m deg", [row(0.3, limits=[-170, 170]), row(0.2)], {}, "degrees read as radians"),
        ("m deg", "m rad", [row(0.3, limits=[-2.9, 2.9]), row(0.2)], {}, "radians read as degrees"),
        ("m deg", "m rad", [row(0.3), row(0.2, -1.57), row(0.1)], {}, "radians read as degrees"),
        ("m deg", "m rad", [row(0.3), row(0.2, math.pi), row(0.1)], {}, "radians read as degrees"),
    ],
)
def test_a_table_in_the_wrong_unit(tmp_path, convention, wrong, right, rows, more, words):
    def doubts(units):
        table = dict(zip(("length_unit", "angle_unit"), units.split(), strict=True))
        table |= {"convention": convention, "joints": rows, **more}
        (tmp_path / "mine.yaml").write_text(yaml.safe_dump(table))
        return chain_doubts(load_chain(tmp_path / "mine.yaml"))

    (doubt,) = doubts(wrong)
    assert doubt.startswith("the arm 'mine': ") and doubt.endswith(words)
    assert doubts(right) == []


@pytest.mark.parametrize(
    "rows",
    [
        [row(alpha=90), row()],
        [slide(40), row(1)],
        [slide(1), row(0.002), row()],
        [row(0.4, limits=[-170, 170]), row(0.3, limits=[-3600, 3600])],
    ],
    ids=["pan and tilt", "long rail", "gantry", "screwing wrist"],
)
def test_unusual_arms_get_no_doubt(tmp_path, rows):
    table = {"convention": "standard", "length_unit": "m", "angle_unit": "deg", "joints": rows}
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(table))
    assert chain_doubts(load_chain(tmp_path / "mine.yaml")) == []


@pytest.mark.parametrize("name", shipped_robots())
def test_no_shipped_arm_gets_a_doubt(name):
    assert chain_doubts(load_chain(name)) == []


def test_no_vendors_description_gets_a_doubt():
    index = data_file("arms/index.csv")
    arms = list(csv.DictReader(index.read_text().splitlines()))
    chains = [load_chain(index.with_name(a["file"]), base=a["base"], tip=a["tip"]) for a in arms]
    assert chains and [doubt for chain in chains for doubt in chain_doubts(chain)] == []
