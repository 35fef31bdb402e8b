"""From a job to its verified placement."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import default_rng

from ..frames import Array
from ..job import Job
from ..placement import Code, Placement, Progress
from . import messages
from .blame import keep_most
from .choose import assess
from .clock import Clock
from .evaluate import best_at
from .hints import from_below, hints
from .problem import Problem
from .proof import impossibility
from .search import Search
from .site import regions
from .tolerance import held_to_tolerance
from .watch import Watch

# Efforts, as shares of the time limit, so that a longer limit buys a more thorough search.
_TO_REACH, _TO_IMPROVE, _TO_BLAME, _FOR_A_HINT = 0.3, 0.07, 0.06, 0.015
_TOLERANCE_ROUNDS = 6
_SEARCH_TIME = 0.7  # of the time limit; the rest is for finding what to blame


def starting_pose(job: Job) -> Array:
    """Where the part is before the search."""
    return np.eye(4) if job.initial is None else job.initial


def solve(
    job: Job, *, progress: Callable[[Progress], None] | None = None, cancelled: Callable[[], bool] | None = None
) -> Placement:
    """Place the part. If that fails, the result keeps as many points as were found possible.

    `progress` hears of the best placement so far. Once `cancelled` returns true, or at the job's
    time limit, the search stops and the best so far is verified and returned.
    """
    clock, rng = Clock(job.time_limit, cancelled), default_rng(job.seed)
    watch = Watch(progress) if progress else None
    first, *others = regions(job)
    problem = Problem.from_job(job, first, clock)
    problems = [problem, *(replace(problem, region=region) for region in others)]
    proof = impossibility(problems[-1])
    if job.method == "sqp":
        placement = _by_the_paper(problem, rng, proof)
    elif problem.space.is_fixed:
        placement = _where_it_is(problem, rng, proof)
    else:
        placement = _by_search(problems, rng, watch, proof)
    if clock.cut_in:
        stop = "The search was cancelled" if clock.cancelled else "The time limit cut the search short"
        placement = replace(placement, message=f"{placement.message} {stop}.")
    return replace(placement, solve_time=clock.elapsed)


def _by_search(problems: list[Problem], rng: np.random.Generator, watch: Watch | None, proof: str | None) -> Placement:
    job, near, intolerant = problems[0].job, None, []
    for index, problem in enumerate(problems if proof is None else []):
        share, effort = _SEARCH_TIME * (index + 1) / len(problems), _TO_REACH * job.time_limit / len(problems)
        search = Search(problem, rng, watch)
        for _ in range(_TOLERANCE_ROUNDS):
            found = next(_verified(search, effort, share), None)
            if not found:
                break
            held, harder = zip(*(held_to_tolerance(search.problem, placement) for placement in found))
            if holding := [placement for placement in held if placement.success]:
                return _placed(problem, rng, *holding)
            intolerant.append((problem, held[0]))
            if problem.clock.expired(share):
                break
            search, effort = Search(harder[0], rng, watch, start=found[0].workpiece), effort / 2
        if near is None and search.elite is not None:
            near = problem.space.workpiece(search.elite.take(slice(4)))
    attempts = intolerant or [_keeping_most(problems[0], rng, near, watch)]
    # With no bounds, an upright failure says more than a tilted one that keeps as many points.
    if len(problems) > 1 and not intolerant and not problems[0].clock.expired(_SEARCH_TIME):
        attempts.append(_keeping_most(problems[-1], rng, near, watch))
    problem, placement = min(attempts, key=lambda attempt: np.count_nonzero(attempt[1].codes))
    return _placed(problem, rng, placement) if placement.success else _failed(problem, placement, rng, proof)


def _keeping_most(problem: Problem, rng: np.random.Generator, near: Array | None, watch: Watch | None) -> tuple[Problem, Placement]:
    placement = keep_most(problem, rng, _TO_BLAME * problem.job.time_limit, near, watch)
    return problem, held_to_tolerance(problem, placement)[0]


def _verified(search: Search, effort: float, share: float) -> Iterator[list[Placement]]:
    """Successes that meet the job's objective: each time the best, and its runners-up."""
    problem, job = search.problem, search.problem.job
    improve = job.objective != "reach" or job.alternatives > 0 or job.tolerance is not None
    for first in search.reachable(effort, share):
        candidates = search.roomiest(first, _TO_IMPROVE * job.time_limit, 1 + job.alternatives) if improve else [first]
        placements = []
        for candidate in candidates:
            batch = search.work.polished(candidate) if improve else candidate.batch
            placement = assess(problem, problem.space.workpiece(batch)[0], problem.row_spin(batch))
            if placement.success:
                placements.append(placement)
            if len(placements) > job.alternatives or (placements and problem.clock.expired()):
                break
        if placements:
            yield sorted(placements, key=lambda placement: -placement.margin)


