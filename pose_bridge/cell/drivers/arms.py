"""Find the arms in TF, and the drivers that each of them could belong to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pose_bridge.cell.drivers.driver import Driver
from pose_bridge.cell.drivers.survey import Description, Link, Survey, ancestry, namespace_of
from pose_bridge.cell.drivers.table import DRIVERS, OTHER
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.tree import checked_frame_name

_NOT_HARDWARE = re.compile("mock|fake|gazebo|gz_|ign_|sim|topic_based", re.IGNORECASE)


@dataclass(frozen=True)
class DriverMatch:
    """An arm in TF, read as one driver's."""

    driver: Driver
    tf: str
    """The namespace of the arm's `tf` topic."""
    prefix: str
    tip: str
    chain: frozenset[str]
    """The moving frames between the base and the flange."""
    descriptions: tuple[Description, ...]
    namespaces: frozenset[str]
    """The namespaces of the arm's joint states and its robot description."""

    @property
    def base(self) -> str:
        return self.prefix + self.driver.base


@dataclass(frozen=True)
class Arm:
    matches: tuple[DriverMatch, ...]
    settled: DriverMatch | None
    """The one match that the graph proves, if there is one."""
    shared_by: tuple[str, ...]
    """The nodes of several robots that all publish these same frames."""


def find_arms(survey: Survey) -> list[Arm]:
    groups: list[list[DriverMatch]] = []
    for tf in sorted(survey.trees):
        for driver in (*DRIVERS, OTHER):
            for match in _matches(survey, tf, driver):
                same = (g for g in groups if g[0].tf == tf and _same_arm(g[0], match))
                if group := next(same, None):
                    group.append(match)
                else:
                    groups.append([match])
    groups.sort(key=lambda group: (group[0].tf, group[0].base))
    return [
        Arm(
            tuple(group), _settle(survey, group, len(groups) == 1), _other_drivers(survey, group[0])
        )
        for group in groups
    ]


def is_frame_name(name: str) -> bool:
    try:
        checked_frame_name(name)
    except PoseBridgeError:
        return False
    return True


def mentions(name: str, prefix: str) -> bool:
    """Whether a topic's name holds a prefix's first word, as /left/joint_states does left_."""
    words = re.findall("[A-Za-z]+(?:_?[0-9]+)?|[0-9]+", prefix)
    return bool(words and re.search(rf"[/_]{words[0]}(?:[/_]|$)", name))


def _same_arm(a: DriverMatch, b: DriverMatch) -> bool:
    # Two arms on one rail share its link, but neither chain lies within the other.
    return a.chain <= b.chain or b.chain <= a.chain


def _matches(survey: Survey, tf: str, driver: Driver) -> Iterator[DriverMatch]:
    tree, end = survey.trees[tf], driver.flange or driver.last_link
    frames = {*tree, *(link.parent for link in tree.values())}
    prefixes = [name.removesuffix(end) for name in sorted(tree) if end and name.endswith(end)]
    prefixes = [p for p in prefixes if p + driver.base in frames and re.search(driver.prefix, p)]
    for prefix in prefixes:
        base, tips = prefix + driver.base, [prefix + end]
        if driver.tool:
            tips = [name for name in tree if re.fullmatch(re.escape(prefix) + driver.tool, name)]
        chain = _moving_between(tree, base, prefix + end) if tips else None
        origin = tree.get(prefix + driver.origin)
        if driver.origin and not (origin and origin.parent == base):
            continue
        if not (chain and is_frame_name(base) and is_frame_name(tips[0])):
            continue
        descriptions = _descriptions(survey, tf, prefix, base)
        homes = _joint_namespaces(survey, driver, prefix, descriptions, len(prefixes) == 1)
        if homes is not None:
            homes |= {namespace_of(description.topic) for description in descriptions}
            yield DriverMatch(driver, tf, prefix, tips[0], chain, descriptions, frozenset(homes))


