"""Recognise robots' drivers in a survey of a ROS graph, and write a cell for them."""

from pose_bridge.cell.drivers.recognise import recognise
from pose_bridge.cell.drivers.survey import Description, Link, Survey, Topic
from pose_bridge.cell.drivers.writer import write_cell

__all__ = ["Description", "Link", "Survey", "Topic", "recognise", "write_cell"]
