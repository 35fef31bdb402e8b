"""What the commands say, and how they end."""

from __future__ import annotations

import codecs
import io
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from ..io.text import printable

PROGRAM = "workpiece-placement"
PLACED, NOT_PLACED, BAD_INPUT, FAULT, INTERRUPTED, BROKEN_PIPE = 0, 1, 2, 70, 130, 141

_IN_ASCII = {"°": " deg", "±": "+/-", "×": "x", "≥": ">=", "≤": "<=", "…": "...", "–": "-"}
_QUIET_SECONDS = 0.5  # a shorter run shows no progress
_REDRAW_SECONDS = 0.1


def tolerate_any_encoding() -> None:
    """Spell out what a console that is not UTF-8 cannot show."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return "".join(_IN_ASCII.get(letter, "?") for letter in error.object[error.start : error.end]), error.end

    codecs.register_error(PROGRAM, spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=PROGRAM)


def show(text: str) -> None:
    """To standard output, which holds nothing but the answer."""
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        sys.stdout = io.StringIO()  # or Python tries again on the way out
        raise InputError(f"standard output cannot be written: {error.strerror}") from None


def complain(text: str) -> None:
    """One line to standard error. It may quote a user's file, so control characters are dropped."""
    print(f"{PROGRAM}: {printable(text)}", file=sys.stderr, flush=True)


class StatusLine:
    """One line on a terminal that is redrawn in place. Anywhere else it prints nothing."""

    def __init__(self) -> None:
        self.on_terminal = bool(sys.stderr and sys.stderr.isatty())
        self._due = time.monotonic() + _QUIET_SECONDS
        self._width = 0

    def update(self, text: str) -> None:
        if self.on_terminal and time.monotonic() >= self._due:
            self._due = time.monotonic() + _REDRAW_SECONDS
            self._width = max(self._width, len(text))
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * (self._width + 4) + "\r", end="", file=sys.stderr, flush=True)


@contextmanager
def catching_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, so that a search can hand in its best; the second one raises."""
    asked = threading.Event()
    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def on_interrupt(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    if ours:
        signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield asked
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
