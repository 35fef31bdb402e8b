"""Choosing spin by trial. The descent only follows a slope; this looks all round."""

from __future__ import annotations

import numpy as np

from ..frames import TURN, Array
from .space import Batch
from .violations import Violations

_MOST_CELLS = 20_000  # placements times rows in one evaluation
_PREFER_UNTURNED = 1e-5  # margin given up for each radian less of spin


def with_spin(model: Violations, batch: Batch, tries: int = 8, refinements: int = 0) -> Batch:
    """The batch with each unit turned as a whole to its best margin. One without spin starts unturned."""
    problem = model.problem
    if not problem.spins:
        return batch
    low, high = problem.spin_range
    if not batch.spin.size:
        batch = batch._replace(spin=np.full((batch.size, model.rows.is_knot.sum()), problem.rest_spin))
    gap = min(2 * (high - low), TURN) / tries
    both_ways = tries // 2 if np.isinf(low) else int(np.ceil((high - low) / gap))
    batch = _best_of(model, batch, gap * np.arange(-both_ways, both_ways + np.isfinite(low)))
    for _ in range(refinements):
        gap /= 2
        batch = _best_of(model, batch, gap * np.array([0, -1, 1]))
    return batch


def _best_of(model: Violations, batch: Batch, turns: Array) -> Batch:
    """Add to each unit's spin the best of `turns`."""
    rows, spin_range = model.rows, model.problem.spin_range
    source = np.tile(np.arange(batch.size), len(turns))
    turn, scores = np.repeat(turns, batch.size)[:, None], []
    stride = max(1, _MOST_CELLS // len(rows))
    for first in range(0, len(source), stride):
        trial = batch.take(source[first : first + stride])
        trial = trial._replace(spin=np.clip(trial.spin + turn[first : first + stride], *spin_range))
        turned = np.abs(trial.spin[:, rows.knot[rows.starts]])
        scores.append(rows.by_unit(np.minimum, model.margins(trial)) - _PREFER_UNTURNED * turned)
    best = np.concatenate(scores).reshape(len(turns), batch.size, -1).argmax(0)
    return batch._replace(spin=np.clip(batch.spin + turns[best][:, rows.slot[rows.is_knot]], *spin_range))
