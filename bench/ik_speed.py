"""Inverse kinematics beside ikpy and roboticstoolbox: the same arms, poses and first guess."""

import time
import warnings
from collections.abc import Callable

import numpy as np
import roboticstoolbox as rtb
from ikpy.chain import Chain as IkpyChain
from ikpy.link import URDFLink
from report import heading, row

from pose_bridge.conversion import from_pose
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, Unreachable, inverse_kinematics, load_chain

POSES = 1000
Solver = Callable[[Pose, np.ndarray], object]


def _ours(chain: Chain) -> Solver:
    def solve(target: Pose, seed: np.ndarray) -> object:
        try:
            return inverse_kinematics(chain, target, seed).joints
        except Unreachable:
            return seed

    return solve


def _ikpy(chain: Chain) -> Solver:
    origins = [from_pose(p, "rpy") for p in (chain.base, *(j.link for j in chain.joints))]
    links = [
        URDFLink(joint.name, o[:3], o[3:], rotation=[0, 0, 1], bounds=(joint.lower, joint.upper))
        for joint, o in zip(chain.joints, origins, strict=False)
    ]
    links.append(URDFLink("tool", origins[-1][:3], origins[-1][3:], joint_type="fixed"))
    peer = IkpyChain(links, active_links_mask=[True] * len(chain.joints) + [False])
    return lambda target, seed: peer.inverse_kinematics_frame(
        target.as_matrix(), [*seed, 0], orientation_mode="all"
    )[:-1]


def toolbox(chain: Chain, method: str) -> Solver:
    parts = rtb.ETS(rtb.ET.SE3(chain.base.as_matrix()))
    for index, joint in enumerate(chain.joints):
        parts *= rtb.ET.Rz(qlim=[joint.lower, joint.upper], jindex=index)
        parts *= rtb.ET.SE3(joint.link.as_matrix())
    solve = getattr(parts, method)

    def joints(target: Pose, seed: np.ndarray) -> object:
        # Its tolerance is on half the squared error.
        found = solve(target.as_matrix(), q0=seed, tol=0.5e-12, joint_limits=True)
        return found.q if hasattr(found, "q") else found[0]

    return joints


def compare() -> None:
    warnings.simplefilter("ignore")
    heading("Arm", "Solver", "Solved", "Median, ms", "Of pose_bridge's time")
    for name in "ur5e", "panda":
        chain = load_chain(name)
        lower, upper = np.array([(joint.lower, joint.upper) for joint in chain.joints]).T
        joints = np.random.default_rng(0).uniform(lower, upper, (POSES, len(lower)))
        solvers = {
            "pose_bridge": _ours(chain),
            "ikpy": _ikpy(chain),
            "roboticstoolbox, ikine_LM (Python)": toolbox(chain, "ikine_LM"),
            "roboticstoolbox, ik_LM (C++)": toolbox(chain, "ik_LM"),
        }
        ours = None
        for solver, solve in solvers.items():
            seconds, solved = [], 0
            for target in map(chain.forward, joints):
                start = time.perf_counter()
                found = np.array(solve(target, (lower + upper) / 2))
                seconds.append(time.perf_counter() - start)
                inside = np.isfinite(found).all() and (found == found.clip(lower, upper)).all()
                solved += inside and max(chain.forward(found).distance_to(target)) <= 1e-6
            median = np.median(seconds)
            ours = ours or median
            row(
                name, solver, f"{solved / POSES:.1%}", f"{median * 1e3:.2f}", f"{median / ours:.2f}"
            )
