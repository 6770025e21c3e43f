"""Requests for forward and inverse kinematics."""

from typing import NamedTuple

import numpy.typing as npt

from pose_bridge.bridge.core import Bridge
from pose_bridge.bridge.frame_requests import Steps, in_frame
from pose_bridge.bridge.sources.topic_source import SourceStream
from pose_bridge.errors import PoseBridgeError, quoted, suggestion
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, Solution, load_chain, shipped_robots
from pose_bridge.kinematics.inverse import search


class RequestedChain(NamedTuple):
    chain: Chain
    names: tuple[str, ...]
    stream: SourceStream | None
    """The arm's source. None for a shipped arm, which stands in no frame of the cell."""
    joints: npt.ArrayLike | None = None
    """The joint values that the source reported last."""


def find_arm(bridge: Bridge, name: str) -> RequestedChain:
    """The arm of a source, or a shipped one. A caller must not make the node read a file."""
    arms = {name: stream.joints for name, stream in bridge.sources.items() if stream.joints}
    if not name and len(arms) == 1:
        (name,) = arms
    if joints := arms.get(name):
        if joints.robot is None:
            raise PoseBridgeError(f"the source {name} has no robot: {joints.no_robot}")
        return RequestedChain(
            joints.robot.chain, joints.robot.names, bridge.sources[name], joints.latest
        )
    if name.lower() in shipped_robots():
        chain = load_chain(name)
        return RequestedChain(chain, chain.joint_names, None)
    known = suggestion(name, [*arms, *shipped_robots()])
    raise PoseBridgeError(
        f"'robot' must name a source with joints or a shipped arm, not {quoted(name)}; {known}"
    )


def solve(
    bridge: Bridge,
    arm: RequestedChain,
    pose: Pose,
    frame: str,
    stamp: int,
    seed: npt.ArrayLike | None,
) -> Steps[tuple[Solution, str]]:
    """The joints for a pose, and a note. `frame` and `stamp` are those of the pose's header."""
    frame, stream = frame.lstrip("/"), arm.stream
    if stream is None:
        _require_own_base(arm, frame)
    elif frame not in stream.frame.names:
        pose = yield from in_frame(bridge, pose, frame, stamp, stream.source.parent)
    seed = arm.joints if seed is None else seed
    solution = yield from search(arm.chain, pose, seed)
    far = seed is not None and not solution.near_seed
    return solution, "no solution was found near the seed; this one may be far from it" * far


def _require_own_base(arm: RequestedChain, frame: str) -> None:
    """Franka's descriptions call the base `link0`; all others that are shipped call it `base`."""
    if frame and not frame.endswith(("base", "link0")):
        raise PoseBridgeError(
            f"the pose is in {quoted(frame)}, and nothing says where {arm.chain.name} stands in "
            "that frame; leave frame_id empty for the arm's own base, or name a source in 'robot'"
        )
