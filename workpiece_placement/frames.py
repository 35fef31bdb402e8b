"""Rigid frames as (..., 4, 4) arrays, and their usual spellings.

`T_a_b` is the pose of frame b in frame a, so that `T_a_b @ T_b_c` is `T_a_c`.
Metres and radians.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
TURN = 2 * np.pi
HALF_TURN_ABOUT_X = np.diag([1.0, -1.0, -1.0, 1.0])  # from the right, it flips a frame's z


def wrap(angle: Array) -> Array:
    """The same angle within half a turn of zero."""
    return angle - TURN * np.rint(angle * (1 / TURN))


def cross(a: Array, b: Array) -> Array:
    """The cross product over the last axis, at a third of `np.cross`'s cost on small arrays."""
    return a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT]


_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_SKEW = np.array([[0, 0, 0, 0, 0, -1, 0, 1, 0], [0, 0, 1, 0, 0, 0, -1, 0, 0], [0, -1, 0, 1, 0, 0, 0, 0, 0]], float)
_IDENTITY = np.eye(3)


def frame(position: ArrayLike = (0.0, 0.0, 0.0), rotation: Array | None = None) -> Array:
    """Frames from positions (..., 3) and rotation matrices (..., 3, 3), which broadcast."""
    position = np.asarray(position, float)
    rotation = _IDENTITY if rotation is None else rotation
    T = np.zeros((*np.broadcast(position[..., 0], rotation[..., 0, 0]).shape, 4, 4))
    T[..., :3, :3], T[..., :3, 3], T[..., 3, 3] = rotation, position, 1.0
    return T


def invert(T_a_b: Array) -> Array:
    """`T_b_a`."""
    R = np.swapaxes(T_a_b[..., :3, :3], -1, -2)
    return frame(-(R @ T_a_b[..., :3, 3:])[..., 0], R)


def apply(T_a_b: Array, points: Array) -> Array:
    """Points (..., 3) given in b, in a."""
    return (T_a_b[..., :3, :3] @ points[..., None])[..., 0] + T_a_b[..., :3, 3]


def spun(T: Array, angle: Array) -> Array:
    """`T @ Rz(angle)`, for frames (..., 4, 4) and angles (...)."""
    cos, sin = np.cos(angle)[..., None], np.sin(angle)[..., None]
    x, y = T[..., 0] * cos + T[..., 1] * sin, T[..., 1] * cos - T[..., 0] * sin
    turned = np.empty((*x.shape, 4))
    turned[..., 0], turned[..., 1], turned[..., 2:] = x, y, T[..., 2:]
    return turned


def twists(T: Array) -> Array:
    """How far each of the frames (K, 4, 4) is turned about its z against the one before: (K,), the first 0."""
    R = np.swapaxes(T[:-1, :3, :2], 1, 2) @ T[1:, :3, :2]
    return np.append(0.0, np.arctan2(R[:, 1, 0] - R[:, 0, 1], R[:, 0, 0] + R[:, 1, 1]))


def skew(vector: Array) -> Array:
    """The matrices (..., 3, 3) that take the cross product with vectors (..., 3) from the left."""
    return (vector @ _SKEW).reshape(*vector.shape, 3)


def from_rotation_vector(vector: ArrayLike) -> Array:
    """Rotations (..., 3, 3) about vectors (..., 3) by their length, by Rodrigues' formula."""
    vector = np.asarray(vector, float)
    angle = np.sqrt((vector * vector).sum(-1))[..., None, None] + 1e-300
    K = skew(vector) / angle
    return _IDENTITY + np.sin(angle) * K + (1 - np.cos(angle)) * (K @ K)


def to_rotation_vector(R: Array) -> Array:
    """The shortest turn (..., 3) that makes each rotation."""
    quaternion = to_quaternion_xyzw(R)
    sine = np.linalg.norm(quaternion[..., :3], axis=-1, keepdims=True) + 1e-300
    return quaternion[..., :3] * (2 * np.arctan2(sine, quaternion[..., 3:]) / sine)


