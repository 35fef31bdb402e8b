"""Choosing spin by trial. The descent only follows a slope; this looks all round."""

from __future__ import annotations

import numpy as np

from ..frames import TURN, Array
from .space import Batch
from .violations import Violations

_MOST_CELLS = 20_000  # placements times rows in one evaluation
_MOST_TESTS = 5  # turns of one unit that are tested for collisions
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
    """Add to each unit's spin the best of `turns`, which include zero."""
    rows = model.rows
    every = np.tile(np.arange(batch.size), len(turns))
    scores = _scores(model.blind, batch.take(every), np.repeat(turns, batch.size)[:, None])
    scores = scores.reshape(len(turns), batch.size, -1)
    if model.scene is not None:
        # Collisions only lower a score, so few turns need the test: none at all, then the most promising.
        tested = np.zeros(scores.shape, bool)
        choice = np.full(scores.shape[1:], np.abs(turns).argmin())
        placement, unit = np.indices(choice.shape)
        for _ in range(_MOST_TESTS):
            open_ = ~tested[choice, placement, unit].all(1)
            if not open_.any():
                break
            at = choice[open_], placement[open_], unit[open_]
            scores[at] = _scores(model, batch.take(open_), turns[at[0]][:, rows.slot[rows.is_knot]])
            tested[at] = True
            choice = scores.argmax(0)
        scores[~tested] = -np.inf
    return _turned(model, batch, turns[scores.argmax(0)][:, rows.slot[rows.is_knot]])


def _scores(model: Violations, batch: Batch, turn: Array) -> Array:
    """Each unit's margin (B, U) after a turn, with a slight liking for little spin."""
    rows, batch = model.rows, _turned(model, batch, turn)
    size = max(1, _MOST_CELLS // len(rows))
    margins = [model.margins(batch.take(slice(first, first + size))) for first in range(0, batch.size, size)]
    spin = np.abs(batch.spin[:, rows.knot[rows.starts]])
    return rows.by_unit(np.minimum, np.concatenate(margins)) - _PREFER_UNTURNED * spin


def _turned(model: Violations, batch: Batch, turn: Array) -> Batch:
    return batch._replace(spin=np.clip(batch.spin + turn, *model.problem.spin_range))
