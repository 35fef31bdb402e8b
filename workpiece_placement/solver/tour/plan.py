"""From a placement that works to the quickest tour."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

import numpy as np

from ...placement import Placement
from ..problem import Problem
from .budget import Budget
from .sweep import MOST_AT_ONCE, roughly_ordered, swept


def plan(
    problem: Problem, placement: Placement, rng: np.random.Generator, accept: Callable[[Placement], bool]
) -> Placement:
    job, random, units = problem.job, Random(int(rng.integers(2**62))), len(problem.rows.starts)
    budget = Budget(problem.clock, job.time_limit * min(0.5, 0.05 + units / 1500))
    if job.order == "free" and units > MOST_AT_ONCE:
        placement = roughly_ordered(problem, placement)
    floor = job.min_margin if job.objective == "time" else placement.margin
    tour = swept(problem, placement, floor, random, budget, thorough=True)
    return tour if accept(tour) else swept(problem, placement, None, random, budget)
