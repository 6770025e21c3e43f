"""A running cell: which stamp, which frame, wait or refuse.

Nothing here imports ROS, reads a clock or does I/O. Messages and the time come in as arguments of
a Bridge, and results go out through an Output. So a stall or a lost packet is an ordinary test.
"""

from pose_bridge.bridge.core import Bridge
from pose_bridge.bridge.health import Finding, Status
from pose_bridge.bridge.messages.types import MessageType, describe
from pose_bridge.bridge.output import Level, Output
from pose_bridge.bridge.stream import Connection
from pose_bridge.bridge.time.senders import Delivery
from pose_bridge.bridge.time.timebase import TICK

__all__ = [
    "TICK",
    "Bridge",
    "Connection",
    "Delivery",
    "Finding",
    "Level",
    "MessageType",
    "Output",
    "Status",
    "describe",
]
