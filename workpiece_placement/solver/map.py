"""The placement map: the best margin at each position on the table, over the allowed yaw."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import checks
from ..bounds import Bounds
from ..frames import TURN, Array, apply, frame, from_rpy, invert
from ..job import Job
from ..placement import Placement, PlacementMap
from .clock import Clock
from .problem import Problem
from .proof import wrist_reach
from .site import Region, regions
from .spin import with_spin
from .violations import Violations

_YAWS, _REFINEMENTS, _TRIES = 24, 3, 3
_PROBES = 6  # outermost rows, which rank a position's yaws before all rows are tried
_BUDGET, _FEWEST_ROWS = 300, 40  # lone points without spin that a map can afford; and the least it uses
_CELLS_AT_ONCE = 20_000


def placement_map(job: Job, placement: Placement, cells: int = 60) -> PlacementMap:
    """Margins with the workpiece's origin on a grid of `cells` by `cells` within the bounds.

    The height and the tilt are the placement's. The map is a guide: it is not verified, and of a
    large part it uses the outermost and the most critical points only.
    """
    cells = checks.whole_number(cells, "cells", 1, 500)
    region = regions(job)[-1]
    bounds, T_base_reference = region.bounds, region.bounds.T_base_reference
    problem = Problem.from_job(job, Region(Bounds.from_ranges({}), region.site), Clock(np.inf))
    at = bounds.nearest_coordinates(placement.workpiece[None])[0][0]
    x, y = _grid(problem, bounds, cells)
    origins = np.column_stack([*(axis.ravel() for axis in np.meshgrid(x, y)), np.full(len(x) * len(y), at[2])])
    low, high = bounds.low[5], bounds.high[5]
    yaws = at[5] + TURN * np.arange(_YAWS) / _YAWS
    if np.isfinite([low, high]).all():
        yaws = np.linspace(low, high, int(np.ceil((high - low) / TURN * _YAWS)) + 1)
    probes, model = _models(problem, placement)

    def margins(model: Violations, where: Array, yaw: Array) -> Array:
        rotation = from_rpy(np.column_stack([np.tile(at[3:5], (len(yaw), 1)), yaw]))
        return _margins(model, T_base_reference @ frame(origins[where], rotation))

    every = np.arange(len(origins))
    hope = margins(probes, np.repeat(every, len(yaws)), np.tile(yaws, len(origins))).reshape(len(origins), -1)
    best, yaw = np.full(len(origins), -np.inf), np.zeros(len(origins))

    def attempt(where: Array, trial: Array) -> None:
        found = margins(model, where, trial)
        better = found > best[where]
        best[where[better]], yaw[where[better]] = found[better], trial[better]

    # Fewer rows never have less margin, so a yaw is worth trying only while its probes beat the best.
    gap = TURN / _YAWS
    for choice in np.argsort(-hope, 1).T[: _TRIES if problem.spins else len(yaws)]:
        where = every[hope[every, choice] > np.maximum(best + 0.01, job.min_margin - gap)]
        attempt(where, yaws[choice[where]])
    where = every[best > job.min_margin - gap]
    for _ in range(_REFINEMENTS if low < high else 0):
        gap /= 2
        for trial in np.clip(yaw[where] + [[-gap], [gap]], low, high):
            attempt(where, trial)
    best[best < job.min_margin] = np.nan
    used = int(model.rows.is_point.sum())
    shape = len(y), len(x)
    return PlacementMap(x, y, float(at[2]), best.reshape(shape), yaw.reshape(shape), T_base_reference, used)


def _grid(problem: Problem, bounds: Bounds, cells: int) -> list[Array]:
    """Where the origin can be: within the bounds, and near enough for the nearest point to be reached."""
    shoulder = apply(invert(bounds.T_base_reference), problem.arm.T_base_arm[:3, 3])[:2]
    reach = wrist_reach(problem) + min(
        np.linalg.norm(problem.wrist_centres, axis=1).min(), np.linalg.norm(problem.space.pivot)
    )
    low, high = (np.clip(shoulder + side * reach, bounds.low[:2], bounds.high[:2]) for side in (-1, 1))
    return [np.linspace(first, last, cells if first < last else 1) for first, last in zip(low, high)]


def _models(problem: Problem, placement: Placement) -> tuple[Violations, Violations]:
    """A few outermost points as lone ones, and as many rows as can be afforded."""
    rows, centres = problem.rows, problem.wrist_centres
    cost = (1 + 4 * problem.spins) * (1 + 2 * rows.has_paths) * (1 + 4 * (problem.scene is not None))
    count = max(_BUDGET // cost, _FEWEST_ROWS)
    # Each next row is the one farthest from those before it.
    spread, distance = [], np.linalg.norm(centres - problem.space.pivot, axis=1)
    for turn in range(min(count * 3 // 4, len(rows))):
        spread.append(int(distance.argmax()))
        distance = np.minimum(distance if turn else np.inf, np.linalg.norm(centres - centres[spread[-1]], axis=1))
    critical = np.flatnonzero(rows.is_point)[np.argsort(placement.margins)[: count // 4]]
    some = rows if len(rows) <= count else rows.around(np.r_[spread, critical])
    alone = rows.take(np.unique(spread[:_PROBES]))
    alone = replace(alone, unit=alone.index, is_knot=np.ones(len(alone), bool))
    return Violations(problem, alone, collisions=False), Violations(problem, some)


def _margins(model: Violations, T_base_part: Array) -> Array:
    """The least margin (N,) at each placement; minus infinity where a wrist centre is far out of reach."""
    problem = model.problem
    least = np.full(len(T_base_part), -np.inf)
    outer = problem.wrist_centres[model.rows.index[:_PROBES]]
    T_arm_part = problem.arm.T_arm_base @ T_base_part
    distance = np.linalg.norm(T_arm_part[:, :3, :3] @ outer.T + T_arm_part[:, :3, 3:], axis=1)
    near = np.flatnonzero(distance.max(1) < wrist_reach(problem) + 0.1 * problem.arm.length)
    size = max(_CELLS_AT_ONCE // len(model.rows), 1)
    for first in range(0, len(near), size):
        which = near[first : first + size]
        least[which] = model.margins(with_spin(model, problem.space.nearest(T_base_part[which]), 4)).min(1)
        if model.scene is not None:
            least[which[(model.scene.part_gaps(T_base_part[which])[0] < 0).any(1)]] = -1
    return least
