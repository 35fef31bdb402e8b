"""A grid of distances to a mesh. It settles most rows of the search without an exact query."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..frames import Array
from .interior import Interior
from .surfaces import longest_side_first

_CELLS, _CELLS_ALONG, _CELLS_ON_SURFACE = 250_000, 160, 20_000  # the most of each
_MARGIN = 4  # cells round the mesh
_SPACING = 0.75  # cells between samples of the surface
_HALF_DIAGONAL = 0.87  # of a cell, rounded up
_BLUR = _SPACING + _HALF_DIAGONAL  # cells from the surface to a sample, and from there to its cell's centre
_SAMPLES_AT_ONCE = 200_000
_MOST_REGIONS = 100


class Reading(NamedTuple):
    """Signed distances (N,) of points from the mesh, negative inside."""

    least: Array  # it is at least this
    estimate: Array  # not below the truth, but for points inside
    normal: Array  # (N, 3): the way out


class Field:
    def __init__(self, triangles: Array, interior: Interior) -> None:
        low, size = triangles.min((0, 1)), np.ptp(triangles.reshape(-1, 3), axis=0)
        sides = triangles[:, 1:] - triangles[:, :1]
        area = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2
        self.cell = max((size.prod() / _CELLS) ** (1 / 3), size.max() / _CELLS_ALONG, (area / _CELLS_ON_SURFACE) ** 0.5)
        self._origin = low - _MARGIN * self.cell
        self._shape = np.ceil(size / self.cell).astype(int) + 2 * _MARGIN + 1
        spots = np.full((self._shape.prod(), 3), np.nan)
        for points in _scattered(triangles, _SPACING * self.cell):
            index = np.rint((points - self._origin) / self.cell).astype(int)
            spots[np.ravel_multi_index(tuple(index.T), self._shape)] = points
        on_surface = ~np.isnan(spots[:, 0])
        self._samples = spots[on_surface]
        sample = np.where(on_surface, np.cumsum(on_surface) - 1, -1).reshape(self._shape)
        cells, nearest = ndimage.distance_transform_edt(sample < 0, return_indices=True)
        self._nearest, self._clear = sample[tuple(nearest)].ravel(), (cells.ravel() - _BLUR) * self.cell

        # No surface passes through a cell this clear, so cells that touch are on the same side of it.
        region, count = ndimage.label(cells > _BLUR + _HALF_DIAGONAL)
        labels, first, sizes = np.unique(region, return_index=True, return_counts=True)
        largest = np.argsort(-sizes)[:_MOST_REGIONS]
        centres = np.column_stack(np.unravel_index(first[largest], self._shape)) * self.cell + self._origin
        side = np.zeros(count + 1, np.int8)
        side[labels[largest]] = np.where(interior.holds(centres), -1, 1)
        side[0] = 0
        self._side = side[region.ravel()]

    def side(self, points: Array) -> Array:
        """For points (N, 3): 1 outside, -1 inside, and 0 where the surface is too near to tell."""
        return self._side[self._locate(points)[0]]

    def read(self, points: Array) -> Reading:
        index, off_centre, off_grid = self._locate(points)
        side = self._side[index]
        away = points - self._samples[self._nearest[index]]
        far = np.sqrt(np.einsum("ni,ni->n", away, away)) + 1e-12
        least = np.sqrt(np.maximum(self._clear[index] - off_centre, 0) ** 2 + off_grid**2)
        estimate = np.where(side < 0, -far, far)
        return Reading(np.where(side > 0, least, -far), estimate, away / estimate[:, None])

    def _locate(self, points: Array) -> tuple[Array, Array, Array]:
        """Each point's cell; and how far it is from that cell's centre on the grid, and off the grid."""
        exact = (points - self._origin) / self.cell
        on_grid = np.minimum(np.maximum(exact, 0), self._shape - 1)
        index = np.rint(on_grid)
        lengths = (np.sqrt(np.einsum("ni,ni->n", v, v)) * self.cell for v in (on_grid - index, exact - on_grid))
        return np.ravel_multi_index(tuple(index.astype(int).T), self._shape), next(lengths), next(lengths)


def _scattered(triangles: Array, spacing: float) -> Iterator[Array]:
    """Batches of points (N, 3) on the surface, none of which is farther than `spacing` from them all.

    CAD meshes are full of slivers. Cut along its height, a triangle makes two fans that need few points across.
    """
    start, end, apex = longest_side_first(triangles)
    side = end - start
    foot = start + side * (((apex - start) * side).sum(1) / ((side * side).sum(1) + 1e-30))[:, None]
    for corner in (start, end):
        along, across = (
            np.ceil(np.linalg.norm(apex - v, axis=1) / spacing).astype(int).clip(1) for v in (corner, foot)
        )
        counts = (along + 1) * (across + 1)
        for some in np.array_split(np.arange(len(counts)), counts.sum() // _SAMPLES_AT_ONCE + 1):
            which = np.repeat(some, counts[some])
            place = np.arange(len(which)) - np.repeat(np.cumsum(counts[some]) - counts[some], counts[some])
            out, up = np.divmod(place, across[which] + 1)
            rim = foot[which] + (up / across[which])[:, None] * (apex[which] - foot[which])
            yield corner[which] + (out / along[which])[:, None] * (rim - corner[which])
