"""APT and CLS cutter-location files, as CAM systems write them."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ...frames import TURN, Array, apply, cross, frame, invert
from ..units import LENGTHS
from .geometry import Arc, facing
from .model import LineNotes, Points, check_count, segments_from
from .options import Options, asking_for
from .records import axis_note
from .rows import split_lines
from .scale import agreed, size_of, unit_named

Statement = tuple[int, str, str]  # its line, its major word, and the rest
_STATEMENT = re.compile(r"(?:N?\d+\s+)?([A-Z][A-Z_-]*(?: PATH)?)?\s*/?(.*)")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]?\d+)?")
_TEXT = ("PPRINT", "PARTNO", "REMARK", "INSERT")
_NOT_FOLLOWED = set(
    """TLON TLLFT TLRGT RETRCT HELICAL NURBS CIRCUL ARC CALL MACRO JUMPTO LOOPST COPY TRACUT TRANS ORIGIN ROTABL ROTHED
    ROTATE""".split()
)
_SURELY_MM = 30.0  # a smaller part could as well be in inches
_OFF_CIRCLE = 1e-4  # metres by which an arc's ends may differ in radius


def read_apt(text: str, options: Options) -> Points:
    if len(text) > 10**7:
        check_count(text.count("GOTO"))
    statements = list(_statements(text))
    unit, notes = _unit(statements, options)
    # NX's arcs run clockwise about their axis vector, and everyone else's anticlockwise.
    sense = -1 if any(word in ("TOOL PATH", "MSYS") for _, word, _ in statements) else 1
    path = _Toolpath(LENGTHS[unit], sense).follow(statements)
    if path.smooth_arcs < 0:
        path = _Toolpath(LENGTHS[unit], -sense).follow(statements)
        notes.append(
            f"arcs are taken to run {'anti' * (sense < 0)}clockwise about their axis vector: the other way, "
            "they would double back on the moves before them"
        )
    if not path.lines:
        raise InputError("; ".join(["holds no GOTO that can be followed", *path.remarks.texts()[:3]]))
    places = np.concatenate(path.places)
    return Points(
        poses=frame(places[:, :3], facing(places[:, 3:])),
        segments=segments_from(path.joined),
        names=tuple(f"line {line}" for line in path.lines),
        spin_free=True,
        notes=(*notes, axis_note(options), *path.remarks.with_warning()),
    )


def _statements(text: str) -> Iterator[Statement]:
    """`$$` begins a comment, and a single `$` continues a statement on the next line."""
    parts: list[str] = []
    for number, line in enumerate(split_lines(text.upper().replace("\u2212", "-")), 1):
        code, continued, _ = line.partition("$$")[0].strip().partition("$")
        parts.append(code)
        if continued and not code.startswith(_TEXT) and len(parts) < 100:
            continue
        word, rest = _STATEMENT.match("".join(parts)).groups("")  # type: ignore[union-attr]
        if word or rest:
            yield number - len(parts) + 1, word, rest
        parts.clear()
    if parts:
        raise InputError("the last statement is continued with $, but the file ends")


def _unit(statements: list[Statement], options: Options) -> tuple[str, list[str]]:
    stated: set[str | None] = set()
    feeds: set[str] = set()
    for line, word, rest in statements:
        if word in ("UNITS", "UNIT"):
            stated.add(unit_named(rest.split(",")[0].strip(), LENGTHS))
            if None in stated or len(stated) > 1:
                raise InputError(f"line {line}: the unit {reprlib.repr(rest)} is unknown, or not the one before")
        elif word in ("FEDRAT", "CYCLE"):
            feeds.update("mm" if feed == "MM" else "in" for feed in re.findall(r"\b(MM|I)P[MR]\b", rest))
    unit = agreed(stated.pop() if stated else None, options.unit, "unit")
    if unit:
        return unit, []
    if len(feeds) == 1:
        unit = feeds.pop()
        return unit, [f"no unit is stated: assumed {unit}, as in the feed rates"]
    targets = [_NUMBER.findall(rest)[:3] for _, word, rest in statements if word == "GOTO"]
    places = np.array([target for target in targets if len(target) == 3], float)
    size = size_of(np.clip(places, -1e12, 1e12)) if len(places) else np.inf
    if size < _SURELY_MM:
        raise InputError(
            f"no unit is stated, and a part {size:.4g} across could be in mm or in inches; "
            f"give {asking_for('unit', 'mm', 'in')}"
        )
    return "mm", [f"no unit is stated: assumed mm, which makes the part {size:.4g} mm across"]


def _numbers(text: str, counts: range | tuple[int, ...], alone: bool = False) -> list[float]:
    """The numbers that a statement's arguments begin with, or consist of if they must stand `alone`."""
    cells = [cell.strip() for cell in text.split(",")]
    count = next((at for at, cell in enumerate(cells) if not _NUMBER.fullmatch(cell)), len(cells))
    numbers = [float(cell) for cell in cells[:count]]
    if count not in counts or (alone and any(cells[count:])) or max(map(abs, numbers)) > 1e10:
        expected = " or ".join(map(str, counts)) if isinstance(counts, tuple) else f"at least {counts[0]}"
        raise InputError(f"expected {expected} numbers of a sensible size, got {reprlib.repr(text.strip())}")
    return numbers


