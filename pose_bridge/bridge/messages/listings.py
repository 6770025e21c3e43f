"""Work out from a target's keys and the table of detectors what to read from a message type."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from pose_bridge.bridge.messages.routes import BEST, Kind, Route, follow
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.cell import Target
from pose_bridge.cell.detectors import DETECTORS, Detector, Listing
from pose_bridge.cell.field_path import FieldPath
from pose_bridge.errors import PoseBridgeError, located

COLUMNS = ("id", "label", "score", "frame")


@dataclass
class ListingPlan:
    """The routes to read for one list of detections."""

    poses: list[Route]
    """The route to the pose, or several routes that each give some of its numbers."""
    columns: dict[str, Route] = field(default_factory=dict)
    keep: list[tuple[Route, tuple[int | None, ...]]] = field(default_factory=list)

    def routes(self) -> Iterator[Route]:
        yield from (*self.poses, *self.columns.values(), *(route for route, _ in self.keep))


def plans_for(type: MessageType, target: Target) -> list[ListingPlan]:
    known = _known_plans(type)
    if target.feed.fields:
        plans = [_stated_plan(type, target.feed.fields, known)]
    else:
        hint = "; a detector that gives only pixels there puts its poses on TF: use 'from: tf'"
        try:
            plans = known or [ListingPlan([follow(type, ())])]
        except PoseBridgeError as error:
            raise PoseBridgeError(f"{error}{hint * ('AprilTag' in type.name)}") from None
    if child := plans[0].poses[0].to_child():  # It names the thing that was seen.
        plans[0].columns = {"id": child, "label": child} | plans[0].columns
    for name, path in zip(COLUMNS, target.columns, strict=True):
        for plan in plans if path else ():
            assert path
            with located(f"{name}_field: {path.text}"):
                plan.columns[name] = route = follow(type, path.steps, any_primitive=True)
                if route.lists() > plan.poses[0].lists():
                    raise PoseBridgeError("this gives several values for each pose; index it")
                if name in ("score", "frame") and (route.kind == Kind.TEXT) != (name == "frame"):
                    raise PoseBridgeError(f"expected {'text' if name == 'frame' else 'a number'}")
    return plans


def _known_plans(type: MessageType) -> list[ListingPlan]:
    """The plans of the first detector that fits. A type of its name may lack ids or scores."""
    name = type.name.rpartition("/")[2]
    namesakes = [d for d in DETECTORS if any(t.endswith(f"/{name}") for t in d.types)]
    for detector, whole in [(d, True) for d in DETECTORS] + [(d, False) for d in namesakes]:
        with suppress(PoseBridgeError):
            if detector.sign:
                follow(type, FieldPath.parse(detector.sign).steps)
            return [_plan(type, detector, listing, whole) for listing in detector.listings]
    return []


def _plan(type: MessageType, detector: Detector, listing: Listing, whole: bool) -> ListingPlan:
    def route(text: str, any_primitive: bool = True) -> Route:
        found = follow(type, FieldPath.parse(text).steps, any_primitive=any_primitive)
        for leg in found.legs:
            leg.pick = BEST if leg.end == (detector.best,) else leg.pick
        return found

    plan = ListingPlan([route(listing.pose, any_primitive=False)])
    plan.keep = [(route(text), values) for text, values in listing.keep.items()]
    for name in COLUMNS:
        needed = whole or name == "frame" or (name == "score" and detector.best)
        with suppress(*() if needed else (PoseBridgeError,)):
            if text := getattr(listing, name):
                plan.columns[name] = route(text)
    return plan


def _stated_plan(
    type: MessageType, paths: tuple[FieldPath, ...], known: list[ListingPlan]
) -> ListingPlan:
    """The plan for `fields`. It keeps a known detector's ids and scores for the same list."""
    plan = ListingPlan([])
    for path in paths:
        with located(f"fields: {path.text}"):
            plan.poses.append(follow(type, path.steps))
            if len(paths) > 1 and plan.poses[-1].kind != Kind.NUMBERS:
                raise PoseBridgeError(f"expected numbers, found {plan.poses[-1].kind.value}")
    pose = plan.poses[0]
    for usual in known:
        first = usual.poses[0].legs[0]
        if isinstance(first.pick, slice) and first.end != pose.legs[0].end:
            continue
        plan.columns, plan.keep = usual.columns, usual.keep
        for route in [*plan.columns.values(), *(route for route, _ in plan.keep)]:
            _pick_alike(route, pose)
        # A frame that is stated beside one pose says nothing of the others.
        if frame := plan.columns.get("frame"):
            holder = frame.legs[-1].end[:-1]
            if pose.legs[-1].end[: len(holder)] != holder:
                del plan.columns["frame"]
    return plan


def _pick_alike(route: Route, pose: Route) -> None:
    if route.array and len(route.legs) == 1:  # A parallel array.
        route.legs[0].pick = pose.legs[0].pick
    for leg, other in zip(route.legs[:-1], pose.legs[:-1], strict=False):
        if leg.end != other.end:
            return
        leg.pick = other.pick
