"""One tree for the cell's own frames and those that other nodes publish."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import FrameTree, Pose, PoseHistory
from pose_bridge.geometry.tree import Motion
from pose_bridge.node.messages import nanoseconds, read_transform
from pose_bridge.node.tf import BufferHistory, open_tf
from pose_bridge.node.timing import MAX_AHEAD, Timebase

MAX_FRAMES = 10_000
"""Of our own, and again of other nodes'."""
_DISCOVERY_SECONDS = 1.5


class Frames:
    """Our links go straight into `tree`; other nodes' are checked first, and never replace ours.

    A Python listener pays for every transform in the system, so /tf is subscribed only once
    something has asked for a frame that cannot be reached without it, and another node has any.
    """

    def __init__(self, node: Node, timebase: Timebase) -> None:
        self._node = node
        self._timebase = timebase
        self._foreign: dict[str, PoseHistory | BufferHistory | None] = {}
        self._wants_moving = self._hears_moving = False
        self._discovering_since = time.monotonic()
        self.tf = open_tf(node)
        self.tree = FrameTree()
        self.own: set[str] = set()
        self.waiting: set[Callable[[], None]] = set()
        """Called whenever a link has news."""
        self.on_rival: Callable[[Any, bool], None] = lambda _transform, _fixed: None
        """Called with whatever is heard about one of our own frames, our own echo included."""
        self.on_refusal: Callable[[Exception], None] = lambda _error: None
        self.tf.listen_to_fixed(lambda transform: self._hear(transform, fixed=True))
        timebase.on_jump_back.append(self._forget)

    def set_own(self, parent: str, child: str, link: Pose | Motion) -> None:
        if child in self._foreign:
            raise PoseBridgeError(
                f"another node publishes {child}, under {self.tree.parent(child)}; "
                "a frame cannot have two parents"
            )
        if child not in self.own and len(self.own) >= MAX_FRAMES:
            raise PoseBridgeError(f"too many frames: the limit is {MAX_FRAMES}")
        self.tree.set(parent, child, link)
        self.own.add(child)

    def notify(self) -> None:
        for retry in list(self.waiting):
            retry()

    def want_moving(self) -> None:
        """Say that other nodes' moving frames may be needed."""
        self._wants_moving = True
        self.poll()

    def discovering(self) -> bool:
        """Whether we have listened too briefly to have heard every publisher."""
        return time.monotonic() - self._discovering_since < _DISCOVERY_SECONDS

    def others_publish(self, *, fixed: bool) -> bool:
        publisher = self.tf.fixed if fixed else self.tf.moving
        return bool(self._node.count_publishers(publisher.topic_name) > 1)

    def poll(self) -> None:
        if self._wants_moving and not self._hears_moving and self.others_publish(fixed=False):
            self._hears_moving = True
            self._discovering_since = time.monotonic()
            self.tf.listen_to_moving(lambda transform: self._hear(transform, fixed=False))

    def _hear(self, transform: Any, *, fixed: bool) -> None:
        # tf2 drops a leading slash from what it hears, too.
        parent, child = transform.header.frame_id.lstrip("/"), transform.child_frame_id.lstrip("/")
        if child in self.own:
            self.on_rival(transform, fixed)
            return
        try:
            with located(f"another node's transform {parent[:100]} -> {child[:100]}"):
                self._admit(parent, child, transform, fixed)
        except PoseBridgeError as error:
            self.on_refusal(error)
        else:
            self.notify()

    def _admit(self, parent: str, child: str, transform: Any, fixed: bool) -> None:
        if not parent or not child:
            raise PoseBridgeError("a frame has no name")
        if child not in self._foreign and len(self._foreign) >= MAX_FRAMES:
            raise PoseBridgeError(f"too many frames: the limit is {MAX_FRAMES}")
        pose = read_transform(transform.transform)
        if fixed:
            self.tree.set(parent, child, pose)
            self._foreign[child] = None
            return
        stamp = nanoseconds(transform.header.stamp)
        if not 0 < stamp <= self._timebase.now() + MAX_AHEAD:
            raise PoseBridgeError("its stamp is zero, or far in the future")
        history = self._foreign.get(child)
        if history is None or self.tree.parent(child) != parent:
            history = self.tf.history(parent, child)
            self.tree.set(parent, child, history)
            self._foreign[child] = history
        history.add(stamp, pose.values)

    def _forget(self) -> None:
        for history in self._foreign.values():
            if history is not None:
                history.clear()
