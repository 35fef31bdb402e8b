"""KRL's motion statements, and the points that they make in one base and for one tool."""

from __future__ import annotations

import re
from collections import Counter
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...frames import Array, between, invert
from ..poses import from_xyzabc, pose_to_pendant, to_xyzabc
from .geometry import Arc
from .krl_memory import SETTINGS, Memory
from .krl_syntax import (
    COMPONENTS,
    NULL_FRAME,
    Aggregate,
    NotFollowed,
    Statement,
    frame_of,
    split_outside_brackets,
)
from .model import LineNotes, Points, check_count, segments_from

MOTION = re.compile(r"(S?PTP|S?LIN|S?CIRC|SPL)(_REL)?(?![\w$\[.])(?! ?=) ?(.*)")
Frame = tuple[float, ...] | str  # a base or a tool: its X, Y, Z, A, B, C, or its name where they are not known
_MODIFIERS = re.compile(r" ?(?<![\w$])(?:C_(?:PTP|DIS|VEL|ORI|SPL)|#BASE|#TOOL)\b")
_six = itemgetter(*COMPONENTS)
_KNOWN = {*COMPONENTS, "S", "T", "E1", "E2", "E3", "E4", "E5", "E6"}
_AXES = ("A1", "A2", "A3", "A4", "A5", "A6")


class _Target(NamedTuple):
    values: tuple[float, ...]  # X, Y, Z, A, B, C
    frames: tuple[Frame, ...]  # base and tool
    joined: bool
    name: str
    line: int


