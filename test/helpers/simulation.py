"""A cell that knows the truth, and a transport with faults between it and a bridge.

An arm on a rail carries a camera over a part that lies still. The rail, and perhaps a pan unit
under the camera, are another node's frames. A second arm shares the bridge. All motion is planar,
so the truth is plain trigonometry that owes nothing to the package.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, field, replace

import cdr_writer as cdr
from cdr_writer import MS, SECOND
from detector_types import shape
from motions import MOTIONS
from stage import EPOCH, Recorder

from pose_bridge.bridge import TICK, Bridge, Delivery
from pose_bridge.cell import cell_from_dict

START, END = 3 * SECOND, 8 * SECOND
"""After a calm start, all faults begin within a second, so they overlap."""
CAPTURE_DELAY = 80 * MS
MIDDLEWARES = ("kilted", "jazzy", "humble", "cyclone")
FAULTS = (
    *("stall", "overload", "cut", "resend", "drop", "delay", "repeat", "reorder", "restart"),
    *("old stamp", "same stamp", "step", "own step", "loop", "lost frame"),
    *("slew", "holes", "zeros", "tool", "second driver", "early camera", "slow detection"),
)
RATES = (2, 5, 10, 15, 20, 50, 100, 250, 1000)
DETECTORS = ("pose", "list", "points", "tag")
GRASP = (0.03, -0.02, 0.5)
PART, MOUNT = (0.7, -0.1, 0.4), (0.05, 0.02, -1.0)
HALF_TURN = (0.0, 0.0, math.pi)


@dataclass(frozen=True)
class Fault:
    kind: str
    size: float = 0.5
    """From 0 to 1."""
    on_camera: bool = False


@dataclass(frozen=True)
class Scenario:
    faults: tuple[Fault, ...] = ()
    seed: int = 0
    middleware: str = "kilted"
    rate: int = 100
    arm_stamped: bool = False
    camera_stamped: bool = True
    skew: float = 0.0
    """Of the far host's clock, in seconds. Header stamps come from a synchronised one."""
    in_base_link: bool = False
    rail: bool = False
    pan: bool = False
    simulated: bool = False
    detector: str = "pose"
    motion: str = "gentle"
    hold: bool = False
    on_tf: int = 0
    """The rate at which another node, such as robot_state_publisher, owns the arm's frame."""

    @property
    def kinds(self):
        return {fault.kind for fault in self.faults}


@dataclass
class Outcome:
    sent: Counter = field(default_factory=Counter)
    dropped: Counter = field(default_factory=Counter)
    delivered: Counter = field(default_factory=Counter)
    published: Counter = field(default_factory=Counter)
    worst: Counter = field(default_factory=Counter)
    """A pick's error in metres, and that of a source's stamp in seconds."""
    statuses: dict = field(default_factory=dict)
    warnings: set = field(default_factory=set)
    repeats_on_tf: int = 0
    longest_wait: int = 0
    answers: int = 0
    answered: int = 0
    """Messages on `detections`, and the detections in them."""


def compose(a, b):
    cos, sin = math.cos(a[2]), math.sin(a[2])
    return a[0] + cos * b[0] - sin * b[1], a[1] + sin * b[0] + cos * b[1], a[2] + b[2]


def invert(a):
    x, y, _ = compose((0.0, 0.0, -a[2]), a)
    return -x, -y, -a[2]


def flat(a, z=0.0):
    return a[0], a[1], z, 0.0, 0.0, math.sin(a[2] / 2), math.cos(a[2] / 2)


def miss(pose, truth):
    turn = math.remainder(2 * math.atan2(pose[5], pose[6]) - truth[2], math.tau)
    return max(math.dist(pose[:2], truth[:2]), abs(turn) / 10)


def in_a_hole(instant):
    """A short one, a few poses, and a long one."""
    return instant // MS % 900 < 100 or 130 < instant // MS % 900 < 700


def needs_a_witness(scenario):
    """Whether it has a fault that one stream cannot show: a lasting step, or one within reach."""
    kinds, slow = scenario.kinds, min(scenario.rate, scenario.on_tf or 1000) < 20
    alone = "second driver" in kinds and len(kinds) > 1  # It is, while the true one is held up.
    return "tool" in kinds or alone or (slow and kinds & {"zeros", "second driver"})


def rail_at(instant):
    return 0.1 * math.sin(instant / 2e9), 0.0, 0.0


def pan_at(instant):
    return 0.0, 0.0, 0.1 * math.sin(instant / 1.5e9)


