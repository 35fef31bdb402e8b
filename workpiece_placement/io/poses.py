"""Poses as files spell them: as ROS prints one, or as X, Y, Z, A, B, C from a KUKA pendant."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from .. import checks
from ..errors import InputError
from ..frames import Array, frame, from_quaternion_xyzw, from_rpy, to_quaternion_xyzw, to_rpy
from ..limits import MAX_POSES
from .documents import mapping_of
from .units import LENGTHS, Units, quantity

_RPY = ("roll", "pitch", "yaw")
_PENDANT = tuple("xyzabc")
_SHORTEST_QUATERNION = 1e-6
_LEAST_PENDANT_SIZE = 3.0  # a pose with nothing larger is more likely in metres than in mm


def pose_from_mapping(value: object, field: str, units: Units | None = None) -> Array:
    """One frame (4, 4). What is left out of it is zero, as in a ROS message."""
    units = units or Units()
    pendant = _pendant_values(value, field)
    if pendant is not None:
        _refuse_likely_metres([pendant], field, units)
    return checks.rigid_frames(_pose(value, field, units, complete=False), field)


def complete_pose(value: object, field: str) -> Array:
    """One frame (4, 4) that a program wrote, so that nothing may be left out."""
    return checks.rigid_frames(_pose(value, field, Units(), complete=True), field)


def poses_from_list(values: object, field: str, units: Units | None = None) -> Array:
    """Process frames (K, 4, 4). Each must be complete: a missing coordinate is a damaged file."""
    units = units or Units()
    if not isinstance(values, (list, tuple)):
        raise InputError(f"{field}: expected a list of poses, got {reprlib.repr(values)}")
    if len(values) > MAX_POSES:
        raise InputError(f"{field}: {len(values):,} poses are more than the limit of {MAX_POSES:,}")
    for all_at_once in (_plain_ros_poses, _plain_pendant_poses):
        if (poses := all_at_once(values, units)) is not None:
            return poses
    poses = np.array([_pose(value, f"{field}[{i}]", units, complete=True) for i, value in enumerate(values)])
    if np.abs(poses[:, :3, 3]).max() < _LEAST_PENDANT_SIZE * LENGTHS["mm"]:
        _refuse_likely_metres([p for value in values if (p := _pendant_values(value, field))], field, units)
    return poses


def pose_to_mapping(T: Array) -> dict[str, dict[str, float]]:
    """A frame as ROS prints it."""
    return {
        "position": dict(zip("xyz", (T[:3, 3] + 0.0).tolist())),
        "orientation": dict(zip("xyzw", (to_quaternion_xyzw(T[:3, :3]) + 0.0).tolist())),
    }


def pose_to_pendant(T: Array) -> dict[str, float]:
    """A frame as X, Y, Z in mm and A, B, C in degrees."""
    return dict(zip("XYZABC", to_xyzabc(T).tolist()))


def to_xyzabc(T: Array) -> Array:
    """X, Y, Z in mm and A, B, C in degrees (..., 6) of frames (..., 4, 4)."""
    return np.concatenate([T[..., :3, 3] * 1000, np.degrees(to_rpy(T[..., :3, :3]))[..., ::-1]], -1)


def from_xyzabc(values: Array) -> Array:
    """Frames (..., 4, 4) from X, Y, Z in mm and A, B, C in degrees (..., 6)."""
    return frame(values[..., :3] / 1000, from_rpy(np.radians(values[..., :2:-1])))


def _plain_ros_poses(values: Sequence[Any], units: Units) -> Array | None:
    """The quick way for a long list: all at once, if every pose is sound and exactly as ROS prints it."""
    parts = _flattened(values, ("position", "orientation"))
    if parts is None:
        return None
    positions, quaternions = _number_rows(parts[::2], "xyz"), _number_rows(parts[1::2], "xyzw")
    if positions is None or quaternions is None or (np.abs(quaternions).max(1) < _SHORTEST_QUATERNION).any():
        return None
    return frame(positions * units.metres, from_quaternion_xyzw(quaternions))


def _plain_pendant_poses(values: Sequence[Any], units: Units) -> Array | None:
    """The same for X, Y, Z, A, B, C as bare numbers, in units that are beyond doubt."""
    rows = _number_rows(values, "XYZABC" if isinstance(values[0], Mapping) and "X" in values[0] else "xyzabc")
    if rows is None or np.abs(rows[:, :3]).max() < _LEAST_PENDANT_SIZE:
        return None
    units = _pendant_units(units)
    return frame(rows[:, :3] * units.metres, from_rpy(rows[:, :2:-1] * units.radians))


def _flattened(mappings: Sequence[Any], keys: Sequence[str]) -> list[Any] | None:
    """The values of mappings that all have just these keys."""
    try:
        values = list(chain.from_iterable(map(itemgetter(*keys), mappings)))
    except (KeyError, TypeError):
        return None
    return values if sum(map(len, mappings)) == len(values) else None


def _number_rows(mappings: Sequence[Any], keys: str) -> Array | None:
    numbers = _flattened(mappings, keys)
    if numbers is None or not set(map(type, numbers)) <= {int, float}:
        return None
    try:
        rows = np.array(numbers, float).reshape(-1, len(keys))
    except OverflowError:
        return None
    return rows if (np.abs(rows) < 1e100).all() else None


def _pendant_units(stated: Units) -> Units:
    return Units(stated.unit or "mm", stated.angle_unit or "deg")


def _pose(value: object, field: str, units: Units, complete: bool) -> Array:
    pendant = _pendant_values(value, field)
    if pendant is not None:
        units = _pendant_units(units)
        position = [units.length(pendant[key], f"{field}.{key}") for key in "xyz"]
        return frame(position, from_rpy([units.angle(pendant[key], f"{field}.{key}") for key in "cba"]))
    if not isinstance(value, Mapping):
        raise InputError(
            f"{field}: expected a pose, {{position: {{x, y, z}}, orientation: {{x, y, z, w}}}} "
            f"or {{X, Y, Z, A, B, C}}; got {reprlib.repr(value)}"
        )
    keys = ("position", "orientation")
    pose = mapping_of(value, field, keys, keys if complete else ())
    position = _position(pose.get("position", {}), f"{field}.position", units, complete)
    return frame(position, _rotation(pose.get("orientation", {}), f"{field}.orientation", units, complete))


def _position(value: object, field: str, units: Units, complete: bool) -> list[float]:
    if isinstance(value, (list, tuple)) and len(value) == 3:
        value = dict(zip("xyz", value))
    position = mapping_of(value, field, "xyz", "xyz" if complete else "")
    return [units.length(position.get(key, 0), f"{field}.{key}") for key in "xyz"]


def _rotation(value: object, field: str, units: Units, complete: bool) -> Array:
    if isinstance(value, (list, tuple)):
        raise InputError(f"{field}: a bare list leaves the order open; write {{x, y, z, w}} or {{roll, pitch, yaw}}")
    given = mapping_of(value, field, (*"xyzw", *_RPY))
    if set(given) <= set(_RPY):
        mapping_of(given, field, _RPY, _RPY if complete else ())
        return from_rpy([units.angle(given.get(key, 0), f"{field}.{key}") for key in _RPY])
    mapping_of(given, field, "xyzw", "xyzw" if complete else "w")
    quaternion = np.array([quantity(given.get(key, 0), f"{field}.{key}", {})[0] for key in "xyzw"])
    largest = np.abs(quaternion).max()
    if largest < _SHORTEST_QUATERNION:
        raise InputError(f"{field}: the quaternion is zero; no rotation is {{x: 0, y: 0, z: 0, w: 1}}")
    return from_quaternion_xyzw(quaternion / largest)


def _pendant_values(value: object, field: str) -> Mapping[str, Any] | None:
    """The six values of `{X: 1, ...}` or of KRL's `{X 1, ...}`; None for any other spelling."""
    if not isinstance(value, Mapping):
        return None
    pairs = [
        (key.split(None, 1) if item is None and re.match(r"[a-z]\s+\S", key, re.I) else (key, item))
        for key, item in value.items()
        if isinstance(key, str)
    ]
    values = {key.lower(): item for key, item in pairs}
    if not any(key in values for key in _PENDANT):
        return None
    if len(values) < len(value):
        raise InputError(f"{field}: a coordinate is given twice")
    if set(values) < set(_PENDANT):
        raise InputError(f"{field}: give all of X, Y, Z, A, B and C (mm and degrees), or position and orientation")
    return mapping_of(values, field, _PENDANT)


def _refuse_likely_metres(poses: list[Mapping[str, Any]], field: str, units: Units) -> None:
    lengths = [quantity(pose[key], f"{field}.{key}", LENGTHS) for pose in poses for key in "xyz"]
    largest = max((abs(number) for number, unit in lengths if not unit), default=0)
    if not units.unit and 0 < largest < _LEAST_PENDANT_SIZE:
        raise InputError(
            f"{field}: X, Y and Z are mm as on the pendant, but {largest:g} looks like metres; "
            f"write '{largest:g}m' or '{largest:g}mm', or state the unit"
        )
