"""The signed distance between any two convex bodies, for many pairs at once.

Every distance is the gap between the bodies along some direction. None can be more than the true
one, so a search that stops early errs towards a collision.
"""

from __future__ import annotations

import numpy as np

from ..frames import Array
from .solids import NEXT, TINY, Separation, Solids, crossed, dot, turned, turned_back

ACCURACY = 1e-6  # metres
_ROUGH_ACCURACY, _ROUGH_SHARE = 1e-4, 0.1
_DEEP = 1.0  # in radii: cylinders that overlap by this along every axis tried surely overlap
_MOST_STEPS = 50


def separation(a: Solids, b: Solids, R: Array, centre: Array, limit: Array, about: Array | None = None) -> Separation:
    """For bodies `a` at rotations (3, 3, M) and centres (3, M) in the frames of bodies `b`.

    A distance above `limit` (M,) is only a lower bound. The depth of an overlap is exact, but for
    a cylinder's, which may be overstated. Given `about` (M,), a cylinder's distance is only worked
    out to within a few percent of how far it is from that.
    """
    radii = a.radius + b.radius
    gap, normal, point = _first_guess(a, b, R, centre)
    upper = b.distance(point)
    curved = a.disc + b.disc > 0
    slack = np.full(len(gap), ACCURACY)
    if about is not None:
        slack += curved * (
            _ROUGH_ACCURACY + _ROUGH_SHARE * np.maximum(about + radii - upper, gap - about - radii).clip(0)
        )
    limit = limit + radii

    def among(rows: Array) -> tuple[Solids, Solids, Array, Array]:
        return a.take(rows), b.take(rows), R.take(rows, 2), centre.take(rows, 1)

    open_ = np.flatnonzero((gap < limit) & (upper > gap + slack))
    if len(open_):
        found = _best_axis(*among(open_))
        wider = found.distance > gap[open_] + 1e-11
        for values, better in zip((gap, normal, point), found):
            values[..., open_[wider]] = better[..., wider]
        # Without a cylinder the axes tried are all there are, so an overlap along each is proof of one.
        known = gap[open_]
        undecided = known > -ACCURACY - _DEEP * (a.disc + b.disc)[open_]
        open_ = open_[undecided & (known < limit[open_]) & (upper[open_] > np.maximum(known, 0) + slack[open_])]
    if len(open_):
        start = Separation(gap[open_], normal[:, open_], point[:, open_])
        gap[open_], normal[:, open_], point[:, open_] = _descend(*among(open_), start, limit[open_], slack[open_])
    return Separation(gap - radii, normal, point - normal * a.radius)


def _first_guess(a: Solids, b: Solids, R: Array, centre: Array) -> Separation:
    """The gap between the cores along B's normal at A's nearer end. It is the answer where that end faces a face."""
    reach = R[:, 2] * a.half[2]
    end = centre - reach * np.sign(b.distance(centre + reach) - b.distance(centre - reach))
    normal = b.normal(end)
    point = centre + turned(R, a.farthest(-turned_back(R, normal)))
    return Separation(dot(normal, point) - b.extent(normal), normal, point)


def _best_axis(a: Solids, b: Solids, R: Array, centre: Array) -> Separation:
    """The widest gap between the cores along face normals, crossed edges and cylinders' radii."""
    pairs = np.arange(len(a.radius))
    edges_b = np.broadcast_to(np.eye(3)[:, :, None], R.shape)
    edges_a = np.swapaxes(R, 0, 1)
    ends = centre + np.multiply.outer((1, -1), edges_a[2] * a.half[2])
    ends[:, 2] = 0
    radial = centre - edges_a[2] * dot(edges_a[2], centre)
    used = (2, 1, 0) if a.half[:2].any() else (2,)
    # First the five axes that belong to B, then the four of A, then those of an edge of each.
    axes = np.concatenate([edges_b, ends, edges_a, radial[None], *(crossed(edges_a[i], edges_b) for i in used)])
    length = np.sqrt(dot(axes, axes))
    axes /= length[:, None] + TINY
    along = dot(axes, centre)
    gaps = np.where(length > 1e-9, np.abs(along) - a.extent(turned_back(R, axes)) - b.extent(axes), -np.inf)
    best = (gaps - 1e-11 * np.arange(len(gaps))[:, None]).argmax(0)  # in a tie, a face gives the better point
    normal = axes[best, :, pairs].T * np.where(along[best, pairs] < 0, -1, 1)

    on_a, on_b = centre + turned(R, a.farthest(-turned_back(R, normal))), b.farthest(normal)
    which_a, which_b = np.divmod(np.maximum(best - 9, 0), 3)
    edge_a, across_b = edges_a[2 - which_a, :, pairs].T, crossed(normal, edges_b[which_b, :, pairs].T)
    slide = np.where(best >= 9, dot(on_b - on_a, across_b) / (dot(edge_a, across_b) + TINY), 0)
    gap = gaps[best, pairs]
    return Separation(gap, normal, np.where((best >= 5) & (best < 9), on_b + normal * gap, on_a + edge_a * slide))


