"""Finds the Pythons on this machine. `python3 scripts/pythons.py 3.10 3.13` prints the newest in that range."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path


def version_of(python: str | Path, *, importing: str = "sys") -> tuple[int, ...]:
    """Its (major, minor), or () if it does not run or lacks that module."""
    program = f"import sys, {importing}; print(*sys.version_info[:2])"
    try:
        printed = subprocess.run([python, "-c", program], capture_output=True, check=True, text=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return ()
    return tuple(map(int, printed.split()))


def newest_python(oldest: tuple[int, ...], newest: tuple[int, ...]) -> Path | None:
    """The newest Python 3 in that range that can make a venv: from PATH, or one that pyenv or uv keeps."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    uv = Path(os.environ.get("UV_PYTHON_INSTALL_DIR", Path.home() / ".local/share/uv/python"))
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("*/bin"), *uv.glob("*/bin")]
    for minor in range(newest[1], oldest[1] - 1, -1):
        for folder in folders:
            python = folder / f"python3.{minor}"
            if version_of(python, importing="ensurepip") == (3, minor):
                return python
    return None


if __name__ == "__main__":
    first, last = sys.argv[1:]
    found = newest_python(tuple(map(int, first.split("."))), tuple(map(int, last.split("."))))
    if found is None:
        sys.exit(f"There is no Python from {first} to {last} with the venv module on PATH, in pyenv or in uv.")
    print(found)