def from_quaternion_xyzw(quaternion: ArrayLike) -> Array:
    """Rotations (..., 3, 3) from quaternions (..., 4) of any length but zero."""
    quaternion = np.asarray(quaternion, float)
    unit = quaternion / np.sqrt((quaternion * quaternion).sum(-1, keepdims=True))
    K = skew(unit[..., :3])
    return _IDENTITY + 2 * (unit[..., 3, None, None] * K + K @ K)


def to_quaternion_xyzw(R: Array) -> Array:
    """Unit quaternions (..., 4) with w >= 0."""
    # Each row of 4 q q^T is a multiple of q; the one with the largest diagonal entry is the safest.
    trace = np.trace(R, axis1=-2, axis2=-1)
    outer = np.empty((*R.shape[:-2], 4, 4))
    outer[..., :3, :3] = R + np.swapaxes(R, -1, -2) + (1 - trace)[..., None, None] * _IDENTITY
    outer[..., 3, :3] = outer[..., :3, 3] = R[..., _LAST, _NEXT] - R[..., _NEXT, _LAST]
    outer[..., 3, 3] = 1 + trace
    safest = np.diagonal(outer, axis1=-2, axis2=-1).argmax(-1)
    row = np.take_along_axis(outer, safest[..., None, None], -2)[..., 0, :]
    return row * np.where(row[..., 3:] < 0, -1, 1) / np.linalg.norm(row, axis=-1, keepdims=True)


def from_rpy(rpy: ArrayLike) -> Array:
    """Rz(yaw) Ry(pitch) Rx(roll) for angles (..., 3). KUKA's A, B, C are yaw, pitch, roll."""
    rpy = np.asarray(rpy, float)
    cos, sin = np.cos(rpy), np.sin(rpy)
    cr, cp, cy, sr, sp, sy = (part[..., i] for part in (cos, sin) for i in range(3))
    R = np.empty((*rpy.shape, 3))
    R[..., 0, 0], R[..., 0, 1], R[..., 0, 2] = cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr
    R[..., 1, 0], R[..., 1, 1], R[..., 1, 2] = sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr
    R[..., 2, 0], R[..., 2, 1], R[..., 2, 2] = -sp, cp * sr, cp * cr
    return R


def to_rpy(R: Array) -> Array:
    """Roll, pitch and yaw (..., 3). At a pitch of ±90°, where they share one turn, yaw is 0."""
    level = np.hypot(R[..., 0, 0], R[..., 1, 0])
    yaw = np.where(level > 1e-9, np.arctan2(R[..., 1, 0], R[..., 0, 0]), 0.0)
    # Roll is read after undoing the yaw, so that it makes up for the yaw's noise near ±90°.
    cos, sin = np.cos(yaw), np.sin(yaw)
    roll = np.arctan2(sin * R[..., 0, 2] - cos * R[..., 1, 2], cos * R[..., 1, 1] - sin * R[..., 0, 1])
    return np.stack([roll, np.arctan2(-R[..., 2, 0], level), yaw], -1)


def between(start: Array, end: Array, share: Array) -> Array:
    """Frames (N, 4, 4) a share (N,) of the way along straight moves, turning about one axis."""
    R = start[:, :3, :3]
    turn = to_rotation_vector(np.swapaxes(R, 1, 2) @ end[:, :3, :3])
    position = start[:, :3, 3] + share[:, None] * (end[:, :3, 3] - start[:, :3, 3])
    return frame(position, R @ from_rotation_vector(share[:, None] * turn))


def separation(a: Array, b: Array) -> tuple[Array, Array]:
    """The distance and the angle between frames."""
    trace = (a[..., :3, :3] * b[..., :3, :3]).sum((-1, -2))
    distance = np.linalg.norm(a[..., :3, 3] - b[..., :3, 3], axis=-1)
    return distance, np.arccos(np.clip((trace - 1) / 2, -1, 1))
