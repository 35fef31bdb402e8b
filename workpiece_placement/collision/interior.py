"""Whether points lie inside a mesh, by the triangles that a line through each crosses."""

from __future__ import annotations

import numpy as np

from ..frames import Array, from_rpy

# Lines run along the z of this frame, in which no edge of a drawing is likely to lie.
_ASKEW = from_rpy((0.7853, 0.6154, 0.3179))
_PROBES = 64
_MOST_TESTS = 2_000_000  # points times triangles, worked on at once


class Interior:
    """Takes meshes as CAD exports them: shells that overlap, hairline cracks, triangles wound either way."""

    def __init__(self, triangles: Array) -> None:
        self._corners = triangles @ _ASKEW
        self._low, self._high = self._corners.min(1).T[:2].copy(), self._corners.max(1).T[:2].copy()
        first, second = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
        area = np.cumsum(np.linalg.norm(np.cross(first, second), axis=1))
        chosen = np.searchsorted(area, area[-1] * (np.arange(_PROBES) + 0.5) / _PROBES)
        share = np.random.default_rng(0).uniform(0.05, 0.45, (2, _PROBES, 1))
        point, facing, _ = self._crossings(triangles[chosen, 0] + share[0] * first[chosen] + share[1] * second[chosen])
        # A line leaves a closed surface as often as it enters.
        self.closed = not (np.bincount(point) % 2).any()
        self._wound_alike = not np.bincount(point, facing).any()

    def holds(self, points: Array) -> Array:
        """Whether (N,) each of the points (N, 3) is inside."""
        point, facing, above = self._crossings(points)
        if not self._wound_alike:
            return self.closed & (np.bincount(point[above], minlength=len(points)) % 2 == 1)
        up, down = (np.bincount(point[side], facing[side], len(points)) for side in (above, ~above))
        return (up != 0) & (down != 0)

    def _crossings(self, points: Array) -> tuple[Array, Array, Array]:
        """For each crossing: whose line it is, which way the triangle faces, and whether it is above the point."""
        points = points @ _ASKEW
        step = _MOST_TESTS // len(self._corners) + 1
        found = [np.empty((2, 0), int)]
        for start in range(0, len(points), step):
            level = points[start : start + step, :2, None]
            found.append(np.nonzero(((level >= self._low) & (level <= self._high)).all(1)) + np.array([[start], [0]]))
        point, triangle = np.hstack(found)
        corners = self._corners[triangle] - points[point, None]
        second, third = np.roll(corners, -1, 1), np.roll(corners, -2, 1)
        weights = second[..., 0] * third[..., 1] - second[..., 1] * third[..., 0]
        facing = np.sign(weights.sum(1))
        hit = (weights * facing[:, None] > 0).all(1)
        return point[hit], facing[hit], ((weights * corners[..., 2]).sum(1) * facing > 0)[hit]
