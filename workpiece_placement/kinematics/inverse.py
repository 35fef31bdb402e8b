"""The closed-form inverse with the paper's virtual axis, for any number of poses at once.

Solutions keep fixed slots, numbered by KUKA's status. The two stages below work on one array a
coordinate, in whatever precision they are given, so that the search can share them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..frames import Array, wrap
from .arm import Arm

SINGULAR = 1e-9  # radians from a singularity within which an angle is free to choose
_IN_REACH = 1e-9  # metres of virtual axis that are only rounding
_SIGNS = np.array([1, -1], np.float32)


class Reach(NamedTuple):
    """Axes 1 to 3 for wrist centres (...). Leading axes are the elbow's bit, then the shoulder's."""

    theta1: Array  # (2, ...)
    theta2: Array  # (2, 2, ...)
    theta3: Array  # (2, 2, ...)
    radius: Array  # (...) from axis 1 to the wrist centre
    span: Array  # (2, ...) from axis 2 to the wrist centre
    bend: Array  # (2, ...) the elbow's angle from straight, 0 to π


@dataclass(frozen=True, eq=False)
class Solutions:
    """All 8 configurations of poses (...), indexed by status."""

    joints: Array  # (8, ..., 6), each on the turn nearest to the middle of its range
    virtual_axis: Array  # (8, ...) how much longer the forearm must be
    sideways_gap: Array  # (...) how deep the wrist centre is in the cylinder that no forearm reaches
    singular_angles: Array  # (8, ..., 3) unsigned, of shoulder, elbow and wrist


def reach_for(arm: Arm, x: Array, y: Array, z: Array) -> Reach:
    """Point the arm at wrist centres in the arm frame. One out of reach gets it straight or folded."""
    signs = _SIGNS.reshape(2, *[1] * x.ndim)
    radius = np.sqrt(x * x + y * y)
    if arm.sideways:
        ahead = signs * np.sqrt(np.maximum(radius * radius - arm.sideways**2, 0))
        theta1 = np.arctan2(y, x) - np.arctan2(np.asarray(arm.sideways, x.dtype), ahead)
    else:
        ahead = signs * radius
        theta1 = np.arctan2(y, x) + (1 - signs) * np.asarray(np.pi / 2, x.dtype)
    out = ahead - arm.shoulder
    span_squared = out * out + z * z
    upper, diagonal = arm.upper, arm.diagonal
    cos_bend = np.minimum(np.maximum((span_squared - (upper**2 + diagonal**2)) / (2 * upper * diagonal), -1), 1)
    bend = np.arccos(cos_bend)
    lift = np.arctan2(np.sqrt(1 - cos_bend * cos_bend), cos_bend + upper / diagonal)
    elbow = signs[:, None]
    return Reach(
        theta1, elbow * lift - np.arctan2(z, out), arm.stretched - elbow * bend, radius, np.sqrt(span_squared), bend
    )


def in_forearm(theta1: Array, theta23: Array, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
    """Vectors of the arm frame as their parts along, across and above the forearm."""
    cos1, sin1, cos23, sin23 = np.cos(theta1), np.sin(theta1), np.cos(theta23), np.sin(theta23)
    out = cos1 * x + sin1 * y
    return cos23 * out - sin23 * z, cos1 * y - sin1 * x, sin23 * out + cos23 * z


def virtual_axis(arm: Arm, span: Array) -> Array:
    """The least change of the forearm's length that reaches wrist centres `span` from axis 2."""
    diagonal = np.clip(arm.diagonal, np.abs(span - arm.upper), span + arm.upper)
    extension = np.sqrt(np.maximum(diagonal**2 - arm.elbow**2, 0)) - arm.fore
    return np.where(np.abs(extension) > _IN_REACH, extension, 0.0)


def inverse(arm: Arm, T_base_tip: Array, free_theta1: float | None = None) -> Solutions:
    """The virtual robot's joints for tip poses (..., 4, 4).

    With the wrist centre on axis 1, θ1 is `free_theta1`, or mid-range. With a straight wrist, axes
    4 and 6 share their sum so that both stay as far inside their limits as they can.
    """
    T = arm.T_arm_base @ T_base_tip @ arm.T_tip_wrist
    shape = T.shape[:-2]
    rows = np.ascontiguousarray(T.reshape(-1, 16).T).reshape(4, 4, -1)
    reach = reach_for(arm, *rows[:3, 3])
    extension = virtual_axis(arm, reach.span)
    on_axis1 = (reach.radius < SINGULAR) & (arm.sideways == 0)
    free = arm.middle[0] if free_theta1 is None else free_theta1
    theta1 = np.where(on_axis1, [[free], [free + np.pi]], reach.theta1)
    theta3 = reach.theta3 + (np.arctan2(arm.elbow, arm.fore + extension) - arm.stretched)

    along, across, above = in_forearm(theta1, reach.theta2 + theta3, *rows[:3, :3, None, None])
    theta5 = np.arctan2(np.hypot(across[0], above[0]), along[0])
    theta4 = np.arctan2(across[0], -above[0])
    cos4, sin4 = np.cos(theta4), np.sin(theta4)
    theta6 = np.arctan2(-(cos4 * across[2] + sin4 * above[2]), cos4 * across[1] + sin4 * above[1])

    angles = np.empty((2, *theta5.shape, 6))
    for axis, theta in enumerate((theta1, reach.theta2, theta3, theta4, theta5, theta6)):
        angles[..., axis] = theta
    angles[1] = angles[1] * (1, 1, 1, 1, -1, 1) + (0, 0, 0, np.pi, 0, np.pi)
    singular = np.empty((*angles.shape[:-1], 3))
    singular[..., 0] = np.sqrt(np.maximum(reach.radius**2 - arm.sideways**2, 0)) / arm.length
    singular[..., 1] = np.minimum(reach.bend, np.pi - reach.bend)
    singular[..., 2] = np.minimum(theta5, np.pi - theta5)
    offset = wrap(angles - arm.middle)
    straight = singular[..., 2] < SINGULAR
    if straight.any():
        offset[straight] = _share_straight_wrist(arm, offset[straight])
    gap = abs(arm.sideways) - reach.radius
    return Solutions(
        joints=arm.joints(arm.middle + offset).reshape(8, *shape, 6),
        virtual_axis=np.tile(extension, (4, 1)).reshape(8, *shape),
        sideways_gap=np.where(gap > _IN_REACH, gap, 0.0).reshape(shape),
        singular_angles=singular.reshape(8, *shape, 3),
    )


def _share_straight_wrist(arm: Arm, offset: Array) -> Array:
    """Angles (N, 6) from mid-range, with the fixed θ4 ± θ6 split in proportion to the two ranges."""
    together = np.sign(np.cos(offset[:, 4] + arm.middle[4]))
    total = wrap(offset[:, 3] + together * offset[:, 5])
    offset[:, 3] = total * arm.half_range[3] / (arm.half_range[3] + arm.half_range[5])
    offset[:, 5] = together * (total - offset[:, 3])
    return offset
