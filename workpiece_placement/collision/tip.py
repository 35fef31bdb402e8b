"""What is left of the tool when the piece round its TCP is cut off."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..frames import Array, frame
from .body import Body
from .surfaces import halve

_FINEST_SHARE = 0.25  # of the length cut off: the size of a mesh's triangles along the cut


def beyond(body: Body, tcp: Array, length: float) -> list[Body]:
    """The body itself if it stays `length` from `tcp` (3,), given in its frame; else the pieces that do.

    A primitive is cut square across, along whichever of its own axes leaves the most of it.
    """
    if length <= 0 or body.distance_to(tcp) >= length - 1e-9:
        return [body]
    point = body.local(tcp)
    if body.triangles is not None:
        kept = _triangles_beyond(body.triangles, point, length)
        if kept is body.triangles:
            return [body]
        return [Body.from_triangles(kept, body.name, body.frame, body.pose)] if len(kept) else []
    choices = [_either_side(body, point, length, axis) for axis in range(3) if body.half[axis]]
    if body.disc:  # the TCP may be on the rim, as of a grinding wheel
        disc = float(np.hypot(*point[:2])) - length
        choices.append([replace(body, disc=disc)] if disc > 0 else [])
    if not body.half.any():
        away = float(np.linalg.norm(point))
        radius = (body.radius + away - length) / 2
        shift = frame(point * (radius - body.radius) / (away or 1))
        choices.append([replace(body, pose=body.pose @ shift, radius=radius)] if radius > 0 else [])
    return max(choices, key=lambda pieces: sum(float(np.prod(piece.box + piece.radius)) for piece in pieces))


def _either_side(body: Body, point: Array, length: float, axis: int) -> list[Body]:
    """What lies more than `length` before and behind `point`, along one of the body's own axes."""
    pieces = []
    for side in (1, -1):
        cut = body.half[axis] + body.radius + length - side * point[axis]
        if cut < 2 * body.half[axis]:
            shift = np.eye(3)[axis] * cut / 2
            pieces.append(replace(body, pose=body.pose @ frame(-side * shift), half=body.half - shift))
    return pieces


def _triangles_beyond(triangles: Array, point: Array, length: float) -> Array:
    """The surface outside a ball, and up to a quarter of its radius inside."""
    kept, open_, dropped = [], triangles, False
    while len(open_):
        distances = np.linalg.norm(open_ - point, axis=2)
        size = np.linalg.norm(open_ - np.roll(open_, 1, 1), axis=2).max(1)
        inside = distances.max(1) <= length
        # No point of a triangle is nearer than this, by Stewart's theorem.
        outside = distances.min(1) ** 2 - size**2 / 3 >= length**2
        done = ~inside & (outside | (size < _FINEST_SHARE * length))
        kept.append(open_[done])
        dropped |= bool(inside.any())
        open_ = halve(open_[~inside & ~done])
    return np.concatenate(kept) if dropped else triangles
