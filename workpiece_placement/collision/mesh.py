"""Distances of pairs that hold a mesh.

Bounds come first: from the mesh's grid of distances, then from its hull. Only a pair that they
leave in doubt costs an exact query, so whether a gap is negative never rests on an estimate.
"""

from __future__ import annotations

from threading import Lock
from typing import NamedTuple

import numpy as np

from ..frames import Array, frame
from .body import BASE, PART, UPWARD, Body, Rule, solids_of
from .exact import Model, require_fcl
from .solids import Separation

_LEAST_DEPTH = 2e-4  # of any overlap; more than a resting body may sink
_DEEPEST_HULL = 0.3  # deeper inside a hull, as in a fence's, the way out of it tells nothing
_MOST_SAMPLES = 32  # along a spine
_MOST_REMEMBERED = 100_000
# A body that only rests on another is freed by a nudge in one of these directions, if not upwards.
_STEPS = np.array([step for step in np.ndindex(3, 3, 3) if step != (1, 1, 1)]) - 1.0
_SIDEWAYS = tuple(_STEPS / np.linalg.norm(_STEPS, axis=1, keepdims=True))


class _Measure(NamedTuple):
    distance: float
    normal: Array  # (3,)
    point: Array  # (3,)


class _Rows(NamedTuple):
    """Like `Separation`, with a row a pair."""

    distance: Array  # (M,)
    normal: Array  # (M, 3)
    point: Array  # (M, 3)

    def put(self, rows: Array, new: _Rows, where: Array) -> None:
        for own, values in zip(self, new):
            own[rows[where]] = values[where]


class Meshes:
    """The models of one scene's bodies, and the exact answers found so far."""

    def __init__(self) -> None:
        self._models: dict[Body, Model] = {}
        self._answers: dict[tuple[Body, Body, bytes], Array | None] = {}
        self._lock = Lock()

    def is_open(self, body: Body) -> bool:
        """Whether it is a mesh that encloses nothing."""
        return body.triangles is not None and not self._model(body).interior.closed

    def separation(
        self, rule: Rule, T_b_a: Array, up: Array, boxes: Separation, limit: Array, rough: bool
    ) -> Separation:
        """Refine the separation of the bounding `boxes`, for poses (M, 4, 4). `up` (M, 3) is the base's z in B.

        A distance above `limit` (M,) is a lower bound. If `rough`, one that surely breaks the rule may be an estimate.
        """
        a, b = self._model(rule.a), self._model(rule.b)
        found = _Rows(boxes.distance.copy(), boxes.normal.T.copy(), boxes.point.T.copy())
        rows, grid = np.arange(len(T_b_a)), None
        if rule.b.triangles is not None and rule.a.frame not in (BASE, PART):
            least, grid = _from_field(rule.a, b, T_b_a)
            broken = (grid.distance < rule.from_above) & (rule.a.triangles is None)
            crossing = grid.distance + rule.a.radius < b.field.cell
            found.put(rows, grid, broken & ~(crossing & (boxes.distance > -_DEEPEST_HULL)))
            found.distance[least >= limit] = least[least >= limit]
            rows = rows[(least < limit) & ~(broken & rough)]
        if not rule.a.is_capsule or rule.b.triangles is None:
            hulls, most = _from_hulls(a, b, T_b_a[rows], boxes.normal.T[rows])
            found.put(rows, hulls, np.ones(len(rows), bool))
            sunk = most < min(rule.from_above, 0)
            rows = rows[(hulls.distance < limit[rows]) & (most > hulls.distance + 1e-9) & ~sunk]
        with self._lock:
            for row in rows:
                exact = self._exact(rule, T_b_a[row], up[row])
                if exact is not None:
                    found.distance[row], found.normal[row], found.point[row] = exact
                    continue
                if grid is not None and found.distance[row] < -_DEEPEST_HULL:
                    found.put(np.array([row]), _Rows(*(values[[row]] for values in grid)), np.ones(1, bool))
                deepest = min(rule.from_above, -rule.a.radius - rule.b.radius) - _LEAST_DEPTH
                found.distance[row] = min(found.distance[row], deepest)
        return Separation(found.distance, found.normal.T, found.point.T)

    def _model(self, body: Body) -> Model:
        if body not in self._models:
            require_fcl()
            self._models[body] = Model(body)
        return self._models[body]

    def _exact(self, rule: Rule, T_b_a: Array, up: Array) -> _Measure | None:
        """None if the bodies overlap by more than resting does."""
        nudges = [0 * up]
        if rule.from_above < 0:
            sideways = _SIDEWAYS if rule.needed < 0 and rule.a.frame == PART else ()
            nudges += [-rule.from_above * direction for direction in (up, *sideways)]
        found = next(filter(None, (self._nudged(rule, T_b_a, nudge) for nudge in nudges)), None)
        if found and rule.from_above <= found.distance < rule.needed and found.normal @ up > UPWARD:
            # What the body rests on hides the rest of the mesh, such as a wall beside it: so lift it clear.
            lifted = self._nudged(rule, T_b_a, up * (rule.needed - found.distance) / UPWARD)
            if lifted is None or (lifted.normal @ up <= UPWARD and lifted.distance < rule.needed):
                return lifted
        return found

    def _nudged(self, rule: Rule, T_b_a: Array, nudge: Array) -> _Measure | None:
        """Measure with A moved a little, and take that move back out of the answer."""
        ends = self._closest(rule, frame(nudge) @ T_b_a)
        if ends is None:
            return None
        length = float(np.linalg.norm(ends[0] - ends[1]))
        normal = (ends[0] - ends[1]) / length
        distance = length - nudge @ normal - rule.a.radius - rule.b.radius
        return _Measure(distance, normal, ends[0] - nudge - normal * rule.a.radius)

    def _closest(self, rule: Rule, T_b_a: Array) -> Array | None:
        """The tool meets the part alike in every placement, and a round tool at every spin: so answers recur."""
        is_round = rule.a.triangles is None and not rule.a.half[:2].any()
        key = rule.a, rule.b, np.rint(T_b_a[:3, 2 * is_round :] * 1e8).astype(np.int64).tobytes()
        if key not in self._answers:
            if len(self._answers) > _MOST_REMEMBERED:
                self._answers.clear()
            self._answers[key] = self._model(rule.b).closest(self._model(rule.a), T_b_a)
        return self._answers[key]


