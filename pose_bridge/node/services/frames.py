"""lookup and set_frame."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from pose_bridge.cell import FixedFrame
from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.geometry import NotConnected, NotYetKnown
from pose_bridge.geometry.tree import checked_frame_name
from pose_bridge.node.fixed_frames import FixedFrames
from pose_bridge.node.frames import Frames
from pose_bridge.node.messages import nanoseconds, pose_stamped, read_vendor_pose, vendor_pose
from pose_bridge.node.services.server import Services
from pose_bridge.node.source import SourceStream
from pose_bridge.srv import Lookup, SetFrame

_PATIENCE = 0.2  # Seconds for which a lookup waits for a pose that may be on its way.


class FrameServices:
    def __init__(self, frames: Frames, fixed: FixedFrames, sources: Sequence[SourceStream]) -> None:
        self._frames = frames
        self._fixed = fixed
        self._sources = {stream.source.child: stream for stream in sources}

    def offer(self, services: Services) -> None:
        services.offer("lookup", Lookup, self._lookup)
        services.offer("set_frame", SetFrame, self._set_frame)

    def _lookup(self, request: Any, response: Any) -> Iterator[bool]:
        parent, child, tree = request.parent, request.child, self._frames.tree
        for name in (parent, child):
            if not 0 < len(name) <= 255 or name.startswith("/"):
                raise PoseBridgeError(
                    f"{quoted(name)} is not a frame name: 1 to 255 characters, no leading slash"
                )
        with located("format"):
            format = get_format(request.format or "ros")
        asked = nanoseconds(request.stamp)
        if asked < 0:
            raise PoseBridgeError("the stamp is negative")
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                stamp = asked or tree.latest(parent, child) or 0
                pose = tree.lookup(parent, child, stamp)
                break
            except NotYetKnown as error:
                unconnected = isinstance(error, NotConnected)
                if unconnected:
                    self._frames.want_moving()
                if time.monotonic() > deadline and not (unconnected and self._frames.discovering()):
                    raise
            yield False
        response.pose = pose_stamped(pose, stamp, parent)
        response.output = vendor_pose(pose, format, response.pose.header)
        if not asked:
            streams = [self._sources[f] for f in tree.moving(parent, child) if f in self._sources]
            stale = [f"{s.source.name} is {found.text}" for s in streams for found in s.silence()]
            response.message = "; ".join(stale)

    def _set_frame(self, request: Any, _response: Any) -> None:
        with located("pose"):
            pose = read_vendor_pose(request.pose)
        parent, child = checked_frame_name(request.parent), checked_frame_name(request.child)
        self._fixed.set(FixedFrame(parent, child, pose))
