"""An arm that carries a camera over a still part, played into a bridge a millisecond at a time."""

import math

from cdr_writer import MS, stamped
from simulation import compose, flat, invert
from stage import ARM, EPOCH, ON_TOOL, PICK, Stage

PART = (1.5, 0.3, 0.0)
FROM_TF = {"from": "tf", "parent": "base", "child": "tool0"}


def along_x(x):
    """A motion, from seconds to x, y and a turn."""
    return lambda t: (x(t), 0.0, 0.0)


REST = along_x(lambda _: 0.6)
STEADY = along_x(lambda t: t / 4)


class Scene(Stage):
    """The clock starts at 2 s. `arm` and `pick` add keys to those entries of the cell."""

    def __init__(self, motion, *, arm=None, pick=None, checks=None, more=None, **options):
        sources = (
            {} if arm is False else {"arm": arm if "from" in (arm or {}) else ARM | (arm or {})}
        )
        cell = {
            "sources": sources | (more or {}),
            "frames": {"camera": ON_TOOL},
            "targets": {"pick": PICK | (pick or {})},
            "checks": checks or {},
        }
        super().__init__(cell, **{"listen_to_tf": True} | options)
        self.motion, self.pictures, self.shift = motion, 0, 0
        """`shift` is added to every stamp."""

    def play(self, seconds, *feeds):
        """Each feed is a period in milliseconds, and what to call with the time in seconds."""
        for _ in range(round(seconds * 1000)):
            self.run(0.001)
            for period, send in feeds:
                if self.now // MS % period == 0:
                    send(self.now / 1e9)
        return self

    def stamp(self, t):
        return EPOCH + round(t * 1e9) + self.shift

    def robot(self, period, says=None, name="arm", header=True, **facts):
        """`says` gives what the driver reports in place of the truth, or None for nothing."""

        def send(t):
            if pose := (says or self.motion)(t):
                self.deliver(name, stamped(flat(pose), self.stamp(t) * header), **facts)

        return period, send

    def on_tf(self, period, says=None, child="tool0"):
        says = says or self.motion
        return period, lambda t: self.hear("base", child, flat(says(t)), self.stamp(t))

    def camera(self, period=37, takes=0.08, **how):
        return period, lambda t: self.picture(t - takes, **how)

    def picture(self, t, late=0.0, **facts):
        """A detection that was captured at `t`, and whose stamp is `late`."""
        self.pictures += 1
        seen = flat(compose(invert(self.motion(t)), PART))
        self.deliver("pick", stamped(seen, self.stamp(t + late), "camera"), **facts)

    def watch(self, seconds, *robots, **camera):
        """Pictures for so long, with the robot's poses from before them until after."""
        return (
            self.play(1.1, *robots).play(seconds, *robots, self.camera(**camera)).play(1.2, *robots)
        )

    @property
    def picks(self):
        return len(self.out.poses["pick"])

    @property
    def worst_mm(self):
        return 1000 * max(
            (math.dist(p[:2], PART[:2]) for _, p in self.out.poses["pick"]), default=0
        )

    def times(self):
        """The capture times of the picks, in seconds."""
        return [(stamp - self.shift - EPOCH) / 1e9 for stamp, _ in self.out.poses["pick"]]

    @property
    def refusal(self):
        return self.status("pick")["last_error"]
