"""When to listen to /tf.

A Python listener pays for every transform in the system, our own too. So the bridge listens all
the time only while it needs another node's moving frame. Otherwise it takes a short look when a
publisher appears, and now and then, to see whether anyone else publishes one of our frames.
"""

from pose_bridge.bridge.time.timebase import FOREVER, MILLISECOND, NEVER, Timebase

DISCOVERY = 1500 * MILLISECOND
"""How long it takes to be matched with every publisher, and to hear from each."""
_LOOK = 600 * MILLISECOND  # Long enough to hear a publisher of 2 Hz.
_LOOK_EVERY = 6 * _LOOK  # A sixth of a listener's cost, and a conflict shows within 5 s.


class TfListener:
    def __init__(self, timebase: Timebase, always: bool) -> None:
        self._timebase = timebase
        self._always = always
        self.listening = False
        """Whether the caller is to pass /tf on."""
        self.static_round = 0
        """When this changes, the caller is to pass on again all that is latched on /tf_static."""
        self.others = 0
        self._since = self._until = self._looked_at = NEVER

    def see_publishers(self, others: int) -> None:
        """Take the number of other nodes' publishers on /tf."""
        if others > self.others:
            self._since = self._timebase.awake
            self.want(DISCOVERY)
        self.others = others

    def want(self, duration: int = FOREVER) -> None:
        """Listen for at least `duration`, whenever there is another publisher."""
        self._until = max(self._until, self._timebase.awake + duration)

    def discovering(self) -> bool:
        """Whether a frame that we have not heard of may yet arrive on /tf."""
        awake = self._timebase.awake
        unheard = not self.listening or awake - self._since < DISCOVERY
        return awake < DISCOVERY or (self.others > 0 and unheard)

    def tick(self) -> bool:
        """Start or stop listening. Returns whether the listening has just stopped."""
        awake = self._timebase.awake
        if awake - self._looked_at >= _LOOK_EVERY:
            self._looked_at = awake
            self.want(_LOOK)
        # A lasting need does not wait for a publisher, whose first transforms it would miss.
        lasting = self._always or self._until >= FOREVER
        listen = lasting or (self.others > 0 and awake < self._until)
        if listen == self.listening:
            return False
        self.listening, self._since = listen, awake
        return not listen
