"""Find the simplest cause that makes two readings agree."""

import math
from dataclasses import replace

from pose_bridge.conversion import Format
from pose_bridge.errors import PoseBridgeError
from pose_bridge.explanation import turns, wording
from pose_bridge.explanation.candidates import Candidate, Comparison, Match, candidates
from pose_bridge.explanation.digits import Tolerance
from pose_bridge.explanation.mistakes import SIDES, Misreading
from pose_bridge.explanation.offsets import Offsets, different_rows, solve
from pose_bridge.explanation.reading import Given, read_both
from pose_bridge.explanation.result import Cause, Explanation, Turn

MAX_CHANCE = 0.003
"""The search ends before an unrelated rotation would be likelier than this to fit by luck."""
_MAX_CAUSES = 12
_SAMPLE = 8
"""The number of rows on which an offset is tried, before all of them."""
_USUAL_REACH = (0.005, 20.0)
_NONE = "No cause fits: none of the usual mistakes, alone or in pairs, makes the readings agree."
_COARSE = "No cause fits for certain: the readings are too coarse to tell a cause from luck."
_SEVERAL = "These numbers cannot tell the causes apart. Check each, or compare at another pose."
_OFFSET = "A tool or base offset could do that; two tables of readings would show it."
_SPECIAL = (
    "Another convention would agree here too, so compare at a pose with three different angles "
    "that are not zero."
)


def explain(
    first: Given,
    second: Given,
    format: str | Format | None = None,
    second_format: str | Format | None = None,
    *,
    tolerance_m: float = 0.0,
    tolerance_rad: float = 0.0,
) -> Explanation:
    """Say why two readings of one pose, or two tables of the same poses, differ.

    Each is text, a Pose, numbers, or an (N, k) array. `format` also holds for a second reading
    of bare numbers. The tolerances are allowed on top of what the digits leave open.
    """
    if not (0.0 <= tolerance_m < math.inf and 0.0 <= tolerance_rad < math.inf):
        raise PoseBridgeError("a tolerance must be a finite number, and not negative")
    a, b = read_both(first, second, format, second_format)
    if len(a.rows) != len(b.rows):
        raise PoseBridgeError(
            f"the readings have {len(a.rows)} and {len(b.rows)} rows; give the same poses in both"
        )
    comparison = Comparison(a, b, Tolerance(tolerance_m, tolerance_rad))
    return _explain(comparison, candidates((a.format, b.format), (a.count, b.count)))


def _explain(comparison: Comparison, options: list[Candidate]) -> Explanation:
    faults = [
        f"The {side} reading is no pose as {reading.format.name}: {fault}."
        for side, reading in zip(SIDES, comparison.readings, strict=True)
        if (fault := reading.fault())
    ]
    stated = [] if faults else _matches(comparison, options[0])
    if stated and all(match.fits for match in stated):
        notes = [wording.allowed(stated)]
        layouts = (c for c in options if [m.kind for m in c.mistakes] == ["convention"])
        if any(map(comparison.fits, layouts)):
            notes.append(_SPECIAL)
        return Explanation(True, (), wording.same(*comparison.readings), tuple(notes))

    fitting, complete = _fitting(comparison, options)
    if fitting:
        notes = [
            wording.allowed(_matches(comparison, fitting[0])),
            *[_SEVERAL] * (len(fitting) > 1),
        ]
        return _named([candidate.cause() for candidate in fitting], faults + notes)
    causes, named, notes = _offsets(comparison, options) if comparison.size > 1 else ([], [], [])
    if causes:
        return replace(_named(causes, faults + notes), turns=tuple(named))
    if len(stated) == 1:
        named, notes = turns.of_difference(stated[0])
        notes.append(_OFFSET)
    if stated:
        notes = [*wording.as_stated(stated), *notes, wording.allowed(stated)]
    return Explanation(False, (), _NONE if complete else _COARSE, (*faults, *notes), tuple(named))


def _named(causes: list[Cause], notes: list[str]) -> Explanation:
    text = causes[0].text
    return Explanation(False, tuple(causes), f"{text[0].upper()}{text[1:]}.", tuple(notes))


def _matches(comparison: Comparison, candidate: Candidate) -> list[Match]:
    """Every row as the candidate reads it, or no rows if one of them is no pose."""
    matches = list(filter(None, comparison.matches(candidate)))
    return matches if len(matches) == comparison.size else []


