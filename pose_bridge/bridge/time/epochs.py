"""Stamps from before and after a jump back, as when a bag loops, cannot be compared.

Every such jump, of a link's own stamps, of our clock or of /clock, ends the link's *epoch*. A
picture takes a while to be worked on, so a detection that comes later may be of the epoch before.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from pose_bridge.bridge.time.timebase import JITTER, KEEP, NEVER, PATIENCE, TICK
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown

_JUMPED = "the stamps have jumped back, and this one may be from the other side"


class Epoch(NamedTuple):
    """An epoch that is over."""

    ended: int
    """The instant by which the epoch was over."""
    last_stamp: int
    """The latest stamp that the epoch can have reached by then."""


class Stamped(Protocol):
    """The part of a MovingLink that tells of its stamps."""

    last: int
    instant: int
    heard: int

    @property
    def epochs(self) -> Collection[Epoch]: ...


class _Suspicion(NamedTuple):
    """A detection seemed to tell of a jump that the robot's stamps had not shown."""

    sent: int
    went_back: bool
    last: int
    lead: int
    """The robot's newest stamp then (`last`), and how far its stamps ran ahead of the instants."""


class CaptureEpoch:
    """Decides whether one camera's detections are of the same epoch as the robot's poses.

    A detection's *age* is the time from its stamp to its sending, by the robot's stamps.
    """

    def __init__(self) -> None:
        self._age = self._stamp = self._sent = self._lead = NEVER
        """The last placed detection's age, stamp and instant, and the robot's lead at the time."""
        self._youngest, self._oldest = 0, NEVER
        """The range of the detections' ages. An age is negative if the robot reports later."""
        self._suspicion = _Suspicion(NEVER, False, NEVER, 0)

    @contextmanager
    def current(
        self, links: Collection[Stamped], stamp: int, sent: int, *, final: bool
    ) -> Iterator[None]:
        """Wrap the placing of a detection. Raises NotYetKnown while its epoch is undecided."""
        lead = max(link.last - link.instant for link in links)
        age, heard = sent + lead - stamp, min(link.heard for link in links)
        epochs = [epoch for link in links for epoch in link.epochs]
        for epoch in epochs:
            shared = stamp <= epoch.last_stamp + TICK
            age_then = epoch.last_stamp + sent - epoch.ended - stamp
            # A stamp that both epochs hold must have its usual age in this one, and be far too
            # old for the one before.
            surely_new = abs(age - self._age) <= TICK and age_then > self._oldest + PATIENCE
            if sent < epoch.ended or (shared and age_then <= KEEP and not surely_new):
                raise PoseBridgeError(_JUMPED)
            if shared and heard < epoch.ended:
                raise NotYetKnown("the stamps have jumped back, and a link has been silent since")
        if self._age != NEVER:
            jumped, went_back = any(e.ended > self._sent for e in epochs), stamp < self._stamp
            if jumped and age < self._youngest - JITTER:
                raise NotYetKnown("the robot's stamps have jumped back, and the camera's have not")
            silent = age > self._age + TICK and self._suspicion.sent <= heard < sent
            slipped = went_back and not jumped and lead < self._lead - PATIENCE
            if silent or slipped:
                last = max(link.last for link in links)
                self._suspicion = _Suspicion(sent, went_back, last, self._lead if slipped else lead)
        suspicion = self._suspicion
        if stamp <= suspicion.last and all(epoch.ended < suspicion.sent for epoch in epochs):
            if heard < suspicion.sent and (suspicion.went_back or not final):
                raise NotYetKnown("its stamp has gone back, and the robot has been silent since")
            if lead < suspicion.lead - PATIENCE:  # The robot's silence hid the jump.
                raise PoseBridgeError(_JUMPED)
        yield
        self._age, self._stamp, self._sent, self._lead = age, stamp, sent, lead
        self._youngest, self._oldest = min(age, self._youngest), max(age, self._oldest)
