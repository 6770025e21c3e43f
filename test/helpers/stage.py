"""A bridge with no ROS, on a clock that the test moves."""

from collections import defaultdict

from cdr_writer import MS, SECOND, stamped, tf, type_of

from pose_bridge.bridge import TICK, Bridge, Delivery
from pose_bridge.cell import cell_from_dict

EPOCH = 1_700_000_000 * SECOND
"""The wall clock at instant 0."""
ARM = {"topic": "/robot", "format": "ros", "parent": "base", "child": "tool0"}
PICK = {"topic": "/seen", "frame": "base"}
ON_TOOL = {"parent": "tool0", "format": "ros", "pose": [0, 0, 0, 0, 0, 0, 1]}
CELL = {"sources": {"arm": ARM}, "frames": {"camera": ON_TOOL}, "targets": {"pick": PICK}}


def at_x(x):
    return (x, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)


class Recorder:
    """An Output that keeps what it is given."""

    def __init__(self):
        self.poses, self.twists = defaultdict(list), defaultdict(list)
        self.answers, self.grasps = defaultdict(list), defaultdict(list)
        self.tf, self.fixed, self.lines = [], [], []

    def source_pose(self, name, stamp, pose, on_tf):
        self.poses[name].append((stamp, pose))
        if on_tf:
            self.transform(name, stamp, pose)

    def transform(self, name, stamp, pose):
        self.tf.append((name, stamp, pose))

    def vendor_pose(self, name, stamp, pose):
        self.poses[f"{name}/vendor"].append((stamp, pose))

    def twist(self, name, stamp, twist):
        self.twists[name].append((stamp, twist))

    def target_poses(self, name, stamp, poses, grasps):
        self.poses[name] += [(stamp, pose) for pose in poses]
        self.grasps[name] += grasps

    def detections(self, name, stamp, detections):
        self.answers[name].append((stamp, detections))

    def fixed_frames(self, frames, stamp):
        self.fixed = [(f.parent, f.child, stamp, f.pose.values) for f in frames]

    def log(self, level, text):
        self.lines.append(text)


class Stage:
    """Every topic holds PoseStamped, unless the test connects another type."""

    def __init__(self, cell=CELL, *, settled=True, **options):
        self.now, self.out = 0, Recorder()
        self.bridge = Bridge(cell_from_dict(cell), self.out, now=0, wall=EPOCH, **options)
        self._numbers, self._ticked = defaultdict(int), 0
        self.others = {}
        """Other nodes' moving links, sent at each tick: (parent, child) to a function of time."""
        for name in [*self.bridge.sources, *self.bridge.targets]:
            self.bridge.connect(name, type_of("geometry_msgs/PoseStamped"))
        if settled:
            self.run(2)

    @property
    def wall(self):
        return EPOCH + self.now

    @property
    def listening(self):
        return self.bridge.frames.listener.listening

    def run(self, seconds):
        end = self.now + round(seconds * 1e9)
        while (due := max(self._ticked + TICK, self.now)) <= end:
            self.now = self._ticked = due
            self.bridge.see_tf_publishers(len(self.others), 0)
            self.bridge.tick(due)
            for (parent, child), motion in self.others.items():
                self.hear(parent, child, motion(due / 1e9), self.wall)
        self.now = end

    def stall(self, seconds):
        self.now += round(seconds * 1e9)

    def deliver(self, name, raw, *, ago=0.0, skew=0.0, skip=0, **facts):
        """Pass on a message that was sent `ago`, by a clock that is `skew` ahead of ours."""
        self._numbers[name] += 1 + skip
        sent = self.wall + round((skew - ago) * 1e9)
        known = {"received": self.wall, "number": self._numbers[name], "publisher": b"one"}
        self.bridge.receive(name, raw, Delivery(self.now, sent, **known | facts))

    def send(self, name, x, stamp=0, frame=None, **facts):
        frame = {"pick": "camera"}.get(name, "") if frame is None else frame
        self.deliver(name, stamped(at_x(x), stamp, frame), **facts)

    def stream(self, seconds, motion=lambda t: t / 4, *, header=False, **facts):
        """The arm at 100 Hz. By default it moves along x at 250 mm/s."""
        for _ in range(round(seconds * 100)):
            self.run(0.01)
            at = self.now - round(facts.get("ago", 0) * 1e9)
            self.send("arm", motion(at / 1e9), header and EPOCH + at, **facts)

    def hear(self, parent, child, values, stamp=0):
        """A transform on /tf, if the bridge listens there, or with no stamp on /tf_static."""
        if not stamp or self.listening:
            self.bridge.receive_tf(
                tf((parent, child, stamp, values)), Delivery(self.now), fixed=not stamp
            )

    def finish(self, steps):
        """Run a request to its end, and give its result."""
        try:
            while True:
                if not next(steps):
                    self.run(10 * MS / 1e9)
        except StopIteration as done:
            return done.value

    def xs(self, name):
        return [round(pose[0], 6) for _, pose in self.out.poses[name]]

    def status(self, name):
        (found,) = [s for s in self.bridge.report() if s.name.startswith(name)]
        return {"level": found.level, "message": found.message, **found.values}
