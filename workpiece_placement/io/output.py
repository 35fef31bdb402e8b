"""Output files: written whole or not at all, and never over an input."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from .text import PathLike


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise `InputError` unless `path` can be written and is none of the inputs, under any name."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target) or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"{path}: is a folder; name a file to write")
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: cannot be written: the folder {target.parent} does not exist")
    if any(same_file(path, source) for source in inputs):
        raise InputError(f"{path}: is an input of this job and will not be overwritten; choose another name")
    needed = [path] if _is_stream(path) else [target.parent, *filter(os.path.exists, [target])]
    if not all(os.access(place, os.W_OK) for place in needed):
        raise InputError(f"{path}: cannot be written: permission denied")


def same_file(a: PathLike, b: PathLike) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(a, b)
    except OSError:
        return os.path.realpath(a) == os.path.realpath(b)


def write_whole(path: PathLike, text: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write UTF-8 text, with its line ends as they are, by renaming a finished file into place."""
    check_output(path, inputs)
    data = text.encode("utf-8", "replace") if isinstance(text, str) else text
    try:
        if _is_stream(path):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _is_stream(path: PathLike) -> bool:
    """A pipe or a device, such as /dev/stdout, which a rename would destroy."""
    return os.path.exists(path) and not os.path.isfile(path)


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
