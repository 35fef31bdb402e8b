"""Lengths and angles as files state them, turned into metres and radians."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from .. import checks
from ..errors import InputError
from ..frames import TURN

LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
ANGLES = {"rad": 1.0, "deg": math.pi / 180}
UNIT_KEYS = ("unit", "angle_unit")

_SPELLINGS = {
    "°": "deg",
    "inch": "in",
    "inches": "in",
    "zoll": "in",
    **{word + plural: word[:3] for word in ("degree", "radian") for plural in ("", "s")},
    **{
        prefix + metre: prefix[:1] + "m"
        for prefix in ("", "centi", "milli")
        for metre in ("metre", "metres", "meter", "meters")
    },
}
_MOST_NAMED = 6
_QUANTITY = re.compile(r"\s*([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*([a-z°]*)\s*", re.I)


@dataclass(frozen=True)
class Units:
    """What bare numbers mean. None stands for not stated, which is metres and radians.

    A single value may carry its own unit, as in `150 mm` or `30 deg`.
    """

    unit: str | None = None
    angle_unit: str | None = None
    # By field, the bare numbers that were read as radians although they look like degrees.
    doubtful: dict[str, float] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any], outer: Units | None = None) -> Units:
        """From the keys `unit` and `angle_unit`; one left out is as in `outer`."""
        outer = outer or cls()
        unit, angle_unit = (
            _unit_name(mapping[key], key, table) if mapping.get(key) is not None else getattr(outer, key)
            for key, table in zip(UNIT_KEYS, (LENGTHS, ANGLES))
        )
        return cls(unit, angle_unit, outer.doubtful)

    @property
    def metres(self) -> float:
        """The size of the unit of length."""
        return LENGTHS[self.unit or "m"]

    @property
    def radians(self) -> float:
        """The size of the unit of angle."""
        return ANGLES[self.angle_unit or "rad"]

    def length(self, value: object, field: str) -> float:
        """A length in metres."""
        number, unit = quantity(value, field, LENGTHS)
        return number * (LENGTHS[unit] if unit else self.metres)

    def angle(self, value: object, field: str) -> float:
        """An angle in radians. More than two turns in unstated radians is taken for a slip, and refused."""
        number, unit = quantity(value, field, ANGLES)
        if not unit and not self.angle_unit and abs(number) > 2 * TURN + 0.01:
            raise InputError(
                f"{field}: {number:g} would be radians, more than two turns; "
                f"write '{number:g} deg', or state angle_unit: deg (or rad)"
            )
        if not unit and not self.angle_unit and abs(number) >= 2 and number.is_integer():
            self.doubtful[field] = number
        return number * (ANGLES[unit] if unit else self.radians)

    def notes(self, in_file: bool = True) -> tuple[str, ...]:
        """A note on the angles so far that may have been meant as degrees, if there were any."""
        if not self.doubtful:
            return ()
        named = list(islice(self.doubtful.items(), _MOST_NAMED))
        listed = ", ".join(f"{field} ({number:g} is {math.degrees(number):.0f}°)" for field, number in named)
        more = f" and {len(self.doubtful) - len(named):,} more" if len(self.doubtful) > len(named) else ""
        advice = f"For degrees, write {named[0][1]:g}deg" + " or state angle_unit: deg" * in_file
        return (f"Read as radians, since no unit is stated: {listed}{more}. {advice}.",)


def quantity(value: object, field: str, table: Mapping[str, float]) -> tuple[float, str | None]:
    """A finite number, and the unit from `table` that it carries, if any."""
    match = _QUANTITY.fullmatch(value.replace("\u2212", "-")) if isinstance(value, str) else None
    if match:
        return checks.number(float(match[1]), field), _unit_name(match[2], field, table) if match[2] else None
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[0-9]+,[0-9]+\s*[a-z°]*", value):
        raise InputError(f"{field}: expected a number, got {reprlib.repr(value)}; write a decimal point, not a comma")
    return checks.number(value, field), None


def interval(value: object, field: str, convert: Callable[[object, str], float]) -> tuple[float, float]:
    """The ends of a number, a `[low, high]` or `free`, each through `convert`. An end may be infinite."""
    if isinstance(value, (list, tuple)) and len(value) == 2:
        value = [end if isinstance(end, float) and math.isinf(end) else convert(end, field) for end in value]
    elif isinstance(value, str) and value.strip().lower() == "free":
        value = "free"
    elif isinstance(value, (int, float)) or (isinstance(value, str) and re.search("[0-9]", value)):
        value = convert(value, field)
    return checks.interval(value, field)


def _unit_name(value: object, field: str, table: Mapping[str, float]) -> str:
    if isinstance(value, str):
        word = value.strip().lower()
        value = _SPELLINGS.get(word, word)
    return checks.one_of(value, field, table, "unit")
