"""KRL's text: statements, aggregates and the frames that they spell."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...frames import Array
from ..poses import from_xyzabc
from .rows import split_lines

Aggregate = dict[str, Any]  # components by name: a number, a word such as #BASE, or None where not known
COMPONENTS = "XYZABC"
NULL_FRAME: Aggregate = dict.fromkeys(COMPONENTS, 0.0)
NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]?\d+)?"
NAME = r"[A-Z_$][\w$]*"
_COMPONENT = re.compile(
    rf"\s*(?:([XYZABCST])\s*(?=[-+.])|({NAME})(?:\[\])?\s+)(?:({NUMBER})|(#\w+|TRUE|FALSE|\"\"|'\w*'))\s*"
)
_USUAL_AGGREGATE = re.compile(
    r"\{" + ", ?".join(rf"{name} (-?\d{{1,9}}(?:\.\d*)?)" for name in COMPONENTS) + r"(?:, ?S \d+, ?T \d+)?\}"
)
_TYPE = re.compile(rf"\s*{NAME}\s*:")


class NotFollowed(Exception):
    """A statement whose effect cannot be told without running the program. The message says why."""


class Statement(NamedTuple):
    line: int
    code: str  # in upper case, with strings emptied
    comment: str


def statements(text: str) -> list[Statement]:
    found = []
    for number, line in enumerate(split_lines(text.replace("\xa0", " ").replace("\u2212", "-")), 1):
        code, _, comment = (re.sub(r'"[^"]*"', '""', line) if '"' in line.partition(";")[0] else line).partition(";")
        code = " ".join(code.split()).upper()
        if code and not code.startswith("&"):
            found.append(Statement(number, code, comment.strip()))
    return found


def split_outside_brackets(text: str, mark: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for found in re.finditer(rf"[(\[{{}}\]){mark}]", text):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if found[0] == mark and depth == 0:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]


def parse_aggregate(text: str) -> Aggregate:
    """From such as `{X 1.5, Y -2}` or `{POS: X 1.5}`."""
    if usual := _USUAL_AGGREGATE.fullmatch(text):  # the quick way for long programs
        return dict(zip(COMPONENTS, map(float, usual.groups())))
    typed = _TYPE.match(text, 1)
    components: Aggregate = {}
    for part in text[typed.end() if typed else 1 : -1].split(","):
        found = _COMPONENT.fullmatch(part)
        if not found or not text.endswith("}") or (found[1] or found[2]) in components:
            raise NotFollowed("its aggregate is not well formed")
        name, value = found[1] or found[2], found[4] or float(found[3])
        if name in tuple(COMPONENTS) and not (isinstance(value, float) and abs(value) < 1e10):
            raise NotFollowed("its aggregate is not well formed")
        components[name] = value
    return components


def frame_of(components: Mapping[str, Any]) -> Array:
    """The frame (4, 4) in metres, from X, Y, Z in mm and A, B, C in degrees; one left out is 0."""
    values = [components.get(name, 0.0) for name in COMPONENTS]
    if not all(isinstance(value, float) for value in values):
        raise NotFollowed("its position is computed")
    return from_xyzabc(np.array(values))
