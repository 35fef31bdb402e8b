"""A few capsules that together enclose a surface of triangles, and stand out from it little."""

from __future__ import annotations

import numpy as np

from ..frames import Array, apply
from ..kinematics.robot import Capsule
from .body import Body
from .surfaces import cut_down

_PIECES_ACROSS = 16  # triangles are cut to this share of the whole, so that capsules can part anywhere
_GRID = 24  # the fit sees one corner in each cell of a grid this fine; every corner decides the radii
_DIRECTIONS = 300
_LOOSENESS = 0.02  # the weight of a capsule's own volume, which keeps it out of hollows


def around(body: Body) -> Capsule:
    """One capsule round a convex body. A stubby one gets a little more radius, for ends that stand out much less."""
    reach, radius = body.spine
    length = float(np.linalg.norm(reach))
    cut = min(length, 0.75 * radius) if length < 3 * radius else 0.0
    reach = reach * (1 - cut / (length or 1))
    return Capsule(body.frame, apply(body.pose, -reach), apply(body.pose, reach), float(np.hypot(radius, cut)))


def enclose(triangles: Array, link: int, count: int = 3) -> list[Capsule]:
    """At most `count` capsules, one of which holds each piece of the triangles (T, 3, 3) whole."""
    from scipy.optimize import minimize  # slow to import, and only a URDF's meshes need it

    origin, size = triangles.min((0, 1)), float(np.ptp(triangles.reshape(-1, 3), axis=0).max()) or 1.0
    pieces = cut_down((triangles - origin) / size, 1 / _PIECES_ACROSS)
    corners = pieces.reshape(-1, 3)
    points = corners[np.unique(np.rint(corners * _GRID) @ (1, 100, 10_000), return_index=True)[1]]
    directions = np.random.default_rng(0).normal(size=(_DIRECTIONS, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    given = (points, directions, (directions @ points.T).max(1))

    def improve(capsules: Array, strictness: float) -> tuple[float, Array]:
        found = minimize(_cost, capsules.ravel(), (*given, strictness), "L-BFGS-B", True, options={"maxiter": 40})
        return found.fun, found.x.reshape(-1, 7)

    roughly = min((improve(start, 0.3) for start in _starts(points, count)), key=lambda found: found[0])[1]
    capsules = improve(roughly, 10.0)[1]
    far = np.array([np.linalg.norm(_offsets(corners, each[None])[1][0], axis=1) for each in capsules])
    far = far.reshape(len(capsules), -1, 3).max(2)
    owner = (far - capsules[:, 6:]).argmin(0)
    return [
        Capsule(link, origin + size * each[:3], origin + size * each[3:6], size * float(far[i, owner == i].max()))
        for i, each in enumerate(capsules)
        if (owner == i).any()
    ]


def _starts(points: Array, count: int) -> list[Array]:
    """Capsules (count, 7) of start, end and radius: one to a slice, along the longest way and the next."""
    centred = points - points.mean(0)
    starts = []
    for axis in np.linalg.eigh(centred.T @ centred)[1].T[1:]:
        capsules = []
        for group in np.array_split(points[np.argsort(centred @ axis)], min(count, len(points))):
            middle = group.mean(0)
            spread, axes = np.linalg.eigh((group - middle).T @ (group - middle) / len(group))
            reach = axes[:, 2] * np.sqrt(abs(spread[2]))
            capsules.append([*(middle - reach), *(middle + reach), np.sqrt(abs(spread[:2].sum()))])
        starts.append(np.array(capsules))
    return starts


def _offsets(points: Array, capsules: Array) -> tuple[Array, Array]:
    """For each capsule's line and point: the share (C, N) along the line, and the vector (C, N, 3) from there."""
    start, line = capsules[:, None, :3], capsules[:, None, 3:6] - capsules[:, None, :3]
    share = np.clip(((points - start) @ np.swapaxes(line, 1, 2))[..., 0] / ((line * line).sum(2) + 1e-30), 0, 1)
    return share, points - start - share[..., None] * line


def _cost(values: Array, points: Array, directions: Array, hull: Array, strictness: float) -> tuple[float, Array]:
    """Squares of how far the capsules pass the hull and of how far points are left out; and the gradient."""
    capsules = values.reshape(-1, 7)
    radius = capsules[:, 6]
    beyond = np.maximum(capsules[:, :6].reshape(-1, 2, 3) @ directions.T + radius[:, None, None] - hull, 0)
    slope = np.column_stack([(beyond @ directions).reshape(-1, 6), beyond.sum((1, 2))]) * 2 / len(directions)
    cost = (beyond**2).sum() / len(directions) + _LOOSENESS * (np.abs(radius) ** 3).sum()
    slope[:, 6] += 3 * _LOOSENESS * radius * np.abs(radius)

    share, away = _offsets(points, capsules)
    far = np.sqrt(np.einsum("cni,cni->cn", away, away)) + 1e-12
    outside = np.maximum(far - radius[:, None], 0)
    outside *= np.arange(len(capsules))[:, None] == outside.argmin(0)
    pull = np.stack([1 - share, share], 1) * (outside / far)[:, None] @ away
    slope -= 2 * strictness * np.column_stack([pull.reshape(-1, 6), outside.sum(1)])
    return 1e3 * (cost + strictness * (outside**2).sum()), 1e3 * slope.ravel()
