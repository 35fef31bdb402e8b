"""The room around a placement: how far the part can move each way before a point fails."""

from __future__ import annotations

import numpy as np

from ..frames import Array
from ..job import Job
from ..placement import Leeway, Placement
from .displaced import Displaced
from .problem import scene_of

_NAMES = [sign + name for name in ("x", "y", "z", "rx", "ry", "rz") for sign in "+-"]
_DIRECTIONS = np.kron(np.eye(6), [[1], [-1]])
_STRIDE = 0.04  # between trials on the way out: radians, or that share of the arm's length
_FARTHEST = np.pi / 2  # likewise
_HALVINGS = 9
_FOLLOWED = 60  # points that are followed at first; the others only confirm the edge, or join


def room(job: Job, placement: Placement) -> tuple[Leeway, ...]:
    """How far a successful placement can shift along, and turn about, each axis of the base.

    Turns go through the centre of the points. Every point keeps its configuration and spin. The
    job's bounds play no part. A failed placement has no room: the result is empty.
    """
    if not placement.success:
        return ()
    displaced = Displaced(job, scene_of(job), placement)
    unit = _DIRECTIONS * np.repeat([job.robot.arm.length, 1], 3)
    every = np.arange(len(job.poses))
    followed = np.union1d(np.argsort(placement.margins)[: _FOLLOWED // 2], every[:: len(every) // _FOLLOWED + 1])
    found: dict[int, Leeway] = {}
    while open_ := [way for way in range(len(unit)) if way not in found]:
        distances, failures = _edges(displaced, unit[open_], followed)
        joining = []
        for way, distance, failure in zip(open_, distances, failures):
            sooner = _failing_at(displaced, unit[way] * distance, followed)
            joining.append(sooner)
            if not len(sooner):
                point, reason = failure or (None, "nothing gives out")
                found[way] = Leeway(_NAMES[way], float(np.abs(unit[way]).max() * distance), point, reason)
        followed = np.union1d(followed, np.concatenate(joining))
    return tuple(found[way] for way in range(len(unit)))


def _edges(displaced: Displaced, ways: Array, points: Array) -> tuple[Array, list[tuple[int | None, str] | None]]:
    """Step out along all `ways` (W, 6) together, halving the step at the first failure."""
    good, step = np.zeros(len(ways)), np.full(len(ways), _STRIDE)
    joints = np.tile(displaced.placement.joints[points], (len(ways), 1, 1))
    failures: list[tuple[int | None, str] | None] = [None] * len(ways)
    while len(going := np.flatnonzero((step >= _STRIDE / 2**_HALVINGS) & (good < _FARTHEST))):
        trial = np.minimum(good[going] + step[going], _FARTHEST)
        outcomes, moved = displaced.first_failures(ways[going] * trial[:, None], points, joints[going])
        for way, distance, failure, there in zip(going, trial, outcomes, moved):
            if failure:
                failures[way] = failure
            else:
                good[way], joints[way] = distance, there
            step[way] /= 2 if failures[way] else 1
    return good, failures


def _failing_at(displaced: Displaced, offset: Array, followed: Array) -> Array:
    """The worst few of the other points that fail at an offset, with the points before them."""
    job = displaced.job
    if len(followed) == len(job.poses):
        return followed[:0]
    failing, margins = [], []
    for first in range(0, len(job.poses), 20_000):
        points = np.arange(max(first - 1, 0), min(first + 20_000, len(job.poses)))
        found = displaced.verdicts(offset[None], points).points
        failing.append(points[found.codes != 0])
        margins.append(found.margins[found.codes != 0])
    worst = np.concatenate(failing)[np.argsort(np.concatenate(margins))]
    worst = worst[~np.isin(worst, followed) | ~np.isin(worst - job.joined[worst], followed)][:6]
    return np.setdiff1d(np.r_[worst, worst - job.joined[worst]], followed)
