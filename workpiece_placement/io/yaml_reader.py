"""Values from PyYAML's stream of events.

PyYAML's own loaders recurse without bound, keep the last of two equal keys, and follow YAML 1.1,
where `1e-3` is text, `010` is 8 and `no` is false. Building from events avoids all three, counts
what aliases expand to, and is several times quicker. Plain values follow YAML 1.2.
"""

from __future__ import annotations

import re
import reprlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from ..errors import InputError
from ..limits import MAX_NESTING, MAX_POSES, MAX_VALUES

_WORDS = {
    spelling: value
    for word, value in {"": None, "~": None, "null": None, "true": True, "false": False}.items()
    for spelling in (word, word.title(), word.upper())
}
_NUMBER = re.compile(
    r"(?P<whole>[-+]?[0-9]{1,100})|(?P<real>[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?)|[-+]?\.(inf|nan)", re.I
)
_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{kind}" for kind in ["map", "seq", "str", "int", "float", "bool", "null"]),
}


@dataclass(frozen=True)
class _Anchored:
    value: Any
    size: int  # values, with aliases written out
    height: int  # levels


def yaml_documents(text: str) -> list[Any]:
    """The documents of a YAML text that are not empty."""
    try:
        # Text pasted from a web page or a mail is indented with no-break spaces.
        events = yaml.parse(text.replace("\xa0", " "), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        return _Builder(events).documents()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line, column = (mark.line, mark.column) if mark else (0, 0)
        tabs = re.search(r"^ *\t", text, re.M)
        advice = "; indent with spaces, not tabs" if tabs else ""
        raise InputError(f"line {line + 1}, column {column + 1}: not valid YAML: {error.problem}{advice}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, _Anchored] = {}
        self.size = 0
        self.deepest = 0  # within the value being built

    def documents(self) -> list[Any]:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        documents = (self.value(next(self.events), 0) for _ in starts)
        return [document for document in documents if document is not None]

    def value(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self.alias(event, depth)
        if event.tag not in _PLAIN_TAGS:
            raise _refusal(event, f"the tag {reprlib.repr(event.tag)} is not supported; write plain values")
        size, deepest = self.size, self.deepest
        self.deepest = depth
        self.grow(event, 1, depth)
        if kind is yaml.ScalarEvent:
            value = _scalar(event)
        else:
            value = self.mapping(depth + 1) if kind is yaml.MappingStartEvent else self.sequence(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(value, self.size - size, self.deepest - depth)
        self.deepest = max(self.deepest, deepest)
        return value

    def alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            raise _refusal(event, f"the alias *{event.anchor[:50]} refers to nothing that is complete before it")
        anchored = self.anchors[event.anchor]
        self.deepest = max(self.deepest, depth + anchored.height)
        self.grow(event, anchored.size, self.deepest)
        return anchored.value

    def grow(self, event: Any, size: int, depth: int) -> None:
        self.size += size
        if self.size > MAX_VALUES:
            raise _refusal(event, f"with its aliases written out, the file passes the limit of {MAX_VALUES:,} values")
        if depth > MAX_NESTING:
            raise _refusal(event, f"is nested deeper than the limit of {MAX_NESTING} levels")

    def sequence(self, depth: int) -> list[Any]:
        items: list[Any] = []
        while type(event := next(self.events)) is not yaml.SequenceEndEvent:
            if len(items) == MAX_POSES:
                raise _refusal(event, f"a list is longer than the limit of {MAX_POSES:,}")
            items.append(self.value(event, depth))
        return items

    def mapping(self, depth: int) -> dict[str, Any]:
        items: dict[str, Any] = {}
        while type(event := next(self.events)) is not yaml.MappingEndEvent:
            if type(event) is not yaml.ScalarEvent:
                raise _refusal(event, "a key must be plain text")
            key = sys.intern(event.value)
            if key in items:
                raise _refusal(event, f"the key {reprlib.repr(key)} is given twice")
            items[key] = self.value(next(self.events), depth)
        if "<<" not in items:
            return items
        merged = items.pop("<<")
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise _refusal(event, "<< can only merge mappings")
            for key, value in defaults.items():
                items.setdefault(key, value)
        return items


def _scalar(event: Any) -> Any:
    text = event.value
    if event.tag.endswith(("str", "!")) if event.tag else event.style:
        return text
    number = _NUMBER.fullmatch(text)
    if not number:
        return _WORDS.get(text, text)
    if number["whole"]:
        return int(text)
    return float(text if number["real"] else text.replace(".", ""))


def _refusal(event: Any, problem: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {problem}")
