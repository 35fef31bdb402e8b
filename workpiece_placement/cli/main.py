"""Running a command, and turning whatever ends it into an exit status."""

from __future__ import annotations

import os
import sys
import traceback
from collections.abc import Sequence

from ..errors import InputError
from .console import BAD_INPUT, BROKEN_PIPE, FAULT, INTERRUPTED, complain, tolerate_any_encoding


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0 placed, 1 no placement found, 2 bad input, 70 a fault of ours, 130 interrupted."""
    tolerate_any_encoding()
    try:
        return _run(argv)
    except InputError as error:
        complain(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on the way out, and would print that failure too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except Exception:
        # Left to Python, a fault would end with 1, which a script takes for "no placement found".
        traceback.print_exc()
        complain("this is a fault in the program, not in your input; please report it with the lines above")
        return FAULT


def _run(argv: Sequence[str] | None) -> int:
    # Imported here, so that Ctrl-C while NumPy loads is as quiet as at any other time.
    from .arguments import parser

    try:
        arguments = parser().parse_args(argv)
    except SystemExit as leaving:  # --help and --version
        return int(leaving.code or 0)
    return arguments.run(arguments)
