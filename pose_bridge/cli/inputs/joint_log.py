"""A log of joint values, as a table of the tool's poses."""

import argparse
from collections.abc import Iterator, Sequence
from itertools import chain as joined
from itertools import islice
from pathlib import Path

import numpy as np

from pose_bridge.cli.inputs.mapped_table import MappedTable, plain_columns
from pose_bridge.cli.inputs.table_files import Outcome, Sink, rewrite, table_lines
from pose_bridge.cli.options.joints import joint_scales
from pose_bridge.conversion import get_format
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.layout import HEAD_LINES, find_layout
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.errors import PoseBridgeError, RowError
from pose_bridge.files.output import require_writable
from pose_bridge.geometry.ops import Array
from pose_bridge.kinematics import Chain, other_joint_names

_NUMBERED = (("actual_q_", 0), ("joint_", 1), ("joint", 1), ("j", 1), ("a", 1))
"""Usual headers, and the number of the first joint: RTDE's, drivers', pendants' and KUKA's."""


def write_poses(chain: Chain, arguments: argparse.Namespace) -> None:
    require_writable(arguments.output, Path(arguments.robot))
    scales = joint_scales(chain, arguments.degrees)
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
                hint = "; say --degrees" * (str(error).endswith("degrees") > arguments.degrees)
                raise RowError(row, f"{error}{hint}") from None
            count += 1
            outside[:] = outside or [str(found)]
        return chain.forward_array(joints)

    def write(lines: Lines, sink: Sink) -> Outcome:
        rest = table_lines(lines, arguments.key)
        head = list(islice(rest, HEAD_LINES))
        names = chain.joint_names if arguments.columns else _headers(head, chain)
        columns = plain_columns("joints", names)
        table = MappedTable(joined(head, rest), columns, arguments)
        turn = "deg" if arguments.degrees else "rad"
        table.require_units(
            ["m" if joint.prismatic else turn for joint in chain.joints],
            "joints are in radians, or with --degrees in degrees, and slides are in metres",
        )
        outcome = table.write(to_poses, sink)
        if count:
            outcome.doubts.append(
                f"rows outside the joint limits: {count}; in the first, {outside[0]}"
            )
        return outcome

    rewrite(arguments, get_format(arguments.format), write)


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
