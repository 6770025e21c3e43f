"""Where an arm and its base are now. Reach is for the move to come, not for the time of capture.

Whatever is wrong with a stream may pass, so each fault here is a NotYetKnown.
"""

import math

from pose_bridge.bridge.frames.held_link import HeldLink
from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.steps import SAME, travel
from pose_bridge.bridge.sources.topic_source import SourceStream
from pose_bridge.bridge.time.timebase import Timebase
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose

_FOREIGN_TIMEOUT = 1.0  # Seconds, for another node's link, which has no timeout of its own.


def present_pose(link: MovingLink, timebase: Timebase) -> Pose:
    """A link's latest pose, if that is fresh and did not come by a step that is no motion."""
    timeout = link.timeout if math.isfinite(link.timeout) else _FOREIGN_TIMEOUT
    if not link.last:
        raise NotYetKnown("nothing has been reported yet")
    if isinstance(link, HeldLink):
        if not link.holds():
            raise NotYetKnown("its last report does not hold")
    elif (age := (timebase.now - link.instant) / 1e9) > timeout:
        raise NotYetKnown(f"it has been silent for {age:.1f} s")
    elif (age := (timebase.stamp_now() - link.last) / 1e9) > timeout:
        raise NotYetKnown(f"its newest stamp is {age:.1f} s old")
    try:
        link.require_on_path(link.last, final=True)
        return link.at(link.last)
    except PoseBridgeError as error:
        raise NotYetKnown(str(error)) from None


def present_joints(source: SourceStream, timebase: Timebase) -> list[float]:
    assert source.joints
    robot, joints = source.joints.robot, source.joints.latest
    try:
        pose = present_pose(source.broadcaster.link, timebase)
        # The reader also keeps the joints of a message that was then refused for its stamp.
        if not (robot and joints) or travel(robot.chain.walk(joints)[0], pose.values) > SAME:
            raise NotYetKnown("its last message was not taken")
    except NotYetKnown as error:
        raise NotYetKnown(f"no fresh joints from {source.name}: {error}") from None
    return joints
