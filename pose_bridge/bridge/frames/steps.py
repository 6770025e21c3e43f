"""Find steps: changes of pose that would need more than `max_speed`, and so are no motion."""

import math
from collections import deque
from typing import NamedTuple

from pose_bridge.bridge.health import QUIET, Finding
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.time.timebase import JITTER, MINUTE, NEVER, SECOND, Timebase
from pose_bridge.cell.model import MAX_SPEED
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Components

LEVER = 0.5
"""The radius in metres that turns an angle into a distance, by default: a camera's usual range."""
NOISE = 0.0001
"""Metres by which the pose of an arm at rest may wander."""
SAME = 0.001
"""Metres within which two reports are of one pose."""
_KEEPS_JUMPING = 3  # Steps within QUIET. One glitch makes two: out and back.


def travel(a: Components, b: Components, lever: float = LEVER) -> float:
    """The metres between two poses, or their turn at the lever if that is more."""
    metres, radians = Pose.unchecked(a).distance_to(Pose.unchecked(b))
    return max(metres, radians * lever)


def distance_text(metres: float, radians: float) -> str:
    return f"{metres * 1000:.1f} mm and {math.degrees(radians):.2f} degrees"


class Move(NamedTuple):
    """Two successive poses, and their stamps."""

    start: int
    end: int
    before: Components
    after: Components

    def __str__(self) -> str:
        metres, radians = Pose.unchecked(self.before).distance_to(Pose.unchecked(self.after))
        return (
            f"a step of {metres * 1000:.0f} mm and {math.degrees(radians):.1f} degrees in "
            f"{(self.end - self.start) / 1e6:.0f} ms, which is beyond 'max_speed'"
        )


class _OffPath(NamedTuple):
    departure: Move
    until: int
    last_step: Move


_NO_MOVE = Move(NEVER, NEVER, (), ())


class Steps:
    """The steps of one link, and the stamps at which it was off its path."""

    def __init__(self, timebase: Timebase) -> None:
        self._timebase = timebase
        self.max_speed = MAX_SPEED
        self.lever = LEVER
        self._recent = deque[int](maxlen=_KEEPS_JUMPING)
        self._off_path = deque[_OffPath](maxlen=MINUTE // SECOND)
        self._last = self._across_gap = _NO_MOVE
        """The last step, and the last long move that was made while poses were missing."""

    def adopt(self, max_speed: float) -> None:
        """Take the limit of a source that gives this link's poses too, if the cell states one."""
        if max_speed != MAX_SPEED:
            self.max_speed = max_speed

    def examine(self, move: Move, usual_gap: int) -> None:
        """Record the move if it is a step. One across missing poses is judged by what follows."""
        if (needed := self._time_needed(move)) <= move.end - move.start:
            self._across_gap = move if needed > usual_gap else self._across_gap
            return
        self._last, departure, until = move, move, move.end + SECOND
        self._recent.append(self._timebase.now)
        if self._off_path and (move.start < self._off_path[-1].until or self._keeps_jumping()):
            departure = self._off_path.pop().departure
        elif self.is_unproven(move.start, move.start, move.before):
            departure = self._across_gap
        away, back = (travel(departure.before, pose) for pose in (move.before, move.after))
        if back < away / 2 and not self._keeps_jumping():
            until = move.end
        self._off_path.append(_OffPath(departure, until, move))

    def examine_stray(self, move: Move, newest: int) -> None:
        """`examine`, for the move from a dropped pose. Such steps count only if they recur."""
        if self._time_needed(move) > max(move.end - move.start, 0):
            self._last = move
            self._recent.append(self._timebase.now)
            if self._keeps_jumping():
                departure = self._off_path.pop().departure if self._off_path else move
                self._off_path.append(_OffPath(departure, newest + SECOND, move))

    def is_unproven(self, stamp: int, newest: int, pose: Components) -> bool:
        """Whether the link has only just reappeared elsewhere, and not moved since.

        A driver that reconnects may send zeros until it has heard from the robot.
        """
        return (
            pose == self._across_gap.after
            and self._across_gap.end <= stamp <= newest < self._across_gap.end + SECOND
        )

    def step_at(self, stamp: int) -> Move | None:
        """The step across which this stamp lies, or after which the link was not yet steady."""
        return next(
            (s.last_step for s in self._off_path if s.departure.start < stamp < s.until), None
        )

    def begin_epoch(self, move: Move) -> None:
        """Take the move from the last pose of an epoch to the first of the next."""
        off_path = [each for each in self._off_path if each.until > move.start]
        self._off_path.clear()
        move = move._replace(start=move.end - 1)
        self._across_gap = move if self._time_needed(move) > 0 else _NO_MOVE
        for departure, _, step in off_path:
            departure = departure._replace(start=move.start)
            self._off_path.append(_OffPath(departure, move.end + SECOND, step))

    def findings(self, subject: str, publishers: str) -> list[Finding]:
        """Warn of recent steps. `publishers` names the topic's publishers, if it has several."""
        step = self._last
        if self._keeps_jumping():
            cause = "two nodes may be publishing the robot's pose or its joints"
            text = f"{subject} keeps jumping, last by {step}; {cause}{'; ' * bool(publishers)}"
            return [Finding(Level.ERROR, text + publishers)]
        if self._recent and (ago := self._timebase.now - self._recent[-1]) < MINUTE:
            text = f"{ago / 1e9:.0f} s ago {subject} made {step}; was another tool selected?"
            return [Finding(Level.WARN, text)]
        return []

    def _time_needed(self, move: Move) -> float:
        """The nanoseconds that the move takes at `max_speed`, less the JITTER of both stamps."""
        return travel(move.before, move.after, self.lever) / self.max_speed * SECOND - 2 * JITTER

    def _keeps_jumping(self) -> bool:
        return len(self._recent) == _KEEPS_JUMPING and self._timebase.now - self._recent[0] < QUIET