def _from_field(a: Body, b: Model, T_b_a: Array) -> tuple[Array, _Rows]:
    """From points along A's spine: a lower bound (M,) on the distance, and an estimate that is not below it."""
    reach, radius = a.spine
    count = int(min(np.linalg.norm(reach) / b.field.cell + 1, _MOST_SAMPLES))
    share = (2 * np.arange(count) + 1) / count - 1
    points = T_b_a[:, None, :3, 3] + np.append(share, (-1, 1))[:, None] * (T_b_a[:, None, :3, :3] @ reach)
    reading = b.field.read(points.reshape(-1, 3))
    least = reading.least.reshape(len(points), -1).min(1) - np.linalg.norm(reach) / count - radius
    best = reading.estimate.reshape(len(points), -1).argmin(1) + np.arange(len(points)) * points.shape[1]
    normal = reading.normal[best]
    return least, _Rows(reading.estimate[best] - a.radius, normal, points.reshape(-1, 3)[best] - normal * a.radius)


def _from_hulls(a: Model, b: Model, T_b_a: Array, hint: Array) -> tuple[_Rows, Array]:
    """The widest gap between the hulls along the axes of either and `hint` (M, 3); and an upper bound (M,)."""
    R, centre, rows = T_b_a[:, :3, :3], T_b_a[:, :3, 3], np.arange(len(T_b_a))
    axes = np.concatenate([np.broadcast_to(np.eye(3), R.shape), np.swapaxes(R, 1, 2)], 1)
    axes = np.concatenate([hint[:, None], axes * np.where(axes @ centre[..., None] < 0, -1, 1)], 1)
    local_a, on_b = _farthest(a, -axes @ R), _farthest(b, axes)
    on_a = local_a @ np.swapaxes(R, 1, 2) + centre[:, None]
    gaps = (axes * (on_a - on_b)).sum(2)
    best = gaps.argmax(1)
    gap, normal, on_a, on_b = gaps[rows, best], axes[rows, best], on_a[rows, best], on_b[rows, best]
    # A hull's corner is a point of the mesh itself, so its distance from a convex body is an upper bound.
    if b.body.triangles is None:
        return _Rows(gap, normal, on_a), solids_of([b.body]).distance(on_a[..., None])[:, 0] - b.body.radius
    found = _Rows(gap, normal, np.where(best[:, None] > 3, on_b + normal * gap[:, None], on_a))
    if a.body.triangles is not None:
        return found, np.full(len(gap), np.inf)
    corner = np.swapaxes(R, 1, 2) @ (on_b - centre)[..., None]
    return found, solids_of([a.body]).distance(corner)[:, 0] - a.body.radius


def _farthest(model: Model, directions: Array) -> Array:
    """A body's farthest points along unit directions (..., 3)."""
    flat = directions.reshape(-1, 3)
    if model.body.triangles is None:
        return solids_of([model.body]).farthest(flat.T).T.reshape(directions.shape) + directions * model.body.radius
    parts = np.array_split(flat, len(flat) * len(model.hull) // 1_000_000 + 1)
    return model.hull[np.concatenate([(part @ model.hull.T).argmax(1) for part in parts])].reshape(directions.shape)
