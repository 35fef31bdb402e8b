"""The largest margin of all: more rounds of the search, each aimed a little above the best so far."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..frames import separation, wrap
from . import starts
from .margin import PRECISION, climb
from .search import Search
from .space import Batch
from .spin import at_rest
from .working_set import GROWTHS, Candidate

_LEAD = 0.025  # radians above the best margin that a round aims for
_FIRST_LEAD = 0.1  # the first placement has far to climb
_LEADS = (0.15, 0.06, 0.025)
_STARTS, _FINALISTS = 64, 10
_PATIENCE = 8  # rounds without a gain
_APART = 0.2, 0.5  # two placements differ clearly by this share of the arm's length, or by this angle


def roomiest(search: Search, first: Candidate, effort: float, wanted: int = 1) -> list[Candidate]:
    """Local optima of the margin that are clearly apart, the best first. `wanted` of them are refined."""
    problem, clock = search.problem, search.problem.clock
    found, until, idle, rounds = [first], clock.effort + effort, 0, 0
    batch, lead = search.work.narrowed(first), _FIRST_LEAD
    level = first.margin + lead
    while not clock.expired():
        best = found[0].margin
        to_beat = found[wanted - 1].margin if len(found) >= wanted else problem.goal
        for candidate in _climbed(search, batch, level, lead, to_beat + PRECISION, wanted):
            found = _apart(search, [*found, _in_front(search, candidate)])
        idle = 0 if found[0].margin > best + 5 * PRECISION else idle + 1
        perfect = len(found) >= wanted and found[wanted - 1].margin > problem.best_possible - 3 * PRECISION
        if perfect or idle >= _PATIENCE or clock.effort >= until or clock.expired():
            break
        leaders = (*map(search.work.narrowed, found[:2]), at_rest(search.work.model, batch.take(slice(2))))
        search.elite = Batch.join(*leaders)
        lead = _LEADS[rounds % len(_LEADS)]
        level, rounds = min(found[0].margin + lead, problem.best_possible), rounds + 1
        batch = search.explore(_STARTS, level, finalists=_FINALISTS, to_beat=to_beat - _LEAD).batch
    return found


def _climbed(
    search: Search, batch: Batch, level: float, lead: float, to_beat: float, wanted: int
) -> Iterator[Candidate]:
    """Climb, and go on climbing with more rows until the working set holds those that set the margin."""
    work, problem = search.work, search.problem
    levels = np.full(batch.size, level)
    for _ in range(GROWTHS):
        batch, margins = climb(work.model, batch, levels, lead, to_beat, rivals=wanted == 1)
        ranking = np.argsort(-margins)
        ranking = ranking[margins[ranking] > to_beat]
        for place, index in enumerate(ranking[:wanted]):
            candidate = search.measure(batch.take([index]))
            if candidate.margin >= problem.goal:
                yield candidate
            if (lost := margins[index] - candidate.margin) > PRECISION:
                ranking = ranking[place:]
                break
        else:
            return
        lead = float(np.clip(lost, 0.005, _LEAD))
        grown = (
            None if problem.clock.expired() else work.grow(candidate, margins[index] + lead / 4, batch.take(ranking))
        )
        if grown is None:
            return
        batch, levels = grown, margins[ranking] + lead / 2


def _in_front(search: Search, candidate: Candidate) -> Candidate:
    """The placement swung to the middle of axis 1's range, where that costs no margin."""
    problem = search.problem
    x, y = candidate.batch.T_arm_pivot[0, :2, 3]
    angle = wrap(np.array([problem.arm.middle[0] - np.arctan2(y, x)]))
    swung = starts.swung(problem, candidate.batch, angle)
    other = search.work.measure_whole(swung)
    return other if other.margin > max(candidate.margin - 1e-5, problem.goal) else candidate


def _apart(search: Search, candidates: list[Candidate]) -> list[Candidate]:
    """The best first, without those that lie close to a better one."""
    kept: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.margin):
        gaps = (separation(candidate.batch.T_arm_pivot[0], other.batch.T_arm_pivot[0]) for other in kept)
        if all(distance > _APART[0] * search.problem.arm.length or angle > _APART[1] for distance, angle in gaps):
            kept.append(candidate)
    return kept
