"""The simulated arm's motions. Each makes a function from an instant to x, y and a turn."""

import math
from bisect import bisect_right


def rest(_rng):
    return lambda _instant: (0.7, 0.2, 0.1)


def circle(radius, rate, sway):
    def at(instant):
        angle = rate * instant / 1e9
        x, y = 0.5 + radius * (1 + math.cos(angle)), radius * math.sin(angle)
        return x, y, sway * math.sin(0.8 * angle)

    return at


def gentle(_rng):
    """220 mm/s round a circle, with a swaying wrist."""
    return circle(0.2, 1.1, 0.1)


def smooth(rng):
    """Round a circle, at up to 2 m/s."""
    radius = rng.uniform(0.2, 0.6)
    return circle(radius, rng.uniform(0.05, 2.0) / radius, rng.uniform(0, 0.5))


def jerky(rng):
    """From stop to stop in straight lines, at up to 2 m/s, with up to 25 m/s² switched on."""
    starts, legs, time, here = [], [], 0.0, (0.9, 0.0, 0.0)
    while time < 15:
        reach = rng.choice((0.02, 0.2, 0.5))
        there = [middle + rng.uniform(-reach, reach) for middle in (1.0, 0.0, 0.0)]
        length, acceleration = math.dist(here, there), rng.uniform(2, 25)
        speed = min(rng.uniform(0.2, 2.0), math.sqrt(length * acceleration))
        starts.append(time)
        legs.append((here, there, length, speed, speed / acceleration))
        time += length / speed + speed / acceleration + rng.choice((0, 0.1, 0.6, 1.2))
        here = there

    def at(instant):
        index = max(bisect_right(starts, instant / 1e9) - 1, 0)
        here, there, length, speed, ramp = legs[index]

        def started(t):
            return 0.0 if t < 0 else speed * (t * t / (2 * ramp) if t < ramp else t - ramp / 2)

        t = instant / 1e9 - starts[index]
        share = (started(t) - started(t - length / speed)) / length
        return tuple(a + (b - a) * share for a, b in zip(here, there, strict=True))

    return at


MOTIONS = {motion.__name__: motion for motion in (rest, gentle, smooth, jerky)}
