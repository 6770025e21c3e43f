"""What `init` would have seen of the graph that a bag recorded."""

import math
from contextlib import suppress
from dataclasses import replace

from pose_bridge.bags.bag import Bag
from pose_bridge.bridge.messages.transforms import read_string, read_transforms
from pose_bridge.cell.drivers import Description, Link, Survey, Topic
from pose_bridge.cell.drivers.survey import heard, is_worth_hearing, namespace_of
from pose_bridge.errors import PoseBridgeError


def survey_bag(bag: Bag, seconds: float) -> Survey:
    """Each topic is heard for `seconds` from its first message, and latched ones throughout."""
    topics: dict[str, Topic] = {}
    for name, channel in sorted(bag.channels.items()):
        topics[name] = Topic(name, channel.type_name, silent=not channel.count)
        with suppress(PoseBridgeError):  # A type with no definition counts as not installed.
            topics[name] = replace(topics[name], fields=tuple(bag.type_of(name).fields))
    trees: dict[str, dict[str, Link]] = {}
    descriptions = []
    for name, topic in topics.items():
        if topic.fields is None or not is_worth_hearing(topic):
            continue
        first, word = None, name.rpartition("/")[2]
        for _, time, _, raw in bag.messages([name]):
            first = time if first is None else first
            if time - first > seconds * 1e9 and word != "tf_static":
                break
            if word in ("tf", "tf_static"):
                tree = trees.setdefault(namespace_of(name), {})
                for parent, child, _, (x, y, z, *_) in read_transforms(raw):
                    if math.isfinite(x + y + z):
                        tree[child] = Link(parent, word == "tf", (x, y, z))
            elif word.endswith("robot_description") and topic.short_type == "String":
                descriptions.append(Description.from_urdf(name, read_string(raw)))
                break
            else:
                topics[name] = heard(topics[name], bag.decode(name, raw))
                if topic.short_type != "JointState":
                    break
    return Survey(tuple(topics.values()), trees, tuple(descriptions), recorded=True)