def _moving_between(tree: dict[str, Link], a: str, b: str) -> frozenset[str] | None:
    """The moving frames between `a` and `b`, or None if the two are not connected."""
    lines = [set(ancestry(tree, name)) for name in (a, b)]
    if not lines[0] & lines[1]:
        return None
    return frozenset(name for name in lines[0] ^ lines[1] if tree[name].moving)


def _descriptions(survey: Survey, tf: str, prefix: str, base: str) -> tuple[Description, ...]:
    """The URDFs that hold this base. robot_state_publisher may put a prefix before their names."""
    found = [d for d in survey.descriptions if base in d.links] or [
        d
        for d in survey.descriptions
        if mentions(d.topic, prefix) and any(link and base.endswith(link) for link in d.links)
    ]
    if len(survey.trees) > 1:
        found = [d for d in found if namespace_of(d.topic) == tf or not tf]
        found = [d for d in found if tf or namespace_of(d.topic) not in survey.trees.keys() - {""}]
    return tuple(found)


def _joint_namespaces(
    survey: Survey, driver: Driver, prefix: str, descriptions: tuple[Description, ...], alone: bool
) -> set[str] | None:
    """Where the arm's joint states are published, or None if its joints are not this driver's."""

    def fits(names: frozenset[str] | tuple[str, ...], start: str | None) -> bool:
        if start is not None:
            return all(start + joint in names for joint in driver.joints)
        return all(any(name.endswith(joint) for name in names) for joint in driver.joints)

    if not driver.joints:
        return set()
    described = [d.joints for d in descriptions if d.joints]
    if described and not any(fits(joints, None) for joints in described):
        return None
    topics = [topic for topic in survey.topics if topic.joints]
    own = [t for t in topics if fits(t.joints, prefix)]
    own = own or [t for t in topics if fits(t.joints, None) and (alone or mentions(t.name, prefix))]
    if own or (alone and described):
        # Joints in several namespaces are several robots', so none is surely this arm's.
        namespaces = {namespace_of(topic.name) for topic in own}
        return namespaces if len(namespaces) == 1 else set()
    # With no joints in sight, the frames alone may be this driver's, but cannot prove it.
    return None if topics or driver.distinct else set()


def _settle(survey: Survey, matches: list[DriverMatch], only_arm: bool) -> DriverMatch | None:
    matches = [match for match in matches if not has_foreign_hardware(match)]
    marked = [match for match in matches if _marked(survey, match, only_arm)]
    distinct = [match for match in matches if match.driver.distinct]
    proved = distinct or marked
    return proved[0] if len(proved) == 1 else None


def _marked(survey: Survey, match: DriverMatch, only_arm: bool) -> bool:
    words = [*match.namespaces, *match.chain]
    for description in match.descriptions:
        words += [description.name, *description.plugins]
    if only_arm:
        words += [t.package for t in survey.topics if namespace_of(t.name) in match.namespaces]
    return any(has_mark(match.driver, word) for word in words)


def has_foreign_hardware(match: DriverMatch) -> bool:
    """Whether the hardware plugin is another vendor's, which copied the description's names."""
    plugins = [plugin for description in match.descriptions for plugin in description.plugins]
    real = [plugin for plugin in plugins if not _NOT_HARDWARE.search(plugin)]
    words = [*real, *(description.name for description in match.descriptions)]
    return bool(real) and not any(has_mark(match.driver, word) for word in words)


def has_mark(driver: Driver, text: str) -> bool:
    return bool(driver.marks and re.search(f"(?<![a-z0-9])(?:{driver.marks})", text.lower()))


def _other_drivers(survey: Survey, match: DriverMatch) -> tuple[str, ...]:
    publishers = {topic.name: set(topic.publishers) for topic in survey.topics}
    own = [d for d in match.descriptions if match.base in d.links]
    nodes = {node for description in own for node in publishers.get(description.topic, ())}
    nodes &= publishers.get(f"{match.tf}/tf", set())
    return tuple(sorted(nodes)) if len({namespace_of(node) for node in nodes}) > 1 else ()
