"""KRL `.src` and `.dat`: the program is read from top to bottom, and what depends on running it is reported."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...limits import MAX_NESTING, MAX_REPEATED_STATEMENTS
from ..documents import naming
from ..text import read_text
from .krl_memory import SETTINGS, Memory
from .krl_moves import MOTION, Moves
from .krl_syntax import NAME, NotFollowed, Statement, split_outside_brackets, statements
from .model import LineNotes, Points, check_count
from .options import Options
from .scale import agreed

_DEFINITION = re.compile(rf"(?:GLOBAL )?(?:DEF|DEFFCT {NAME}(?:\[\d*\])?) ({NAME}) ?(?:\((.*)\))?")
_CALL = re.compile(rf"({NAME}) ?\((.*)\)")
_LOOPS = {"FOR": "ENDFOR", "WHILE": "ENDWHILE", "LOOP": "ENDLOOP", "REPEAT": "UNTIL"}
_BLOCKS = {**_LOOPS, "IF": "ENDIF", "SWITCH": "ENDSWITCH"}
_STILL_CALLS = re.compile(r"IR_STOPM|MSG\w*|PULSE|S?WRITE|S?READ|C(OPEN|CLOSE|READ|WRITE)|SET_CD_PARAMS|WAIT|RETURN")
_OTHER_TURNING = {"$ORI_TYPE": "#CONSTANT", "$CIRC_TYPE": "#PATH"}
_STEPS_ON = re.compile(r"\w+_REL\b|([$\w]+)\b[^= ]* ?=.*(?<![$\w])\1\b")  # such as LIN_REL, or P.X = P.X + 10
_DECLARED_NO_POINT = re.compile(r"\$|(TOOL|BASE|LOAD)_DATA\[")


def read_krl(text: str, path: Path, options: Options) -> Points:
    agreed("mm", options.unit, "unit")
    agreed("deg", options.angle_unit, "angle_unit")
    if len(text) > 10**7:
        check_count(max(text.count("\nLIN ") + text.count("\nPTP "), text.count("{X ") - 2))
    given = statements(text)
    is_data = any(s.code.startswith("DEFDAT") for s in given[:5]) or path.suffix.lower() == ".dat"
    is_data = is_data and not any(MOTION.match(statement.code) for statement in given)
    companion = _companion(path, ".src" if is_data else ".dat")
    other: list[Statement] = []
    if companion:
        with naming(companion.name):
            other = statements(read_text(companion, encoding=options.encoding))
    data, source = (given, other) if is_data else (other, given)
    if data and data[0].code.startswith("DEFDAT") and not any(s.code == "ENDDAT" for s in data):
        raise InputError("the .dat has no ENDDAT, so it may have been cut off")
    program = _Program(data, source)
    if is_data and not program.moves.targets:
        return _declared_points(data)
    points = program.moves.points()
    if is_data and companion:
        unvisited, visited = LineNotes(), set(points.names)
        for name, statement in _positions(data, Memory()):
            if name not in visited:
                unvisited.add(statement.line, "declared here, but not among the program's points")
        lead = f"read in the order of {companion.name}, whose lines the following notes name"
        return replace(points, notes=(*unvisited.texts(), lead, *points.notes))
    return points


def _companion(path: Path, suffix: str) -> Path | None:
    """The other file of a module. The controller does not tell upper from lower case."""
    wanted = (path.stem + suffix).lower()
    try:
        found = sorted(other for other in path.parent.iterdir() if other.name.lower() == wanted and other != path)
    except OSError:
        return None
    return next((other for other in found if other.is_file()), None)


def _positions(data: list[Statement], memory: Memory) -> list[tuple[str, Statement]]:
    """Carry out a .dat, and give the positions that it declares by their names."""
    positions = []
    for statement in data:
        name = memory.assign(statement.code, statement.line)
        typed = re.search(r"(?:^| )(E6POS|POS|FRAME|E6AXIS|AXIS) ", statement.code)
        element = re.search(r"\] ?= ?\{(?:\w+ ?: ?)?(?:[XYZ]|A1)\b", statement.code)
        if name and (typed or element) and not _DECLARED_NO_POINT.match(name):
            positions.append((name, statement))
    return positions


def _declared_points(data: list[Statement]) -> Points:
    """A .dat alone: its positions as lone points, in the order of their declarations."""
    memory, remarks = Memory(), LineNotes()
    moves = Moves(memory, remarks)
    for name, statement in _positions(data, memory):
        if f"F{name[1:]}" in memory.values:  # an inline form's XP1 has its base and tool in FP1
            memory.use_frame_data(f"F{name[1:]}", statement.line)
        moves.lose_track()  # a declaration takes nothing from the one above it
        moves.run(statement, "PTP", False, name)
    points = moves.points()
    return replace(points, notes=("no program moves to its positions: they are read as lone points", *points.notes))


@dataclass
class _Block:
    """An open loop or branch, which may run any number of times."""

    word: str
    line: int
    before: dict[str, Any]  # the values that variables had before the block changed them
    targets: int  # how many there were when it began
    steps_on: bool = False  # each pass starts from what the one before it left


class _Recording(dict[str, Any]):
    """Variables that tell the open blocks what they held before."""

    blocks: list[_Block]

    def __setitem__(self, name: str, value: Any) -> None:
        for block in self.blocks:
            block.before.setdefault(name, self.get(name))
        super().__setitem__(name, value)


class _Program:
    def __init__(self, data: list[Statement], source: list[Statement]) -> None:
        self.memory, self.remarks = Memory(), LineNotes()
        self.blocks: list[_Block] = []
        self.memory.values = values = _Recording(self.memory.values)
        values.blocks = self.blocks
        self.moves = Moves(self.memory, self.remarks)
        self.routines = _routines(source)
        self.calls: list[str] = []
        self.unused = set(self.routines)
        self.budget = len(source) + MAX_REPEATED_STATEMENTS
        self.before_spline: dict[str, Any] = {}
        for statement in data:
            self.memory.assign(statement.code, statement.line)
        self.call(next(iter(self.routines)))
        for name in self.routines:
            for statement in self.routines[name] if name in self.unused else ():
                if MOTION.match(statement.code):
                    self.remarks.left_out(statement.line, f"move left out: the main program does not call {name}")

    def call(self, name: str) -> None:
        self.unused.discard(name)
        self.calls.append(name)
        depth = len(self.blocks)
        for statement in self.routines[name]:
            self.budget -= 1
            if self.budget < 0:
                raise InputError(f"its subprograms repeat more than {MAX_REPEATED_STATEMENTS:,} statements")
            if statement.code == "RETURN" and len(self.blocks) == depth and statement not in self.routines[name][-2:]:
                self.remarks.add(statement.line, "RETURN is passed over: any moves after it are placed too")
            self.step(statement, depth)
        if len(self.blocks) > depth:
            raise InputError(f"line {self.blocks[-1].line}: {self.blocks[-1].word} is never closed")
        self.calls.pop()

    def step(self, statement: Statement, depth: int) -> None:
        code, line = statement.code, statement.line
        word = code.partition(" ")[0].partition("(")[0]
        if self.blocks and _STEPS_ON.match(code):
            for block in self.blocks:
                block.steps_on = True
        if motion := MOTION.match(code):
            arguments, _, settings = motion[3].partition(" WITH ")
            before = self.apply(settings, line)
            self.moves.run(statement, motion[1], bool(motion[2]), arguments)
            if "PTP" not in motion[1]:
                self.note_turning(motion[1], line)
            self.memory.values.update(before)
        elif word in ("SPLINE", "PTP_SPLINE"):
            self.before_spline = self.apply(code.partition(" WITH ")[2], line)
        elif word == "ENDSPLINE":
            self.memory.values.update(self.before_spline)
        elif word in _BLOCKS:
            if len(self.blocks) >= MAX_NESTING:
                raise InputError(f"line {line}: is nested deeper than the limit of {MAX_NESTING} levels")
            self.blocks.append(_Block(word, line, {}, len(self.moves.targets)))
            if word == "FOR":
                self.memory.forget(re.split("[ =]", code + " ")[1], line)
        elif word in (*_BLOCKS.values(), "ELSE", "CASE", "DEFAULT"):
            if len(self.blocks) == depth:
                raise InputError(f"line {line}: {word} belongs to no loop or branch")
            self.leave(word, line)
        elif word == "GOTO":
            self.remarks.add(line, "GOTO is not followed: the moves are read in the order of their lines")
            self.moves.lose_track()
        elif word in ("DEF", "DEFFCT", "GLOBAL") and (definition := _DEFINITION.match(code)):
            for parameter in re.findall(rf"({NAME})(?:\[,*\])? ?:", definition[2] or ""):
                self.memory.forget(parameter, line)
        elif not self.memory.assign(code, line):
            if call := _CALL.fullmatch(code):
                self.invoke(call[1], split_outside_brackets(call[2], ","), line)
            elif re.search(r"\{ ?[XYZ]\b|\b(?:PTP|LIN|CIRC)\b", code) and word not in ("DECL", "ENUM", "STRUC"):
                self.remarks.left_out(line, "not understood, though it may be a move")
                self.moves.lose_track()

    def apply(self, settings: str, line: int) -> dict[str, Any]:
        """Carry out the assignments after WITH. Gives the values to go back to after the move."""
        if not settings:
            return {}
        before = {name: self.memory.values.get(name) for name in (*SETTINGS, "$IPO_MODE")}
        for setting in split_outside_brackets(re.sub(r"( C_\w+)+$", "", settings), ","):
            self.memory.assign(setting, line)
        return before

    def note_turning(self, kind: str, line: int) -> None:
        data = self.memory.values.get("LDAT_ACT")
        for name, value in _OTHER_TURNING.items():
            chosen = (self.memory.values.get(name), data.get(name[1:-1]) if isinstance(data, dict) else None)
            if value in chosen and ("CIRC" in kind or name == "$ORI_TYPE"):
                self.remarks.add(
                    line, f"{name} = {value} is not followed: the tool turns evenly to the target's A, B, C"
                )

    def leave(self, word: str, line: int) -> None:
        """End a block or one of its branches. What it changed may or may not hold afterwards."""
        block, values = self.blocks[-1], self.memory.values
        for name, before in list(block.before.items()):
            if values.get(name) != before:
                self.memory.forget(name, line)
        if word in _BLOCKS.values():
            self.blocks.pop()
            if len(self.moves.targets) > block.targets:
                loop = "the loop is not followed: its moves are read once"
                branch = "the condition is not followed: the moves of every branch are placed"
                is_loop = block.word in _LOOPS
                report = self.remarks.left_out if is_loop and block.steps_on else self.remarks.add
                report(block.line, loop if is_loop else branch)

    def invoke(self, name: str, arguments: list[str], line: int) -> None:
        if name == "BAS":
            self.basic_call(arguments, line)
        elif name in self.routines and name not in self.calls and len(self.calls) < MAX_NESTING:
            self.call(name)
        elif not _STILL_CALLS.fullmatch(name):
            self.remarks.left_out(line, f"the call of {name} is not followed: any moves in it are left out")
            self.moves.lose_track()
        for argument in arguments if name != "BAS" else ():  # it may be an OUT parameter
            if argument in self.memory.values and argument not in SETTINGS:
                self.memory.forget(argument, line)

    def basic_call(self, arguments: list[str], line: int) -> None:
        """KUKA's own BAS, through which inline forms choose their base and tool."""
        if arguments[0] in ("#FRAMES", "#PTP_PARAMS", "#CP_PARAMS") and "FDAT_ACT" in self.memory.values:
            self.memory.use_frame_data("FDAT_ACT", line)
        elif arguments[0] == "#INITMOV":
            for setting in SETTINGS:
                self.memory.select(setting, 0.0, line)
        elif arguments[0] in ("#BASE", "#TOOL"):
            try:
                number = self.memory.evaluate(arguments[-1])
            except NotFollowed:
                number = None
            self.memory.select("$" + arguments[0][1:], number, line)


def _routines(source: list[Statement]) -> dict[str, list[Statement]]:
    """The statements of each routine by its name, the main program first. Bare moves count as a main program."""
    routines: dict[str, list[Statement]] = {}
    loose: list[Statement] = []
    body = loose
    for statement in source:
        if definition := _DEFINITION.match(statement.code):
            body = routines.setdefault(definition[1], [])
        body.append(statement)
        if statement.code in ("END", "ENDFCT"):
            body = loose
    if body is not loose:
        raise InputError(
            f"the routine that begins in line {body[0].line} has no END, so the file may have been cut off"
        )
    if not routines:
        return {"": loose}
    main = next(iter(routines))
    routines[main] = sorted(routines[main] + loose, key=lambda statement: statement.line)
    return routines
