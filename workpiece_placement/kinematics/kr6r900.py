"""The built-in KUKA KR6 R900 sixx, with the link frames of urdf/kr6r900.urdf."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..frames import frame, from_rpy
from .chain import Chain
from .robot import Robot


@cache
def kr6r900() -> Robot:
    """The KUKA KR6 R900 sixx, from `base_link` to `tool0`."""
    origins = [(0, 0, 0.4), (0.025, 0, 0), (0.455, 0, 0), (0, 0, 0.035), (0.42, 0, 0), (0.08, 0, 0)]
    chain = Chain(
        offsets=np.array([*frame(origins), frame(rotation=from_rpy((0, np.pi / 2, 0)))]),
        axes=np.array([(0, 0, -1), (0, 1, 0), (0, 1, 0), (-1, 0, 0), (0, 1, 0), (-1, 0, 0)], float),
        lower=np.radians([-170, -190, -120, -185, -120, -350]),
        upper=np.radians([170, 45, 156, 185, 120, 350]),
        speed=np.radians([360, 300, 360, 381, 388, 615]),
    )
    return Robot(name="kr6r900", chain=chain)
