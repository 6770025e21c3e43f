"""A log of joint values, as a table of the tool's poses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain as joined
from itertools import islice

import numpy as np

from pose_bridge.cli.inputs.input_file import InputFile
from pose_bridge.cli.inputs.plain_table import PlainTable, plain_columns
from pose_bridge.cli.options.joints import joint_scales
from pose_bridge.conversion import Format
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.layout import HEAD_LINES, find_layout
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.errors import PoseBridgeError, RowError
from pose_bridge.geometry.ops import Array
from pose_bridge.kinematics import Chain, other_joint_names

_NUMBERED = (("actual_q_", 0), ("joint_", 1), ("joint", 1), ("j", 1), ("a", 1))
"""Usual headers, and the number of the first joint: RTDE's, drivers', pendants' and KUKA's."""


def poses_of_log(chain: Chain, file: InputFile, degrees: bool, format: Format) -> PoseRows:
    scales = joint_scales(chain, degrees)
    lower, upper = np.array([(joint.lower, joint.upper) for joint in chain.joints]).T
    outside: list[str] = []
    count = 0

    def to_poses(values: Array) -> Array:
        nonlocal count
        joints = values * scales
        for row in np.flatnonzero(((joints < lower) | (joints > upper)).any(axis=1)).tolist():
            try:
                found = chain.outside_limits(joints[row].tolist())
            except PoseBridgeError as error:
                hint = "; say --degrees" * (str(error).endswith("degrees") > degrees)
                raise RowError(row, f"{error}{hint}") from None
            count += 1
            outside[:] = outside or [str(found)]
        return chain.forward_array(joints)

    def doubts() -> list[str]:
        limits = f"rows outside the joint limits: {count}; in the first, "
        return [*rows.doubts(), *(limits + first for first in outside)]

    rest = file.table_lines("joint values")
    head = list(islice(rest, HEAD_LINES))
    columns = plain_columns("joints", chain.joint_names if file.columns else _headers(head, chain))
    table = PlainTable(joined(head, rest), columns, file)
    turn = "deg" if degrees else "rad"
    table.require_units(
        ["m" if joint.prismatic else turn for joint in chain.joints],
        "joints are in radians, or with --degrees in degrees, and slides are in metres",
    )
    rows = file.rows(table, columns)
    return replace(rows.converted(format, to_poses), doubts=doubts)


def _headers(head: list[str], chain: Chain) -> Sequence[str]:
    """The names under which the log has the joints; failing that, the chain's own."""
    for names, neighbours in _spellings(chain):
        try:
            layout = find_layout(head, plain_columns("joints", names), None, loose=True)
        except PoseBridgeError:
            continue
        # With a joint more than the arm has, it is open which ones are the arm's.
        last_words = (read_header(title).name for title in layout.titles)
        if not any(f" {name}".endswith(neighbours) for name in last_words):
            return names
    return chain.joint_names


def _spellings(chain: Chain) -> Iterator[tuple[Sequence[str], tuple[str, ...]]]:
    """Sets of headers, each with the endings that a further joint's header would have."""
    for own in (chain.joint_names, *other_joint_names(chain)):
        yield own, ()
    for stem, start in _NUMBERED:
        names = [f"{stem}{number}" for number in range(start - 1, start + len(chain.joints) + 1)]
        beyond = names[-1:] + names[:1] * start
        yield names[1:-1], tuple(f" {read_header(name).name}" for name in beyond)