class Moves:
    """Collects the targets of a program's moves. The robot's place is `$POS_ACT`, or None where it is not known."""

    def __init__(self, memory: Memory, remarks: LineNotes) -> None:
        self.memory, self.remarks = memory, remarks
        self.targets: list[_Target] = []
        self.external_axes: set[tuple[Any, ...]] = set()

    def lose_track(self) -> None:
        self.memory.values["$POS_ACT"] = None

    def run(self, statement: Statement, kind: str, relative: bool, arguments: str) -> None:
        """Follow one move, or say by its line why that cannot be done."""
        if arguments in ("$AXIS_ACT", "$POS_ACT", "$AXIS_ACT_MEAS"):  # the usual way to stay put
            return
        try:
            self._run(statement, kind, relative, arguments)
        except NotFollowed as reason:
            self.remarks.left_out(statement.line, f"move left out: {reason}")
            self.lose_track()

    def _run(self, statement: Statement, kind: str, relative: bool, arguments: str) -> None:
        texts = [arguments]
        if "CIRC" in kind or not arguments.endswith("}"):
            texts = split_outside_brackets(_MODIFIERS.sub("", arguments), ",")
        angle = texts.pop()[2:].strip() if len(texts) == 3 and texts[2].startswith("CA") else None
        if len(texts) != (2 if "CIRC" in kind else 1):
            raise NotFollowed("it is not well formed")
        if self.memory.values.get("$IPO_MODE") == "#TCP":
            raise NotFollowed("the robot carries the part past a fixed tool")
        here = self._here()
        ends = [self._complete(self.memory.aggregate(text), here, relative, "#TOOL" in arguments) for text in texts]
        name = re.sub(r"^point \d+(: |$)", "", statement.comment) or f"line {statement.line}"
        if re.fullmatch(r"[\w\[\]]+", texts[-1]):
            name = texts[-1]
        if "CIRC" in kind:
            self._circle(here, ends[0], ends[1], angle, name, statement.line)
        else:
            self.add(ends[0], "PTP" not in kind and here is not None, name, statement.line)
        if kind == "SPL":
            self.remarks.add(statement.line, "the spline is followed by straight moves between its points")

    def _frames(self) -> tuple[Frame, ...]:
        base, tool = self.memory.values["$BASE"], self.memory.values["$TOOL"]
        return base if isinstance(base, str) else _six(base), tool if isinstance(tool, str) else _six(tool)

    def _here(self) -> Aggregate | None:
        """The robot's place in the base and for the tool that hold now."""
        here = self.memory.values.get("$POS_ACT")
        if not isinstance(here, dict) or not self.targets:
            return None
        if self.targets[-1].frames == self._frames():
            return here
        change = _change(self.targets[-1].frames, self._frames())
        return change and pose_to_pendant(change[0] @ frame_of(here) @ change[1])

    def _complete(self, given: Aggregate, here: Aggregate | None, relative: bool, in_tool: bool) -> Aggregate:
        """A target with all six components: those left out keep the value that they have now."""
        if not given.keys().isdisjoint(_AXES):
            raise NotFollowed("its target is given by axis angles, which do not move with the part")
        if not given.keys() <= _KNOWN:
            raise NotFollowed("its aggregate is not well formed")
        stated = {name: given[name] for name in COMPONENTS if name in given}
        if not stated or not all(isinstance(value, float) for value in stated.values()):
            raise NotFollowed("its position is computed" if stated else "its target has no X, Y, Z, A, B or C")
        if "E1" in given:
            self.external_axes.add(tuple(given.get(f"E{axis}") or 0.0 for axis in range(1, 7)))
        if len(stated) == 6 and not relative:
            return stated
        if here is None:
            raise NotFollowed("it is relative or partial, and the position before it is not known")
        if not relative:
            return {**here, **stated}
        T, offset = frame_of(here), frame_of(stated)
        if in_tool:
            return pose_to_pendant(T @ offset)
        T[:3, :3], T[:3, 3] = offset[:3, :3] @ T[:3, :3], offset[:3, 3] + T[:3, 3]
        return pose_to_pendant(T)

    def _circle(
        self, here: Aggregate | None, via: Aggregate, end: Aggregate, angle: str | None, name: str, line: int
    ) -> None:
        """The auxiliary point only shapes the arc; the orientation turns evenly from the start to the end."""
        if here is None:
            self.remarks.left_out(
                line, "arc left out, since its start is not known" + "; its end is placed" * (not angle)
            )
            return self.lose_track() if angle else self.add(end, False, name, line)
        T_start, T_via, T_end = map(frame_of, (here, via, end))
        arc = Arc.through(T_start[:3, 3], T_via[:3, 3], T_end[:3, 3])
        if arc is None:
            raise NotFollowed("the three points of its arc lie on a line")
        middle = arc.angle_to(T_via[:3, 3])
        degrees = self.memory.evaluate(angle) if angle else np.degrees(arc.angle_to(T_end[:3, 3]))
        if not isinstance(degrees, float) or not 0 < abs(degrees) <= 36_000:
            raise NotFollowed("its angle CA is computed, zero or too large")
        sweep = np.radians(degrees)
        passes = middle < sweep - 1e-6
        angles = np.append(arc.steps(0, middle), arc.steps(middle, sweep)) if passes else arc.steps(0, sweep)
        poses = between(T_start[None], T_end[None], angles / sweep)
        poses[:, :3, 3] = arc.at(angles)
        frames, inner_name = self._frames(), f"arc to {name}"
        self.targets += [_Target(tuple(row), frames, True, inner_name, line) for row in to_xyzabc(poses[:-1]).tolist()]
        return self.add(pose_to_pendant(poses[-1]) if angle else end, True, name, line)

    def add(self, target: Aggregate, joined: bool, name: str, line: int) -> None:
        check_count(len(self.targets) + 1)
        self.targets.append(_Target(_six(target), self._frames(), joined, name, line))
        self.memory.values["$POS_ACT"] = target

    def points(self) -> Points:
        """The targets in the base and for the tool that most of them use."""
        if not self.targets:
            raise InputError("; ".join(["holds no Cartesian target that can be followed", *self.remarks.texts()[:5]]))
        counts = Counter(target.frames for target in self.targets)
        [(main, _)] = counts.most_common(1)
        changes = {frames: _change(frames, main) for frames in counts}
        kept, joined, before = [], [], None
        poses = from_xyzabc(np.array([target.values for target in self.targets]))
        for at, target in enumerate(self.targets):
            change = changes[target.frames]
            if target.frames != main:
                differing = " and ".join(
                    _spell(*three) for three in zip(SETTINGS, target.frames, main) if three[1] != three[2]
                )
                if change:
                    poses[at] = change[0] @ poses[at] @ change[1]
                    self.remarks.add(target.line, f"converted from {differing}")
                else:
                    self.remarks.left_out(
                        target.line, f"move left out: it uses {differing}, and they cannot be related"
                    )
            if change:
                kept.append(at)
                joined.append(target.joined and before is not None)
            before = change
        tool = main[1]
        notes = self.remarks.with_warning()
        if isinstance(tool, str):
            notes.append(f"the program's tool is {tool}, whose value is not in its files: give it as the job's `tool`")
        if len(self.external_axes) > 1:
            notes.append("the external axes E1 to E6 move in this program, but are taken to stand still")
        return Points(
            poses=poses[kept],
            segments=segments_from(joined),
            names=tuple(self.targets[at].name for at in kept),
            tool=None if isinstance(tool, str) or not any(tool) else from_xyzabc(np.array(tool)),
            notes=tuple(notes),
        )


def _change(old: tuple[Frame, ...], new: tuple[Frame, ...]) -> tuple[Array, Array] | None:
    """The frames before and after a pose that restate it in another base and tool, with the flange unmoved."""
    steps = []
    for before, after in zip(old, new):
        if before == after:
            steps.append(frame_of(NULL_FRAME))
        elif isinstance(before, str) or isinstance(after, str):
            return None
        else:
            steps.append(invert(from_xyzabc(np.array(after))) @ from_xyzabc(np.array(before)))
    return steps[0], invert(steps[1])


def _spell(setting: str, used: Frame, main: Frame) -> str:
    def name(frame: Frame) -> str:
        if isinstance(frame, str):
            return frame
        return "{" + ", ".join(f"{part} {value:g}" for part, value in zip(COMPONENTS, frame)) + "}"

    return f"{setting} = {name(used)} where most points use {name(main)}"
