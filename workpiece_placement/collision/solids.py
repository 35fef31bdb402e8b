"""One form for every convex body: a box, swept by a level disc, swept by a ball.

A box has only `half`, a cylinder a `disc` and a height, a capsule a `radius` and a height. So one
formula serves them all, with no branching. The *core* is the body without its ball.

In this package's inner loops vectors are (3, M), so that NumPy runs along the long axis.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..frames import Array

TINY = 1e-30  # keeps a division by a length finite
NEXT, LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


class Solids(NamedTuple):
    """M convex bodies, each in its own frame."""

    half: Array  # (3, M)
    disc: Array  # (M,)
    radius: Array  # (M,)

    def take(self, chosen: Array) -> Solids:
        return Solids(self.half.take(chosen, 1), self.disc[chosen], self.radius[chosen])

    def extent(self, direction: Array) -> Array:
        """How far (..., M) each core reaches along unit directions (..., 3, M)."""
        extent = dot(np.abs(direction), self.half)
        return extent + self.disc * _level_length(direction) if self.disc.any() else extent

    def farthest(self, direction: Array) -> Array:
        """A point (3, M) of each core that reaches that far: the middle, where a face or an edge does."""
        direction = np.where(np.abs(direction) > 1e-12, direction, 0.0)
        point = np.sign(direction) * self.half
        point[:2] += direction[:2] * (self.disc / (_level_length(direction) + TINY))
        return point

    def distance(self, point: Array) -> Array:
        """The signed distance (..., M) from each core to points (..., 3, M)."""
        x, y, z = np.moveaxis(np.abs(point) - self.half, -2, 0)
        return _corner(_corner(x, y) - self.disc, z)

    def normal(self, point: Array) -> Array:
        """The direction (3, M) in which that distance grows, at points (3, M)."""
        beyond = np.abs(point) - self.half
        normal = np.empty_like(beyond)
        normal[:2] = _corner_normal(beyond[0], beyond[1])
        level, normal[2] = _corner_normal(_corner(beyond[0], beyond[1]) - self.disc, beyond[2])
        normal[:2] *= level
        return np.copysign(normal, point)


class Separation(NamedTuple):
    """How M bodies A lie to M bodies B."""

    distance: Array  # (M,); where they overlap, minus how far A must move to be free
    normal: Array  # (3, M): the way for A to move
    point: Array  # (3, M) on the line along which they are closest


def dot(a: Array, b: Array) -> Array:
    """The dot product of vectors (..., 3, M)."""
    return np.einsum("...im,...im->...m", a, b)


def crossed(a: Array, b: Array) -> Array:
    """The cross product of vectors (..., 3, M)."""
    return a[..., NEXT, :] * b[..., LAST, :] - a[..., LAST, :] * b[..., NEXT, :]


def turned(R: Array, vector: Array) -> Array:
    """Vectors (..., 3, M) turned by rotations (3, 3, M)."""
    return np.einsum("ijm,...jm->...im", R, vector)


def turned_back(R: Array, vector: Array) -> Array:
    """Vectors (..., 3, M) turned by the inverses of rotations (3, 3, M)."""
    return np.einsum("jim,...jm->...im", R, vector)


def _level_length(vector: Array) -> Array:
    return np.sqrt(vector[..., 0, :] ** 2 + vector[..., 1, :] ** 2)


def _corner(x: Array, y: Array) -> Array:
    """The signed distance from the quadrant x < 0, y < 0."""
    return np.sqrt(np.maximum(x, 0) ** 2 + np.maximum(y, 0) ** 2) + np.minimum(np.maximum(x, y), 0)


def _corner_normal(x: Array, y: Array) -> tuple[Array, Array]:
    inside = np.maximum(x, y) < 1e-12
    x, y = np.where(inside, x > y, np.maximum(x, 0)), np.where(inside, x <= y, np.maximum(y, 0))
    length = np.sqrt(x * x + y * y)
    return x / length, y / length
