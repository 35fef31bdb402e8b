"""The variables of a KRL program, as far as they are known without running it."""

from __future__ import annotations

import re
from functools import reduce
from typing import Any

import numpy as np

from ..poses import pose_to_pendant
from .krl_syntax import (
    COMPONENTS,
    NAME,
    NULL_FRAME,
    NUMBER,
    Aggregate,
    NotFollowed,
    frame_of,
    parse_aggregate,
    split_outside_brackets,
)

_VARIABLE = re.compile(rf"({NAME})(?:\[([^\]]*)\])?(?:\.({NAME}))?")
_ASSIGNMENT = re.compile(
    rf"(?:(?:DECL|GLOBAL|CONST) )*(?:{NAME} )?({NAME} ?(?:\[[^\]]*\])?(?:\.{NAME})?) ?=(?!=) ?(.*)"
)
_INLINE_FRAME = re.compile(r"S(?:TOOL2?|BASE|IPO_MODE) ?\((.*)\)")
SETTINGS = ("$BASE", "$TOOL")


class Memory:
    """Values by name. A frame that is set to something unknown, such as `BASE_DATA[1]`, holds that name as text."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = dict.fromkeys(("$NULLFRAME", "$WORLD", "$ROBROOT", *SETTINGS), NULL_FRAME)

    def evaluate(self, text: str) -> Any:
        """A number, a word or an aggregate, also through the geometric operator `:`."""
        if text.startswith("{") and text.find("}") == len(text) - 1:
            return parse_aggregate(text)
        parts = split_outside_brackets(text, ":")
        if len(parts) > 1:
            return pose_to_pendant(reduce(np.matmul, (frame_of(self.aggregate(part)) for part in parts)))
        if text.startswith("{"):
            return parse_aggregate(text)
        if re.fullmatch(NUMBER, text.replace(" ", "")) and abs(number := float(text.replace(" ", ""))) < 1e10:
            return number
        if re.fullmatch(r"#\w+", text):
            return text
        name, component = self.resolve(text)
        value = self.values.get(name)
        if component:
            value = value.get(component) if isinstance(value, dict) else None
        if value is None:
            raise NotFollowed("its position is computed, or is not declared in this program or its .dat")
        return value

    def aggregate(self, text: str) -> Aggregate:
        value = self.evaluate(text)
        if not isinstance(value, dict):
            raise NotFollowed("its position is computed")
        return value

    def resolve(self, text: str) -> tuple[str, str | None]:
        """A variable's name with its indices worked out, and the component meant, if any."""
        variable = _VARIABLE.fullmatch(text.replace(" ", ""))
        if not variable:
            raise NotFollowed("its position is computed")
        name, indices, component = variable.groups()
        if indices is not None:
            values = [float(i) if re.fullmatch(r"\d{1,9}", i) else self.values.get(i) for i in indices.split(",")]
            if not all(isinstance(value, float) for value in values):
                raise NotFollowed("its position is computed")
            name += f"[{','.join(f'{value:.0f}' for value in values)}]"
        return name, component

    def assign(self, code: str, line: int) -> str | None:
        """Carry out a statement if it is an assignment or a declaration with a value; gives the variable's name."""
        assignment = _ASSIGNMENT.fullmatch(code)
        if not assignment:
            return None
        target, text = assignment.groups()
        try:
            name, component = self.resolve(target)
        except NotFollowed:  # any element may be meant
            self.forget(re.split(r"[ \[]", target)[0], line)
            return target
        if inline := _INLINE_FRAME.fullmatch(text):
            self.use_frame_data(inline[1].partition(".")[0].strip(), line, only=name)
            return name
        try:
            value = self.evaluate(text)
        except NotFollowed:
            value = None
        old = self.values.get(name)
        if component:
            value = {component: value}
        if isinstance(value, dict) and (isinstance(old, dict) or name in self.values):
            # What an aggregate leaves out keeps its value, or stays unknown.
            value = {**(old if isinstance(old, dict) else dict.fromkeys(COMPONENTS)), **value}
        if name in SETTINGS and not (isinstance(value, dict) and _is_whole(value)):
            value = text if re.fullmatch(r"(BASE|TOOL)_DATA\[\d+\]", text) else f"the {name} set in line {line}"
        self.values[name] = value
        return name

    def forget(self, name: str, line: int) -> None:
        """Mark a variable, or every element of an array, as unknown."""
        for known in [name] if name in self.values else [key for key in self.values if key.startswith(name + "[")]:
            if known not in ("$NULLFRAME", "$WORLD", "$ROBROOT"):
                self.values[known] = f"the {known} that holds at line {line}" if known in SETTINGS else None

    def select(self, setting: str, number: object, line: int) -> None:
        """Set `$BASE` or `$TOOL` to the controller's frame of that number."""
        if not isinstance(number, float):
            self.values[setting] = f"the {setting} chosen in line {line}"
            return
        name = f"{setting[1:]}_DATA[{number:.0f}]"
        stored = self.values.get(name)
        known = isinstance(stored, dict) and _is_whole(stored)
        self.values[setting] = NULL_FRAME if number == 0 else stored if known else name

    def use_frame_data(self, name: str, line: int, only: str | None = None) -> None:
        """Take base, tool and interpolation mode from an inline form's FDAT."""
        data = self.values.get(name)
        data = data if isinstance(data, dict) else {}
        for setting in SETTINGS:
            if only in (None, setting):
                self.select(setting, data.get(f"{setting[1:]}_NO"), line)
        if only in (None, "$IPO_MODE"):
            self.values["$IPO_MODE"] = data.get("IPO_FRAME")


def _is_whole(value: Aggregate) -> bool:
    return all(isinstance(value.get(name), float) for name in COMPONENTS)