def _descend(
    a: Solids, b: Solids, R: Array, centre: Array, start: Separation, limit: Array, slack: Array
) -> Separation:
    """Improve on `start` by the method of Gilbert, Johnson and Keerthi."""

    def corner(direction: Array) -> Array:
        """The point of A - B that is lowest along `direction`, above the point of A that gives it."""
        on_a = centre + turned(R, a.farthest(-turned_back(R, direction)))
        return np.concatenate([on_a - b.farthest(direction), on_a])

    gap, normal, point = start
    open_ = np.arange(len(gap))
    nearest = corner(normal)
    simplex = np.stack([nearest] * 3)
    before = np.full(len(gap), np.inf)
    for _ in range(_MOST_STEPS):
        upper = np.sqrt(dot(nearest[:3], nearest[:3]))
        direction = nearest[:3] / (upper + TINY)
        newest = corner(direction)
        lower = dot(direction, newest[:3])
        wider = (lower > gap[open_]) & (upper > 1e-10)
        gap[open_[wider]], normal[:, open_[wider]] = lower[wider], direction[:, wider]
        known = gap[open_]
        apart = wider | (known > 0)
        point[:, open_[apart]] = nearest[3:, apart]
        # A step that gains nothing means that the simplex has closed round the origin.
        going = (upper > np.maximum(known, 0) + slack[open_]) & (known < limit[open_]) & (upper < before)
        if not going.any():
            break
        if not going.all():
            left = np.flatnonzero(going)
            open_, a, b, R, centre = open_[left], a.take(left), b.take(left), R.take(left, 2), centre.take(left, 1)
            upper, newest, simplex = upper[left], newest.take(left, 1), simplex.take(left, 2)
        before = upper
        nearest, simplex = _nearest_face(newest, simplex)
    return Separation(gap, normal, point)


def _nearest_face(newest: Array, simplex: Array) -> tuple[Array, Array]:
    """Among triangles from `newest` (6, M) to `simplex` (3, 6, M): the point nearest the origin, and its triangle."""
    pairs = np.arange(newest.shape[1])
    sides = simplex - newest
    first, second = sides[:, :3], sides[NEXT, :3]
    square, mixed, pull = dot(first, first), dot(first, second), -dot(first, newest[:3])
    area = square * square[NEXT] - mixed * mixed
    scale = 1 / (np.abs(area) + TINY)
    u, v = (pull * square[NEXT] - pull[NEXT] * mixed) * scale, (pull[NEXT] * square - pull * mixed) * scale
    inside = (u >= 0) & (v >= 0) & (u + v <= 1)
    on_edge = np.minimum(np.maximum(pull / (square + TINY), 0), 1)
    u, v = np.stack([on_edge, u * inside]), np.stack([0 * on_edge, v * inside])
    points = newest[:3] + u[:, :, None] * first + v[:, :, None] * second
    kind, side = np.divmod(dot(points, points).reshape(6, -1).argmin(0), 3)
    kept = np.stack([newest, simplex[side, :, pairs].T, simplex[NEXT[side], :, pairs].T])
    return newest + u[kind, side, pairs] * (kept[1] - newest) + v[kind, side, pairs] * (kept[2] - newest), kept
