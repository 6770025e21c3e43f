"""docs/python.md is true. test/node and test/calibration run the sections that need more."""

import re

from oracles import ROOT
from python_page import NEED_PICTURES, NEED_ROS, PAGE, run_examples, sections

import pose_bridge


def test_the_examples_print_what_the_page_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    run_examples(*(name for name in sections() if name not in (NEED_ROS, NEED_PICTURES)))


def test_the_page_names_everything_that_the_package_offers():
    assert set(pose_bridge.__all__) <= set(re.findall(r"\w+", PAGE.read_text()))
