"""Checks on single values, shared by everything that validates input."""

from __future__ import annotations

import difflib
import math
import numbers
import reprlib
from collections.abc import Iterable

import numpy as np

from .errors import InputError
from .frames import Array
from .limits import MAX_LENGTH


def number(value: object, field: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number within `low` and `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{field}: expected a number, got {reprlib.repr(value)}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{field}: expected a finite number, got {result}")
    if result < low:
        raise InputError(f"{field}: must be at least {low:g}, got {result:g}")
    if result > high:
        raise InputError(f"{field}: must be at most {high:g}, got {result:g}")
    return result


def whole_number(value: object, field: str, low: int, high: int) -> int:
    """An integer within `low` and `high`."""
    number(value, field, low, high)
    whole = int(value)  # type: ignore[call-overload]
    if whole != value:
        raise InputError(f"{field}: expected a whole number, got {value}")
    return whole


def one_of(value: object, field: str, choices: Iterable[str], noun: str = "value") -> str:
    """One of `choices`; the error suggests the nearest."""
    choices = list(choices)
    if isinstance(value, str) and value in choices:
        return value
    nearest = difflib.get_close_matches(value[:100].lower(), choices, 1) if isinstance(value, str) else []
    advice = f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(choices)}"
    raise InputError(f"{field}: unknown {noun} {reprlib.repr(value)}; {advice}")


def interval(value: object, field: str) -> tuple[float, float]:
    """The two ends of a number, a `[low, high]` or `free`. An end may be infinite."""
    if isinstance(value, str) and value == "free":
        return -math.inf, math.inf
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, numbers.Real):
        value = [number(value, field)] * 2
    if not isinstance(value, (list, tuple)) or len(value) != 2:
        raise InputError(f"{field}: expected a number, [low, high] or free, got {reprlib.repr(value)}")
    low, high = (
        open_end if isinstance(end, float) and end == open_end else number(end, field, -MAX_LENGTH, MAX_LENGTH)
        for end, open_end in zip(value, (-math.inf, math.inf))
    )
    if low > high:
        raise InputError(f"{field}: low ({low:g}) is above high ({high:g})")
    return low, high


def length_of(value: object) -> int:
    """How many items a sequence or an array has, without copying it; 0 for anything else."""
    try:
        return len(value)  # type: ignore[arg-type]
    except TypeError:
        return 0


def array(value: object, field: str, shape: tuple[int, ...]) -> Array:
    """A read-only copy of finite numbers in the given shape, where -1 stands for any length."""
    spelled = " x ".join("N" if n < 0 else str(n) for n in shape)
    try:
        result = np.array(value, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{field}: expected {spelled} numbers, got {reprlib.repr(value)}") from None
    if result.ndim != len(shape) or any(n not in (-1, m) for n, m in zip(shape, result.shape)):
        raise InputError(f"{field}: expected {spelled} numbers, got shape {result.shape}")
    bad = np.argwhere(~np.isfinite(result))
    if len(bad):
        where = f"[{bad[0, 0]}]" if shape[0] < 0 else ""
        raise InputError(f"{field}{where}: holds {result[tuple(bad[0])]}, not a finite number")
    result.flags.writeable = False
    return result


def rigid_frames(value: object, field: str, many: bool = False) -> Array:
    """One rigid frame (4, 4), or `many` (N, 4, 4), with the rounding of its rotation mended."""
    T = array(value, field, (-1, 4, 4) if many else (4, 4)).reshape(-1, 4, 4).copy()

    def demand(holds: Array, problem: str) -> None:
        if not holds.all():
            raise InputError(f"{field}[{holds.argmin()}]: {problem}" if many else f"{field}: {problem}")

    demand(np.abs(T).max((1, 2)) <= MAX_LENGTH, f"lies more than {MAX_LENGTH:g} m away")
    R = T[:, :3, :3]
    error = np.abs(np.swapaxes(R, 1, 2) @ R - np.eye(3)).max((1, 2))
    demand((error < 1e-3) & (np.linalg.det(R) > 0), "the upper left 3 x 3 block is no rotation")
    demand(np.abs(T[:, 3] - (0, 0, 0, 1)).max(1) < 1e-9, "the last row must be 0 0 0 1")
    rounded = error > 1e-12
    if rounded.any():
        left, _, right = np.linalg.svd(R[rounded])
        R[rounded] = left @ right
    T.flags.writeable = False
    return T if many else T[0]