class Simulation(Recorder):
    def __init__(self, scenario):
        super().__init__()
        if scenario.detector == "tag":
            scenario = replace(scenario, camera_stamped=True)
        self.listed = scenario.detector in ("list", "points")
        self.s, self.rng, self.outcome = scenario, random.Random(scenario.seed), Outcome()
        self.end, self.faults = END, {}
        self.arm_at = MOTIONS[scenario.motion](random.Random(scenario.seed))
        for fault in scenario.faults:
            start = START + self.rng.randrange(SECOND)
            self.faults.setdefault(fault.kind, []).append((start, fault))
        self.now, self.stamps_on_tf = 0, set()

    def happened(self, kind, instant, topic=None):
        """The faults of a kind that have begun by `instant`, each with the time since."""
        if kind not in self.faults:
            return []
        return [
            (instant - start, fault)
            for start, fault in self.faults[kind]
            if start <= instant
            if topic is None or topic == ("pick" if fault.on_camera else "arm")
        ]

    def during(self, kind, instant, topic=None, longest=3.0):
        """The time that a fault under way still has to run, or 0."""
        if kind not in self.faults:
            return 0
        left = [round(f.size * longest * 1e9) - t for t, f in self.happened(kind, instant, topic)]
        return max([0, *left])

    def steps(self, kind, instant):
        """By up to 3 s, either way."""
        if kind not in self.faults:
            return 0
        sizes = (round((6 * fault.size - 3) * 1e9) for _, fault in self.happened(kind, instant))
        return sum(size for size in sizes if abs(size) > 100 * MS)

    def slewed(self, instant):
        """By up to 0.2 s, either way, as fast as chrony does it."""
        sizes = (
            (0.4e9 * fault.size - 0.2e9, t / 12) for t, fault in self.happened("slew", instant)
        )
        return round(sum(math.copysign(min(abs(size), so_far), size) for size, so_far in sizes))

    def wall(self, instant):
        return EPOCH + instant + self.steps("own step", instant)

    def ros_time(self, instant):
        """What a header says. A loop takes it back, and the cell moves on regardless."""
        stamps = self.s.simulated or (self.s.arm_stamped and self.s.camera_stamped)
        back = 0
        for _, fault in self.happened("loop", instant) if stamps else ():
            back += round((0.3 + 1.5 * fault.size) * 1e9)
        return (1000 * SECOND + instant if self.s.simulated else self.wall(instant)) - back

    def arm_message(self, instant, name):
        pose, frame = self.reported(instant) if name == "arm" else self.arm_at(instant), ""
        stamp = self.ros_time(instant) if self.s.arm_stamped else 0
        if name == "arm" and stamp:
            since = [t for t, _ in self.happened("old stamp", instant)]
            stamp -= SECOND * any(t < SECOND // self.s.rate for t in since)
        if name == "arm" and self.s.in_base_link:
            pose, frame = compose(HALF_TURN, pose), "base_link"
        # The height plays no part, so its last digits say when the pose was measured.
        return cdr.stamped(flat(pose, instant * 1e-15 * any(pose)), stamp, frame)

    def reported(self, instant):
        """What the arm's driver says, rightly or not."""
        if any(t < 300 * MS for t, _ in self.happened("zeros", instant)):
            return 0.0, 0.0, 0.0
        tool = 0.18 * bool(self.happened("tool", instant))
        return compose(self.arm_at(instant), (tool, 0.0, 0.0))

    def second_driver(self, instant, _name):
        return cdr.stamped(flat((0, 0, 0)), self.ros_time(instant) * self.s.arm_stamped)

    def arm_on_tf(self, instant, _name):
        return cdr.tf(("base", "tool0", self.ros_time(instant), flat(self.reported(instant))))

    def detection(self, instant, _name):
        captured = instant - CAPTURE_DELAY
        # A slow detection would hide an early stamp, or be dated wrongly by its `latency`.
        if self.s.camera_stamped and "early camera" not in self.faults:
            for _, fault in self.faults.get("slow detection", ()):
                captured -= min(round(fault.size * 2.5e9), instant // 2) * (instant % 3 == 0)
        camera = compose(self.arm_at(captured), MOUNT)
        camera = compose(rail_at(captured), camera) if self.s.rail else camera
        camera = compose(camera, pan_at(captured)) if self.s.pan else camera
        stamp = self.ros_time(captured) if self.s.camera_stamped else 0
        for _, fault in self.happened("early camera", instant) if stamp else ():
            # Only stamps that follow our wall clock can be seen to be later than their sending.
            on_our_clock = not (self.s.simulated or "loop" in self.faults)
            stamp += round((0.1 + 0.4 * fault.size) * 1e9) * on_our_clock
        frame = "lens" if self.s.pan else "camera"
        if any(t < 50 * MS for t, _ in self.happened("lost frame", instant)):
            frame = "nowhere"
        seen = flat(compose(invert(camera), PART))
        if self.s.detector == "tag":
            return cdr.tf((frame, "tag:1", stamp, seen))
        if self.s.detector == "pose":
            return cdr.stamped(seen, stamp, frame)
        # The part, one of another class, one with a poor score, and one that was never filled.
        seen = (*seen[:3], 0, 0, 0, 1) if self.s.detector == "points" else seen
        kinds = [("bolt", 0.9, seen), ("nut", 0.9, flat(MOUNT)), ("bolt", 0.1, flat(MOUNT))]
        return cdr.vision([*kinds, ("bolt", 0.9, flat((0, 0, 0)))], stamp, frame)

    def other_frames(self, instant, _name):
        stamp = self.ros_time(instant)
        links = [("world", "base", stamp, flat(rail_at(instant)))] * self.s.rail
        return cdr.tf(*links, *[("camera", "lens", stamp, flat(pan_at(instant)))] * self.s.pan)

    def transport(self, topic, make, period, begin):
        """Yield (arrival, topic, bytes, send time, number, publisher) for each one delivered."""
        rng, s, count = self.rng, self.s, self.outcome
        far = topic in ("arm", "pick") and not s.simulated
        in_order, number, life = 0, 0, 0
        for due in range(begin, self.end, period):
            instant = due + rng.randrange(100_000)
            if self.during("restart", instant, topic):
                continue
            if topic == "zeros" and not self.during("second driver", instant):
                continue
            if life != (life := len(self.happened("restart", instant, topic))):
                number = 0
            own_clock = EPOCH + instant + round(s.skew * 1e9) + self.steps("step", instant)
            own_clock += self.slewed(instant)
            sent, raw = own_clock if far else self.wall(instant), make(instant, topic)
            twice = self.during("same stamp", instant, topic) and topic == "arm" and s.arm_stamped
            for copy in range(1 + bool(twice)):
                number += 1
                count.sent[topic] += 1
                arrival = instant + rng.randrange(100_000, 400_000) + copy * 500_000
                cut = self.during("cut", instant) if far else 0
                overflow = self.during("overload", instant) and topic in ("arm", "pick")
                if (
                    cut > 30 * period  # The sender's queue is short.
                    or (self.during("drop", instant, topic) and rng.random() < 0.3)
                    or (self.during("holes", instant, topic) and in_a_hole(instant))
                    or (overflow and rng.random() < 0.05)
                ):
                    count.dropped[topic] += 1
                    continue
                arrival += cut + bool(self.during("delay", instant, topic)) * 300 * MS
                if self.during("resend", instant, topic) and rng.random() < 0.05:
                    arrival += rng.randrange(400 * MS)
                in_order = arrival = max(arrival, in_order + 20_000)
                message = (topic, raw, sent + copy * 400_000, number, life)
                if self.during("reorder", instant, topic) and rng.random() < 0.2:
                    arrival += rng.randrange(3 * period)
                if self.during("repeat", instant, topic) and rng.random() < 0.2:
                    yield arrival + rng.randrange(3 * period), *message
                yield arrival, *message

    def events(self):
        s = self.s
        period = SECOND // s.rate
        events = [
            *self.transport("zeros", self.second_driver, 100 * MS, 203 * MS),
            *self.transport("pick", self.detection, 47 * MS, 1300 * MS),
        ]
        self.end += SECOND  # The last detections need the links to go on.
        events += self.transport("arm", self.arm_message, period, 200 * MS)
        events += self.transport("second", self.arm_message, 10 * MS, 200 * MS)
        events += self.transport("tf arm", self.arm_on_tf, SECOND // s.on_tf, 0) if s.on_tf else []
        events += self.transport("tf", self.other_frames, 20 * MS, 0) if s.rail or s.pan else []
        if s.simulated:
            events += self.transport("clock", lambda t, _: cdr.clock(self.ros_time(t)), 2 * MS, 0)
        events += [(due, "tick") for due in range(0, self.end + 2 * SECOND, TICK)]
        events.append((400 * MS, "tf_static", cdr.tf(("base", "base_link", 0, flat(HALF_TURN)))))
        # What piled up in a stall is taken topic by topic, /clock first.
        topics = [
            "clock",
            *self.rng.sample(["arm", "second", "pick", "tf", "tick"], 5),
            *("tf_static", "tf arm", "zeros"),
        ]
        turns = []
        for event in events:
            frozen = self.during("stall", event[0])
            behind = min(self.during("overload", event[0]), 700 * MS) * (event[1] != "tick")
            taken = event[0] + frozen + behind * (event[1] in ("arm", "pick"))
            turns.append((taken, topics.index(event[1]), event[0], frozen, event))
        return sorted(turns)

    def cell(self):
        s = self.s
        arm = {"topic": "/robot", "format": "ros", "parent": "base", "child": "tool0"}
        pick = {"topic": "/seen", "frame": "world" if s.rail else "base"}
        if s.detector == "tag":
            pick = {"from": "tf", "child": "tag:1", "frame": pick["frame"]}
        elif s.detector != "pose":
            pick |= {"labels": "bolt", "min_score": 0.5, "offset": flat(GRASP)}
            pick |= {"orientation": flat(PART)[3:]} if s.detector == "points" else {}
        if not s.camera_stamped:
            pick |= {"stamp": "receive", "latency": CAPTURE_DELAY / 1e9}
        first = arm | {"hold": s.hold, "publish_tf": not s.on_tf}
        check = {"parent": "tool_b", "child": "tool0", "guards": "pick"}
        check |= {"format": "ros", "pose": flat((0, 0, 0))}
        return {
            "sources": {"arm": first, "second": arm | {"child": "tool_b"}},
            "checks": {"witness": check} if needs_a_witness(s) else {},
            "frames": {"camera": {"parent": "tool0", "format": "ros", "pose": flat(MOUNT)}},
            "targets": {"pick": pick},
        }

    def run(self):
        s, outcome = self.s, self.outcome
        bridge = Bridge(cell_from_dict(self.cell()), self, now=0, wall=EPOCH, simulated=s.simulated)
        for name in "arm", "second", "pick":
            bridge.connect(name, cdr.type_of("geometry_msgs/PoseStamped"))
        if self.listed:
            bridge.connect("pick", shape("vision/Detection3DArray"))
        bridge.see_tf_publishers(s.rail + s.pan + (s.detector == "tag") + bool(s.on_tf), 1)
        bridge.see_publishers("pick", 1)
        last, report_at = {}, SECOND
        for taken, _, arrival, frozen, (_, topic, *message) in self.events():
            if topic == "tick" and frozen > TICK:
                continue
            self.now = now = max(taken, self.now + 10_000)
            queued, last[topic] = arrival < last.get(topic, 0), now
            bridge.set_clocks(now, self.wall(now), simulated=s.simulated)
            if topic == "tick":
                bridge.tick(now)
                if now >= report_at:
                    report_at = now + SECOND
                    self.report(bridge)
            elif topic.startswith("tf"):
                if bridge.frames.listener.listening or topic == "tf_static":
                    bridge.receive_tf(message[0], Delivery(now), fixed=topic == "tf_static")
            else:
                raw, sent, number, life = message
                received = 0 if s.middleware == "cyclone" else self.wall(arrival + frozen)
                number = number if s.middleware in ("kilted", "jazzy") else None
                publisher = life + 1 if s.middleware == "kilted" else None
                if topic == "zeros":
                    topic, number, publisher = "arm", number and number + 10**6, publisher and -1
                delivery = Delivery(now, sent, received, number, publisher, queued)
                outcome.delivered[topic] += 1
                if topic == "clock":
                    bridge.receive_clock(raw, delivery)
                elif topic == "pick" and s.detector == "tag":
                    bridge.receive_tf(raw, delivery, fixed=False)
                else:
                    bridge.receive(topic, raw, delivery)
        self.report(bridge)
        return outcome

    def report(self, bridge):
        for status in bridge.report():
            self.outcome.statuses[status.name] = status.values
            if status.level and START < self.now < self.end:
                self.outcome.warnings.add(f"{status.name}: {status.message}")

    def source_pose(self, name, stamp, pose, on_tf):
        """Right if its stamp names the time at which it was measured."""
        measured = round(pose[2] * 1e15)
        # Until /clock has told of a loop, the time is still that of the lap before.
        error = min(abs(stamp - self.ros_time(measured - t) - t) for t in (0, 3 * MS)) / 1e9
        error *= measured > 0
        self.outcome.published[name] += 1
        self.outcome.worst[name] = max(self.outcome.worst[name], error)
        if on_tf:
            self.outcome.repeats_on_tf += (name, stamp) in self.stamps_on_tf
            self.stamps_on_tf.add((name, stamp))

    def target_poses(self, name, stamp, poses, grasps):
        outcome = self.outcome
        outcome.published[name] += len(poses)
        truth = compose(PART, GRASP) if self.listed else PART
        outcome.worst[name] = max(outcome.worst[name], *(miss(pose, truth) for pose in poses))
        if self.now > START:
            outcome.longest_wait = max(outcome.longest_wait, self.ros_time(self.now) - stamp)

    def detections(self, name, stamp, detections):
        self.outcome.answers += 1
        self.outcome.answered += len(detections)


def miscounts(name, scenario, outcome, kinds):
    status, delivered = outcome.statuses[name], outcome.delivered[name]
    keys = ("taken", "refused", "filtered", "lost", "waiting")
    taken, refused, filtered, lost, waiting = (int(status.get(key, 0)) for key in keys)
    detector = scenario.detector if name == "pick" else "pose"
    listed = detector in ("list", "points")
    # A message that comes twice is refused unread. On TF it is just passed over.
    unread = kinds & {"repeat", "reorder"} and detector != "pose"
    counted = unread or taken + refused + filtered == delivered * (4 if listed else 1)
    if not counted or waiting or taken != outcome.published[name]:
        yield f"{delivered} were delivered, but it counts {status}"
    numbered = scenario.middleware in ("kilted", "jazzy") and "second driver" not in kinds
    if numbered and len(kinds) < 2 and lost != outcome.dropped[name]:
        yield f"it lost {outcome.dropped[name]}, but counts {lost}"
    if not is_easy(scenario) or len(kinds) > 1:
        return
    if kinds <= {"stall", "same stamp", "lost frame"}:
        if name == "pick" and outcome.answers != delivered:
            yield f"{delivered} messages got {outcome.answers} answers"
        if refused != delivered * listed and not (name == "pick" and "lost frame" in kinds):
            yield f"it refused {refused}: {status['last_error']}"
    if taken < outcome.sent[name] * 0.2:
        yield f"it gave only {taken} of {outcome.sent[name]}: {status['last_error']}"


def is_easy(scenario):
    """Whether no pick need be refused while nothing goes wrong."""
    return scenario.motion == "rest" or (scenario.motion == "gentle" and scenario.rate >= 20)


def faults_in(scenario, outcome):
    """What the bridge got wrong, in words."""
    kinds = scenario.kinds
    if outcome.worst["pick"] >= 0.003:
        yield f"a pick is off by {outcome.worst['pick'] * 1000:.1f} mm"
    # A source's stamp cannot wait for what follows: it lags a slewed clock, and two faults or a
    # slow stream can hide a step. Picks carry that doubt.
    if len(scenario.faults) < 2 and scenario.rate >= 50 and not kinds & {"slew", "old stamp"}:
        limit = 0.005 if kinds or scenario.simulated else 0.0005
        for name in "arm", "second":
            if outcome.worst[name] > limit:
                yield f"a stamp of {name} is off by {outcome.worst[name] * 1000:.1f} ms"
    for name in "arm", "second", "pick":
        yield from (f"{name}: {text}" for text in miscounts(name, scenario, outcome, kinds))
    if outcome.answered != outcome.published["pick"]:
        yield f"{outcome.published['pick']} picks came out, and {outcome.answered} on `detections`"
    if outcome.repeats_on_tf and len(kinds) < 2 and not kinds & {"loop", "own step"}:
        yield f"{outcome.repeats_on_tf} stamps were repeated on /tf"
    true = ["never filled", *["the sender's clock seems"] * (abs(scenario.skew) > 0.05)]
    texts = [text for text in outcome.warnings if not any(words in text for words in true)]
    if not kinds and is_easy(scenario) and texts:
        yield f"with no fault it warns: {texts}"
    prompt = kinds <= {"lost frame"} and is_easy(scenario) and scenario.rate >= 50
    if prompt and outcome.longest_wait > 250 * MS:
        yield f"a detection waited {outcome.longest_wait / 1e9:.2f} s"
    late = kinds <= {"stall", "overload"} and any(fault.size > 0.25 for fault in scenario.faults)
    if late and not any("falling behind" in text for text in outcome.warnings):
        yield "it fell behind, and did not say so"


def random_scenario(rng):
    count = rng.randrange(4)
    faults = [Fault(kind, rng.random(), rng.random() < 0.3) for kind in rng.sample(FAULTS, count)]
    return Scenario(
        tuple(faults),
        rng.randrange(1 << 30),
        rng.choice(MIDDLEWARES),
        rng.choice(RATES),
        *(rng.random() < 0.5 for _ in range(2)),
        rng.choice((0.0, 0.0, rng.choice((-1, 1)) * rng.uniform(1.5, 5))),
        *(rng.random() < 0.25 for _ in range(4)),
        rng.choice(DETECTORS),
        rng.choice(list(MOTIONS)),
        rng.random() < 0.1,
        rng.choice((0, 0, 0, 0, 15, 20)),
    )
