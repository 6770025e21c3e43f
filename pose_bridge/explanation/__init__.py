"""Why two readings of one pose differ."""

from pose_bridge.explanation.result import Cause, Explanation, Turn
from pose_bridge.explanation.search import explain

__all__ = ["Cause", "Explanation", "Turn", "explain"]