def _direction(vector: list[float] | Array) -> Array:
    length = math.hypot(*vector)
    if length < 1e-6:
        raise InputError("a direction vector is zero")
    return np.array(vector) / length


@dataclass
class _Toolpath:
    """The cutter's moves, in metres and in the coordinates of the first operation."""

    metres: float
    sense: int  # 1 where arcs turn right-handedly about their axis vector, else -1
    places: list[Array] = field(default_factory=list)  # tip, then tool axis
    joined: list[bool] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    remarks: LineNotes = field(default_factory=LineNotes)
    smooth_arcs: int = 0  # arcs that carry on from the move before, less those that double back
    line: int = 0
    tip: Array | None = None
    tip_before: Array | None = None
    axis: Array = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))
    on_path: bool = False  # whether a feed move from here continues a path
    arc: tuple[Array, Array, float] | None = None  # for the next GOTO: centre, axis, and whole turns or a sweep
    tangent: Array | None = None  # from INDIRV
    depth: float | None = None  # while a drilling cycle is on
    T_model_first: Array | None = None
    T_first_now: Array | None = None

    def follow(self, statements: list[Statement]) -> _Toolpath:
        rapid, previous, tools = False, "", set()
        for self.line, word, rest in statements:
            try:
                if word in ("GOTO", "FROM", "GODLTA") or (not word and previous == "GOTO"):
                    self.go(word, rest, rapid or word == "FROM")
                    rapid = False
                elif word == "RAPID":
                    rapid = True
                elif word in ("LOADTL", "LOAD"):
                    tools.add(tuple(_NUMBER.findall(rest)[:1]))
                    self.on_path = False
                    if len(tools) > 1:
                        self.remarks.add(self.line, "the tool is changed, but every point is placed for the job's one")
                else:
                    self.obey(word, rest)
            except InputError as error:
                raise InputError(f"line {self.line}: {error}") from None
            previous = word or previous
        if self.arc:
            raise InputError("the last arc has no GOTO to end it")
        return self

    def obey(self, word: str, rest: str) -> None:
        if word in ("CIRCLE", "MOVARC"):
            numbers = _numbers(rest, range(6, 99))
            times = re.search(r"TIMES\s*,\s*(\d{1,4})\b", rest)
            turns = max(int(times[1]) - 1, 0) if times else 0
            self.arc = np.array(numbers[:3]) * self.metres, self.sense * _direction(numbers[3:6]), turns
        elif word == "INDIRV":
            self.tangent = _direction(_numbers(rest, (3,)))
        elif word == "TLON" and (arc := re.search(r"GOFWD.*?CIRCLE\s*/([^)]*)\)(.*?)LINE\s*/([^)]*)\)", rest[:500])):
            self.go_round(_numbers(arc[1], (4,)), _numbers(arc[3], (6,)))
        elif word == "TLAXIS":
            self.axis = _direction(_numbers(rest, (3,)))
        elif word == "CYCLE":
            self.cycle(rest)
        elif word == "MSYS":
            self.change_coordinates(np.array(_numbers(rest, (9,))))
        elif word in ("TOOL PATH", "END-OF-PATH"):
            self.on_path = False
        elif word == "CSYS" and [float(n) for n in _NUMBER.findall(rest)] != np.eye(4)[:3].ravel().tolist():
            self.remarks.add(self.line, "CSYS is not applied: the GOTOs after it are taken in the same coordinates")
        elif word == "CUTCOM" and re.search("LEFT|RIGHT", rest):
            self.remarks.add(self.line, "cutter compensation is not applied")
        elif word in _NOT_FOLLOWED or not word or word.startswith("GO") or ("GOTO" in rest and word not in _TEXT):
            self.skip(f"{word[:20] or 'this statement'} is not followed")

    def skip(self, remark: str) -> None:
        self.remarks.left_out(self.line, remark)
        self.tip, self.on_path, self.arc = None, False, None

    def go(self, word: str, rest: str, rapid: bool) -> None:
        if re.fullmatch(r"\s*(?:[A-Z]\w*|\(.*)\s*", rest):
            return self.skip(f"{word} to a named or computed point is not followed")
        counts = (1, 3) if word == "GODLTA" else (3, 6, 9, 12)  # the contact point and normal may follow
        numbers = _numbers(rest, counts, alone=True)
        end = np.array(numbers[:3]) * self.metres
        if word == "GODLTA":
            if self.tip is None:
                return self.skip("GODLTA from an unknown place is not followed")
            end = self.tip + (end if len(numbers) == 3 else end * self.axis)
        axis = _direction(numbers[3:6]) if len(numbers) > 3 else self.axis
        if self.arc:
            self.sweep(*self.arc, end, axis)
        self.axis, self.arc = axis, None
        self.add_one(end, axis, not rapid and self.depth is None)
        if self.depth:
            self.add_one(end - self.depth * axis, axis, True)
            self.tip = end
        self.on_path = self.depth is None
        return None

    def add(self, places: Array, joined: bool) -> None:
        """Add the tips and tool axes (N, 6) of one move."""
        if not len(places):
            return
        check_count(len(self.lines) + len(places))
        self.joined += [joined and self.on_path] + [True] * (len(places) - 1)
        self.lines += [self.line] * len(places)
        self.tip_before = places[-2, :3] if len(places) > 1 else self.tip
        self.tip, self.on_path, T = places[-1, :3], True, self.T_first_now
        self.places.append(places if T is None else np.hstack([apply(T, places[:, :3]), places[:, 3:] @ T[:3, :3].T]))

    def add_one(self, tip: Array, axis: Array, joined: bool) -> None:
        self.add(np.concatenate((tip, axis))[None], joined)

    def sweep(self, centre: Array, about: Array, turns: float, end: Array, end_axis: Array) -> None:
        """Add the points inside an arc or helix that ends at `end`."""
        if self.tip is None:
            return self.skip("an arc from an unknown place is not followed")
        arc = Arc(self.tip, centre, about)
        if abs(arc.radius_at(end) - arc.radius_at(arc.start)) > _OFF_CIRCLE:
            raise InputError("the arc's start and end are not on one circle about its centre")
        if self.tip_before is not None:
            ahead, heading = cross(about, arc.spoke(arc.start)), arc.start - self.tip_before
            along, aligned = ahead @ heading, 0.999 * math.hypot(*ahead) * math.hypot(*heading)
            self.smooth_arcs += int(along > aligned) - int(along < -aligned)
        angles = arc.steps(0, arc.angle_to(end) + turns * TURN)
        shares, tips = angles[:, None] / angles[-1], arc.at(angles)
        tips += shares * (end - tips[-1])  # a helix's rise, and the rounding of the radius
        axes = self.axis + shares * (end_axis - self.axis)
        if np.abs(axes).max(1).min() < 1e-6:
            raise InputError("the tool axis turns right round within one arc")
        self.add(np.hstack([tips, axes])[:-1], True)
        return None

    def go_round(self, circle: list[float], line: list[float]) -> None:
        """CATIA's arc: the centre, a line from it to the end, and the tangent from the INDIRV before."""
        if self.tip is None or self.tangent is None:
            return self.skip("an arc with no known start and INDIRV is not followed")
        centre, end = np.array(circle[:3]) * self.metres, np.array(line[3:]) * self.metres
        smooth_arcs = self.smooth_arcs  # its sense is stated, and so says nothing about CIRCLE's
        self.sweep(centre, _direction(cross(_direction((self.tip - centre) * 1e3), self.tangent)), 0, end, self.axis)
        self.add_one(end, self.axis, True)
        self.smooth_arcs, self.tangent = smooth_arcs, None
        return None

    def cycle(self, rest: str) -> None:
        """Each GOTO of a cycle is a hole, fed to its depth along the tool axis."""
        depth = re.search(rf"(?:FEDTO|DEPTH)\s*,\s*({_NUMBER.pattern})", rest)
        self.on_path = False
        if re.match(r"\s*(OFF|NOMORE|INIT)", rest):
            self.depth = None
        elif depth:
            self.depth = abs(_numbers(depth[1], (1,))[0]) * self.metres
        elif not (re.match(r"\s*ON\b", rest) and self.depth):
            self.depth = 0.0
            self.remarks.left_out(
                self.line, "the cycle's depth is not understood: only the tops of its holes are placed"
            )

    def change_coordinates(self, numbers: Array) -> None:
        """NX's MSYS: the origin, x and y of the coordinates that follow, in the model."""
        x = _direction(numbers[3:6])
        z = _direction(cross(x, numbers[6:]))
        T_model_now = frame(numbers[:3] * self.metres, np.column_stack([x, cross(z, x), z]))
        if self.T_model_first is None or not self.lines:
            self.T_model_first = T_model_now
        T = invert(self.T_model_first) @ T_model_now
        self.T_first_now = None if np.allclose(T, np.eye(4), rtol=0, atol=1e-9) else T
        self.tip, self.on_path, self.axis = None, False, np.array([0.0, 0.0, 1.0])
        if self.T_first_now is not None:
            self.remarks.add(self.line, "MSYS changes: the points after it are converted to the first coordinates")
