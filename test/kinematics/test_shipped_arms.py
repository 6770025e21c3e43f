"""The industrial arms against their descriptions, and against what real controllers wrote."""

import csv
import re
from functools import cache

import numpy as np
import pytest
from oracles import data_file
from scipy.spatial.transform import Rotation

from pose_bridge.kinematics import Chain, load_chain
from pose_bridge.kinematics.industrial import industrial_arms

ROUNDED = (
    "kuka_kr10_r1100_3",
    "kuka_kr120_r2700_2",
    "kuka_kr13_r900_3",
    "kuka_kr16_r1100_3",
    "kuka_kr20_r1820_2_e",
)
"""Their descriptions write a right angle as 1.5708."""


def spelling(name):
    """A model's name as all of its descriptions have it."""
    return re.sub(r"ri_|_derived|_|\.urdf", "", name)


@cache
def index():
    return list(csv.DictReader(data_file("arms/index.csv").read_text().splitlines()))


def described(entry, **links):
    ends = {"base": entry["base"], "tip": entry["tip"]} | links
    return load_chain(data_file(f"arms/{entry['file']}"), **ends)


def apart(first, second):
    """The largest distance and angle between two arms' flanges, at seeded random joints."""
    joints = np.random.default_rng(20).uniform(-np.pi, np.pi, (50, 6))
    a, b = first.forward_array(joints), second.forward_array(joints)
    turns = Rotation.from_quat(a[:, 3:]).inv() * Rotation.from_quat(b[:, 3:])
    return np.linalg.norm(a[:, :3] - b[:, :3], axis=1).max(), turns.magnitude().max()


@pytest.mark.parametrize("name", industrial_arms())
def test_a_row_against_every_description_of_its_model(name):
    row, chain = industrial_arms()[name], load_chain(name)
    assert type(chain) is Chain and chain.name == name
    entries = [entry for entry in index() if spelling(entry["file"]) == spelling(name)]
    keys = ("repository", "path", "licence")
    (source,) = (entry for entry in entries if all(entry[key] == row[key] for key in keys))
    own = described(source, base=row["base"], tip=row["flange"])
    assert chain.joint_names == own.joint_names
    for ours, theirs in zip(chain.joints, own.joints, strict=True):
        assert (ours.lower, ours.upper) == pytest.approx((theirs.lower, theirs.upper), abs=1e-7)
    for other in (own, *map(described, entries)):
        assert max(apart(chain, other)) < (3e-5 if name in ROUNDED else 1e-6)
