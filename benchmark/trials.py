"""Timing one solver on one kind and size of job, in a process of its own so that its memory can be read."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from planted import confirmed, planted

from workpiece_placement import InputError, Job, evaluate, solve

SOLVERS = {
    "auto": {},
    "sqp v²": {"method": "sqp", "sqp_form": "squared"},
    "sqp \\|v\\|": {"method": "sqp", "sqp_form": "absolute"},
    "evolution": {},
}
_PATIENCE = 8.0  # seconds after which a trial starts no further job


@dataclass(frozen=True)
class Trial:
    solver: str
    kind: str
    count: int
    jobs: int
    time_limit: float
    seed: int
    objective: str = "reach"


class Outcome(NamedTuple):
    solved: list[bool]  # one a job that was run; none if the solver refuses the size
    seconds: list[float]
    memory: int  # bytes: the process's peak

    @property
    def median(self) -> float:
        """Of the times of the solved jobs."""
        return float(np.median(np.compress(self.solved, self.seconds)))


@cache
def measured(trial: Trial) -> Outcome:
    # A process forked from this one, or started by it, would inherit its peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_run, trial).result()


def _run(trial: Trial) -> Outcome:
    def job(count: int, index: int) -> Job:
        keys = {"time_limit": trial.time_limit, "objective": trial.objective, **SOLVERS[trial.solver]}
        return planted(trial.kind, count, trial.seed, index, **keys)

    attempt = _by_evolution if trial.solver == "evolution" else timed_solve
    attempt(replace(job(1, 0), time_limit=1))  # the first call imports
    solved: list[bool] = []
    seconds: list[float] = []
    while len(solved) < trial.jobs and sum(seconds) < _PATIENCE:
        try:
            success, taken = attempt(job(trial.count, len(solved)))
        except InputError:
            break
        solved.append(success)
        seconds.append(taken)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Outcome(solved, seconds, peak * (1 if sys.platform == "darwin" else 1024))


def timed_solve(job: Job) -> tuple[bool, float]:
    start = time.perf_counter()
    placement = solve(job)
    seconds = time.perf_counter() - start
    return confirmed(job, placement), seconds


def _by_evolution(job: Job) -> tuple[bool, float]:
    """Only the search is timed: choosing and verifying the joints is done for it afterwards."""
    from evolution import Evolution  # SciPy must not count towards the memory of `auto`

    start = time.perf_counter()
    T_base_part = Evolution(job).search()
    seconds = time.perf_counter() - start
    return confirmed(job, evaluate(job, T_base_part)), seconds
