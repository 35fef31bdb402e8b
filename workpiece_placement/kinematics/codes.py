"""KUKA's status and turn. For other makes they are the same geometric bits, not the maker's code."""

from __future__ import annotations

import numpy as np

from ..frames import Array
from .arm import Arm


def status(arm: Arm, joints: Array) -> Array:
    """S (...) for joints (..., 6).

    Bit 0: the wrist centre is behind axis 1. Bit 1: axis 3 is at or past the stretched arm's angle.
    Bit 2: axis 5 is negative.
    """
    theta = arm.angles(joints)
    bend = theta[..., 2] - arm.stretched
    ahead = arm.shoulder + arm.upper * np.cos(theta[..., 1]) + arm.diagonal * np.cos(theta[..., 1] + bend)
    return (ahead < -1e-12) + 2 * (np.sin(bend) >= -1e-12) + 4 * (np.sin(theta[..., 4]) < -1e-12)


def turn(joints: Array) -> Array:
    """T (...) for joints (..., 6). Bit i: axis i + 1 is negative."""
    return (joints < -1e-12) @ (1 << np.arange(6))
