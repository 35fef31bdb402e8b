"""Verified successes out of a search."""

from __future__ import annotations

from collections.abc import Iterator

from ..placement import Placement
from .choose import assess
from .roomiest import roomiest
from .search import Search
from .space import Batch

_EFFORT = 0.4  # on a better margin


def answers(search: Search, effort: float, share: float) -> Iterator[list[Placement]]:
    """Each time the best for the job's objective, and its runners-up. The arguments are `Search.reachable`'s."""
    job, clock = search.problem.job, search.problem.clock
    wanted = 1 + job.alternatives
    improving = _EFFORT * clock.thoroughness * (1 + (job.cell is not None)) * wanted**0.5
    for first in search.reachable(effort, share):
        # Verified at once: there is an answer in hand, and the time that the last one needs is known.
        begun = clock.elapsed
        placements = _verified(search, first.batch)
        clock.reserve = 1.2 * (clock.elapsed - begun) * (wanted + 8 * (job.tolerance is not None))
        if job.objective != "reach" or wanted > 1 or job.tolerance is not None or not placements:
            better: list[Placement] = []
            for candidate in roomiest(search, first, improving if placements else 0, wanted):
                if candidate is first and (clock.expired() or not search.problem.spins):
                    better += placements
                elif len(better) < wanted:
                    better += _verified(search, search.work.polished(candidate))
                if better and clock.cancelled:
                    break
            placements = sorted(better or placements, key=lambda placement: -placement.margin)[:wanted]
        if placements:
            yield placements


def _verified(search: Search, batch: Batch) -> list[Placement]:
    """The placement's result if that is a success, or nothing."""
    problem = search.problem
    placement = assess(problem, problem.space.workpiece(batch)[0], problem.row_spin(batch))
    return [placement] if placement.success else []
