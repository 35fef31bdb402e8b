"""Reading a point file of any kind."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...frames import HALF_TURN_ABOUT_X, Array
from ...limits import MAX_LENGTH
from ..documents import naming
from ..text import PathLike, read_text
from .apt import read_apt
from .geometry import without_twist
from .krl_reader import read_krl
from .model import Points
from .options import Options, asking_for
from .pose_list import read_pose_list
from .table import read_table

_DOCUMENTS = (".yaml", ".yml", ".json")
_SUFFIXES = {
    **dict.fromkeys((".csv", ".tsv", ".tab", ".xyz", ".pts", ".asc"), "table"),
    **dict.fromkeys((".src", ".krl"), "krl"),
    **dict.fromkeys((".apt", ".aptsource", ".cls", ".clsf", ".cl", ".ncl"), "apt"),
    **dict.fromkeys(_DOCUMENTS, "poses"),
}
_BY_CONTENT = (".txt", ".dat")
_SIGNS = {
    "krl": r"^[ \t]*(?:def(?:dat)? +[\w$]|(?:ptp|lin) *\{|(?:decl +)?(?:e6pos|pos|frame) +\w+ *= *\{)",
    "apt": r"^[ \t]*(?:N?\d+[ \t]+)?goto[ \t]*/",
    "poses": r"^[ \t-]*(?:poses|position):|\A\s*[\[{]\s*[\[{\"]",
}


def is_point_file(path: PathLike) -> bool:
    """Whether the name is a point file's. YAML and JSON may be either; `is_pose_list` tells them apart."""
    suffix = Path(path).suffix.lower()
    return suffix in (*_SUFFIXES, *_BY_CONTENT) and suffix not in _DOCUMENTS


def load_points(path: PathLike, **options: object) -> Points:
    """Read a table, a KRL or APT program, or a YAML or JSON list of poses.

    The options are `unit`, `angle_unit`, `columns`, `flip_z`, `moves`, `decimal`, `encoding` and
    `format`. Raises `InputError` for a file that is broken, or that can be read in more than one way.
    """
    chosen, path = Options.from_mapping(options), Path(path)
    text = read_text(path, encoding=chosen.encoding)
    kind = chosen.format or _SUFFIXES.get(path.suffix.lower()) or _kind_of(text[:100_000])
    with naming(path):
        if kind in ("krl", "apt") and (chosen.columns or chosen.decimal):
            raise InputError(f"is {kind.upper()}, to which `columns` and `decimal` do not apply")
        if kind == "krl":
            points = read_krl(text, path, chosen)
        elif kind == "poses":
            points = read_pose_list(text, str(path), chosen)
        else:
            points = (read_apt if kind == "apt" else read_table)(text, chosen)
        if not (np.abs(points.poses) <= MAX_LENGTH).all():
            raise InputError(f"a point lies more than {MAX_LENGTH:g} m away")
    points = _adjusted(points, chosen, may_be_a_path=kind in ("table", "poses"))
    return replace(points, notes=tuple(f"{path.name}: {note}" for note in points.notes))


def _kind_of(text: str) -> str:
    return next((kind for kind, sign in _SIGNS.items() if re.search(sign, text, re.I | re.M)), "table")


def _adjusted(points: Points, options: Options, may_be_a_path: bool) -> Points:
    poses, segments, notes = points.poses, points.segments, points.notes
    if points.spin_free:
        poses = without_twist(poses)
    if options.flip_z:
        poses = poses @ HALF_TURN_ABOUT_X
    if options.moves:
        segments = np.full(len(poses), 0 if options.moves == "path" else -1)
    elif may_be_a_path and len(poses) > 1 and (segments < 0).all():
        notes += (f"read as lone points; for one continuous path give {asking_for('moves', 'path')}",)
    if not points.spin_free:
        notes += _sudden_turns(poses, segments)
    return replace(points, poses=poses, segments=segments, notes=notes)


def _sudden_turns(poses: Array, segments: Array) -> tuple[str, ...]:
    """Path planners that care only for the tool's axis now and then turn x round from one pose to the next."""
    joined = np.flatnonzero((segments[1:] == segments[:-1]) & (segments[1:] >= 0)) + 1
    x_kept, _, z_kept = (poses[joined, :3, :3] * poses[joined - 1, :3, :3]).sum(1).T
    sudden = joined[(x_kept < -0.9) & (z_kept > 0.9)]
    if not len(sudden):
        return ()
    where = f"point {sudden[0]}" + (f" and {len(sudden) - 1} more" if len(sudden) > 1 else "")
    return (f"the tool spins half round on the move to {where}; if its spin is no matter, give `spin: free` (--spin)",)