def _where_it_is(problem: Problem, rng: np.random.Generator, proof: str | None) -> Placement:
    """The bounds leave one placement."""
    T_base_part = problem.space.workpiece(problem.space.nearest(np.eye(4)[None]))[0]
    placement, _ = held_to_tolerance(problem, best_at(problem, T_base_part))
    if placement.success:
        return _placed(problem, rng, placement)
    exact = not problem.spins and not problem.rows.has_paths and problem.arm.roughness < 1e-9 and not problem.job.tolerance
    if exact and (placement.codes[placement.codes != Code.OK] != Code.COLLISION).any():
        proof = proof or "the bounds allow one placement only, and it fails"
    return _failed(problem, placement, rng, proof)


def _by_the_paper(problem: Problem, rng: np.random.Generator, proof: str | None) -> Placement:
    from . import program  # SciPy's optimizers are slow to import

    program.check_size(problem.job)
    tried = []
    for T_base_part in program.placements(problem, rng):
        tried.append(held_to_tolerance(problem, best_at(problem, T_base_part))[0])
        if tried[-1].success:
            return _placed(problem, rng, tried[-1])
        if proof:
            break
    return _failed(problem, min(tried, key=lambda placement: np.count_nonzero(placement.codes)), rng, proof)


def _placed(problem: Problem, rng: np.random.Generator, placement: Placement, *runners_up: Placement) -> Placement:
    job, site = problem.job, problem.region.site
    if job.objective == "time" or job.order == "free":
        from .tour.plan import plan

        def accept(toured: Placement) -> bool:
            return (site is None or site.holds(job, toured.workpiece)) and held_to_tolerance(problem, toured)[0].success

        placement = replace(plan(problem, placement, rng, accept), checked=placement.checked)
    upside_down = job.bounds is None and from_below(job, placement.workpiece)
    message = messages.sentences(
        messages.reached(placement),
        problem.region.remark,
        "The tool comes from below: if the poses' z points out of the surface, flip it." if upside_down else None,
    )
    alternatives = tuple(replace(other, message=messages.reached(other)) for other in runners_up)
    return replace(placement, message=message, alternatives=alternatives)


def _failed(problem: Problem, placement: Placement, rng: np.random.Generator, proof: str | None) -> Placement:
    job, clock = problem.job, problem.clock

    def works(changed: Job) -> bool:
        if clock.expired(0.95):
            return False
        changed = replace(changed, objective="reach", alternatives=0)
        trial = Problem.from_job(changed, regions(changed)[-1], clock)
        if impossibility(trial):
            return False
        found = next(_verified(Search(trial, rng, start=placement.workpiece), _FOR_A_HINT * job.time_limit, 0.95), None)
        return found is not None and held_to_tolerance(trial, found[0])[0].success

    advice = hints(job, works)
    verdict = f"Placement impossible: {proof}." if proof else "Placement not found."
    message = messages.sentences(verdict, messages.blamed(job, placement), *advice)
    return replace(placement, message=message, impossible=proof is not None, hints=advice)
