"""The solvers side by side, and how `auto` grows with the job."""

from __future__ import annotations

import numpy as np
from planted import KINDS
from tables import duration, megabytes, table
from trials import SOLVERS, Outcome, Trial, measured

_JOBS = {10: 10, 30: 20, 100: 20, 300: 10, 1000: 10, 10_000: 3, 100_000: 3}  # of each size
_QUICK_JOBS = {2: 1}
_LIMIT, _SQP_LIMIT = 10.0, {"compact": 45.0, "tight": 20.0}  # seconds for one job


def side_by_side(seed: int, quick: bool) -> str:
    header = ["Jobs", "Points", *SOLVERS, "evolution ÷ auto"]
    return table(header, [row for kind in list(KINDS)[: 1 if quick else None] for row in _rows(kind, seed, quick)])


def _rows(kind: str, seed: int, quick: bool) -> list[list[str]]:
    """A solver other than `auto` drops out after the first size at which it solves nothing."""
    rows, running = [], list(SOLVERS)
    for count, jobs in (_QUICK_JOBS if quick else _JOBS).items():
        outcomes = {}
        for solver in running:
            limit = _SQP_LIMIT[kind] if solver.startswith("sqp") else _LIMIT
            outcomes[solver] = measured(Trial(solver, kind, count, jobs, limit, seed))
        cells = [_cell(outcomes[solver]) if solver in outcomes else "not run" for solver in SOLVERS]
        rows.append([kind, f"{count:,}", *cells, _speed_up(outcomes["auto"], outcomes.get("evolution"))])
        running = [solver for solver in running if solver == "auto" or any(outcomes[solver].solved)]
    return rows


def _cell(outcome: Outcome) -> str:
    if not outcome.solved:
        return "too large"
    time = duration(outcome.median) if any(outcome.solved) else f"gave up at {duration(max(outcome.seconds))}"
    return f"{sum(outcome.solved)}/{len(outcome.solved)}, {time}, {megabytes(outcome.memory)}"


def _speed_up(auto: Outcome, evolution: Outcome | None) -> str:
    """Of the median times over the jobs that both ran. A job that `auto` fails counts as endless."""
    if evolution is None:
        return ""
    both = min(len(auto.solved), len(evolution.solved))
    ours = np.median(np.where(auto.solved, auto.seconds, np.inf)[:both])
    if np.isinf(ours):
        return ""
    cut_short = np.isinf(np.median(np.where(evolution.solved, evolution.seconds, np.inf)[:both]))
    return f"{'over ' * bool(cut_short)}{np.median(evolution.seconds[:both]) / ours:,.1f}"


def growth(seed: int, quick: bool) -> str:
    counts, rows = (100, 1000) if quick else (10_000, 100_000), []
    for objective in ("reach", "margin")[: 1 if quick else None]:
        small, large = (measured(Trial("auto", "compact", count, 3, _LIMIT, seed, objective)) for count in counts)
        ratio = f"{large.median / small.median:.1f}" if any(small.solved) and any(large.solved) else ""
        rows.append([objective, _cell(small), _cell(large), ratio])
    return table(["Objective", *(f"{count:,} points" for count in counts), "Ratio of times"], rows)
