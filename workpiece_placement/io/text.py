"""The one place where input files are found, opened and decoded, and their text made safe to show."""

from __future__ import annotations

import codecs
import os
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..errors import InputError
from ..limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_inputs: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def recording_inputs() -> Iterator[set[Path]]:
    """Collect every file that is read inside the block, so that no output replaces one."""
    inputs: set[Path] = set()
    token = _inputs.set(inputs)
    try:
        yield inputs
    finally:
        _inputs.reset(token)


def record_input(path: PathLike) -> None:
    """Count a file as an input although `read_bytes` does not open it."""
    inputs = _inputs.get()
    if inputs is not None:
        inputs.add(Path(path).absolute())


def locate(name: object, folder: Path | None, field: str) -> Path:
    """The file that a job names, relative to the job's folder. With no folder, no file may be read."""
    if not isinstance(name, str) or not name.strip() or "\0" in name:
        raise InputError(f"{field}: expected the path of a file, got {reprlib.repr(name)}")
    if folder is None:
        raise InputError(f"{field}: names the file {reprlib.repr(name)}, but no file may be read here")
    # A job written on Windows has backslashes.
    paths = [folder / os.path.expanduser(spelling) for spelling in (name, name.replace("\\", "/"))]
    path = next(filter(os.path.exists, paths), paths[0])
    record_input(path)
    return path


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, if it has at most `limit` bytes."""
    record_input(path)
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe or a device states no size, so the read is bounded as well.
            data = b"" if size > limit else file.read((size or limit) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except ValueError as error:
        raise InputError(f"{str(path)!r}: cannot be read: {error}") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit / 2**20:g} MiB")
    return data


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES, encoding: str | None = None) -> str:
    """A text file's content with plain line ends, however it was saved."""
    return decode(read_bytes(path, limit), str(path), encoding)


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text from UTF-8, UTF-16 or UTF-32; anything else is taken as Windows-1252 unless `encoding` says.

    A code page can only change letters in names and comments, never a number.
    """
    encoding = _wide_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{source}: unknown encoding {reprlib.repr(encoding)}") from None
    except ValueError as error:
        if encoding:
            raise InputError(f"{source}: is not valid {encoding} text: {error}") from None
        text = _guessed(data)
    if "\0" in text:
        raise InputError(f"{source}: is a binary file, not text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS tools end a file with Ctrl-Z


def encoding_is_guessed(data: bytes) -> bool:
    """Whether `decode` has to guess, so that letters outside ASCII may come out wrong."""
    if data.isascii() or _wide_encoding(data):
        return False
    return data.decode("utf-8", "replace").encode() != data


def printable(text: str) -> str:
    """Names come from users' files, and must not move the cursor or start a line."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def _guessed(data: bytes) -> str:
    """UTF-8 with a few stray bytes, or else Windows-1252."""
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    return text if sound > stray or data.startswith(codecs.BOM_UTF8) else data.decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark, or UTF-16 by the zero in every other byte of Latin text."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) <= len(letters) / 20:
            return encoding
    return None
