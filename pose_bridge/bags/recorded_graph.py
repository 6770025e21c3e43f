"""What `init` would have seen of the graph that a bag recorded."""

from contextlib import suppress
from dataclasses import replace

from pose_bridge.bags.bag import Bag
from pose_bridge.bridge.messages.transforms import read_transforms
from pose_bridge.cell.drivers import Survey, Topic
from pose_bridge.cell.drivers.survey import Tally, is_tf, is_worth_hearing
from pose_bridge.errors import PoseBridgeError


def survey_bag(bag: Bag, seconds: float) -> Survey:
    """Survey each topic for `seconds` from its first message, and /tf_static throughout."""
    tally = Tally()
    for name, channel in sorted(bag.channels.items()):
        tally.topics[name] = topic = Topic(name, channel.type_name, silent=not channel.count)
        with suppress(PoseBridgeError):  # A type with no definition counts as not installed.
            tally.topics[name] = replace(topic, fields=tuple(bag.type_of(name).fields))
            if is_worth_hearing(topic):
                _hear(bag, topic, seconds, tally)
    return replace(tally.survey(), recorded=True)


def _hear(bag: Bag, topic: Topic, seconds: float, tally: Tally) -> None:
    first, name = None, topic.name
    for _, time, _, raw in bag.messages([name]):
        first = time if first is None else first
        if time - first > seconds * 1e9 and not name.endswith("/tf_static"):
            break
        if is_tf(topic):
            tally.hear_transforms(name, read_transforms(raw))
        else:
            tally.hear(name, bag.decode(name, raw), time)
            if topic.short_type != "JointState":
                break
