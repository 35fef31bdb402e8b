"""The `examples` command: the shipped jobs, for someone who has installed the package and has no checkout."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path

from ..errors import InputError
from ..io.output import write_whole
from ..io.resources import resource
from .console import PROGRAM, show

_ROBOTS = ("urdf/kr6r900.urdf", "config/kr6r900_dh.yaml")


def offer(flags: Namespace) -> int:
    source = resource("examples")
    jobs = sorted(source.glob("*.yaml"))
    if flags.folder is None:
        show("".join(f"{job}\n" for job in jobs))
        return 0
    folder = Path(flags.folder)
    shipped = [path for path in sorted(source.rglob("*")) if path.is_file() and "__pycache__" not in path.parts]
    copies = {folder / path.relative_to(source): path for path in shipped}
    copies |= {folder / resource(robot).name: resource(robot) for robot in _ROBOTS}
    try:
        _copy(copies)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    show(f"Copied {len(copies)} files. Try:\n" + "".join(f"  {PROGRAM} solve {folder / job.name}\n" for job in jobs))
    return 0


def _copy(copies: dict[Path, Path]) -> None:
    for target, source in copies.items():
        if os.path.lexists(target) and target.read_bytes() != source.read_bytes():
            raise InputError(f"{target}: exists and differs from the example, so nothing was copied")
    for target, source in copies.items():
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            write_whole(target, source.read_bytes())
