"""Line segments against boxes in closed form: all that most pairs need.

The box is centred and square to the axes, with half sides `half`, any of which may be zero. The
segment runs from `centre - reach` to `centre + reach`. All are (3, M).
"""

from __future__ import annotations

import numpy as np

from ..frames import Array
from .solids import NEXT, TINY, dot


def axis_bound(centre: Array, reach: Array, half: Array) -> Array:
    """The widest gap (M,) along the six separating axes.

    If negative, it is exactly the depth of the overlap; otherwise the distance is at least this.
    """
    length = np.abs(reach)
    faces = (np.abs(centre) - length - half).max(0)
    next_reach, next_length = reach[NEXT], length[NEXT]
    edges = np.abs(centre * next_reach - centre[NEXT] * reach) - half * next_length - half[NEXT] * length
    # The small term rules out the axis of an edge that is parallel to the segment.
    edges = (edges - 1e-14) / (np.sqrt(reach * reach + next_reach * next_reach) + TINY)
    return np.maximum(faces, edges.max(0))


def distance(centre: Array, reach: Array, half: Array) -> Array:
    """The distance (M,), which is zero where they overlap."""
    # Along the segment, the squared distance's slope rises in straight pieces that meet where the
    # segment crosses the plane of a face. Find the piece on which it is zero.
    inverse = 1 / np.where(reach == 0, TINY, reach)
    knots = np.empty((8, centre.shape[1]))
    knots[0], knots[1], knots[2:5], knots[5:] = -1, 1, (half - centre) * inverse, (-half - centre) * inverse
    knots = np.minimum(np.maximum(knots, -1), 1)
    slope = dot(_outside(centre + knots[:, None] * reach, half), reach)
    falling = slope <= 0
    before, after = np.where(falling, knots, -1).max(0), np.where(falling, 1, knots).min(0)
    down, up = np.where(falling, slope, -1e30).max(0), np.where(falling, 1e30, slope).min(0)
    away = _outside(centre + (before + (after - before) * (down / (down - up))) * reach, half)
    return np.sqrt(dot(away, away))


def _outside(point: Array, half: Array) -> Array:
    return point - np.minimum(np.maximum(point, -half), half)