def _fitting(comparison: Comparison, options: list[Candidate]) -> tuple[list[Candidate], bool]:
    """The candidates that fit with no mistake to spare, and whether all could be tried."""
    found: list[Candidate] = []
    chance = 0.0
    for candidate in options:
        match = comparison.match(candidate, 0)
        if not match or math.dist(match.first.position, match.second.position) > match.allowed[0]:
            continue
        if any(_extends(candidate, simpler) for simpler in found):
            continue
        # The share of all rotations that lie within the tolerance of a given one.
        chance += min(match.allowed.radians, math.pi) ** 3 / (6.0 * math.pi)
        if chance > MAX_CHANCE or len(found) == _MAX_CAUSES:
            break
        if comparison.fits(candidate):
            found.append(candidate)
    found.sort(key=lambda candidate: candidate.cost + _oddness(comparison, candidate))
    return found, chance <= MAX_CHANCE


def _extends(candidate: Candidate, simpler: Candidate) -> bool:
    """Whether a candidate only repeats a simpler one, or adds a needless mistake to it."""
    if set(simpler.mistakes) <= set(candidate.mistakes):
        return True
    if not all(isinstance(m, Misreading) for m in (*candidate.mistakes, *simpler.mistakes)):
        return False
    # Only the ratio of two units of length shows, so rarer units with that ratio add nothing.
    pairs = list(zip(candidate.formats, simpler.formats, strict=True))
    longer = len(candidate.mistakes) > len(simpler.mistakes)
    return all(a.same_meaning(b) or (longer and a.same_layout(b)) for a, b in pairs)


def _oddness(comparison: Comparison, candidate: Candidate) -> float:
    """An added cost for a candidate whose units put the pose outside any robot's reach."""
    match = comparison.match(candidate, 0)
    reach = math.hypot(*match.second.position) if match else 0.0
    return 0.5 * bool(reach and not _USUAL_REACH[0] <= reach <= _USUAL_REACH[1])


def _offsets(
    comparison: Comparison, options: list[Candidate]
) -> tuple[list[Cause], list[Turn], list[str]]:
    """Constant offsets, alone or with one other mistake that is no offset itself."""
    simple = [
        c
        for c in options
        if len(c.mistakes) < 2
        and all(isinstance(m, Misreading) or m.kind == "inverse" for m in c.mistakes)
    ]
    reference = next(filter(None, (_matches(comparison, c) for c in simple)), [])
    rows = different_rows(reference, _SAMPLE)
    if len(rows) < 3:
        return [], [], ["To solve for an offset, the tables need three clearly different poses."]
    one, both = [(False, True), (True, False)], [(True, True)] * (len(rows) > 3)
    plain, others = [c for c in simple if not c.mistakes], [c for c in simple if c.mistakes]
    for group, shapes in ((plain, one), (others, one), (plain, both), (others, both)):
        found: list[tuple[Candidate, Offsets]] = []
        for candidate in group:
            sample = list(filter(None, (comparison.match(candidate, row) for row in rows)))
            # A wrong unit can shrink the poses until they no longer differ.
            different = len(different_rows(sample, _SAMPLE)) if len(sample) == len(rows) else 0
            for base, tool in shapes:
                if different < 2 + base + tool or len(found) == _MAX_CAUSES:
                    continue
                trial = solve(sample, base=base, tool=tool)
                if trial and trial.fits and (matches := _matches(comparison, candidate)):
                    offsets = solve(matches, base=base, tool=tool)
                    found += [(candidate, offsets)] if offsets and offsets.fits else []
        if found:
            found.sort(key=lambda pair: pair[0].cost + _oddness(comparison, pair[0]))
            candidate, best = found[0]
            coarsest = max(_matches(comparison, candidate), key=lambda m: m.allowed.radians)
            named, said = turns.of_offsets(best, coarsest)
            notes = [f"With that, every row agrees to {wording.gap(best.metres, best.radians)}."]
            notes += ["To tell these apart, add poses turned about other axes."] * (len(found) > 1)
            return [wording.offset_cause(c, o, c.formats[0]) for c, o in found], named, notes + said
    notes = []
    stated = _matches(comparison, plain[0]) if plain else []
    for name, (base, tool) in zip(("tool", "base"), one, strict=True):
        if stated and (nearest := solve(stated, base=base, tool=tool)):
            left = wording.gap(nearest.metres, nearest.radians)
            notes.append(f"The best constant {name} offset leaves up to {left}.")
    return [], [], notes
