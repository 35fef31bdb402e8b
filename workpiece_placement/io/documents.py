"""YAML and JSON as plain lists, mappings, numbers and text, within the limits on size and nesting."""

from __future__ import annotations

import json
import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from .. import checks
from ..errors import InputError
from ..limits import MAX_COLLECTIONS, MAX_NESTING, MAX_POSES, MAX_VALUES, MAX_YAML_BYTES

_RETRY_AS_YAML = 2**20  # characters up to which broken JSON may be YAML in flow style
_TOO_DEEP = f"is nested deeper than the limit of {MAX_NESTING} levels"


def parse_document(text: str, source: str) -> Any:
    """The one document of a YAML or JSON text. `source` names it in messages."""
    documents = parse_documents(text, source)
    if len(documents) != 1:
        problem = f"holds {len(documents)} YAML documents, not one" if documents else "is empty"
        raise InputError(f"{source}: {problem}")
    return documents[0]


def parse_documents(text: str, source: str) -> list[Any]:
    """Every document that is not empty. YAML separates them by `---`, as `ros2 topic echo` does."""
    with naming(source):
        _check_size(text)
        meant_as_json = source.lower().endswith(".json")
        if not meant_as_json and not re.match(r"\s*[\[{]", text):
            return _from_yaml(text)
        try:
            return [_shallow(json.loads(text, object_pairs_hook=_without_duplicates))]
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
        except json.JSONDecodeError as error:
            broken = InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}")
        except InputError:
            raise
        except ValueError:
            raise InputError("holds a number with too many digits") from None
        if meant_as_json and len(text) > _RETRY_AS_YAML:
            raise broken
        try:
            return _from_yaml(text)
        except InputError as error:
            raise (broken if meant_as_json and "not valid YAML" in str(error) else error) from None


def mapping_of(value: object, field: str, keys: Iterable[str], required: Iterable[str] = ()) -> Mapping[str, Any]:
    """A mapping with none but the given keys; the error for another suggests the nearest."""
    keys = list(keys)
    if not isinstance(value, Mapping):
        raise InputError(f"{field}: expected a mapping with keys from {', '.join(keys)}; got {reprlib.repr(value)}")
    for key in value:
        checks.one_of(key, field, keys, "key")
    for key in required:
        if key not in value:
            raise InputError(f"{field}: '{key}' is missing")
    return value


def check_version(mapping: Mapping[str, Any], newest: int) -> None:
    """Refuse a file from a later release before anything in it is misunderstood."""
    version = mapping.get("version", 1)
    if isinstance(version, bool) or version not in range(1, newest + 1):
        checks.number(version, "version")
        raise InputError(f"version: this release reads version {newest}, not {version}")


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file or the field in front of any `InputError` from inside the block."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{source}:"):
            raise
        raise type(error)(f"{source}: {error}") from None


def _from_yaml(text: str) -> list[Any]:
    from .yaml_reader import yaml_documents  # JSON jobs start sooner without PyYAML

    if len(text) > MAX_YAML_BYTES:
        raise InputError(f"is larger than the limit of {MAX_YAML_BYTES / 2**20:g} MiB for YAML; use JSON or CSV")
    if any(text.count(mark) > MAX_POSES for mark in ("position", "- ", "*")):
        raise InputError(f"holds more than the limit of {MAX_POSES:,} poses, list items or aliases for YAML")
    return yaml_documents(text)


def _check_size(text: str) -> None:
    """Count marks, which takes a fraction of the time and memory that parsing would."""
    if len(text) < MAX_POSES:
        return
    start = max(text.find('"poses"'), 0)
    end = text.find("]", start)
    if any(text.count(key, start, end) > MAX_POSES for key in ('"position"', '"C"', '"c"')):
        raise InputError(f"holds more than the limit of {MAX_POSES:,} poses")
    if text.count("[") + text.count("{") > MAX_COLLECTIONS:
        raise InputError(f"holds more than the limit of {MAX_COLLECTIONS:,} lists and mappings")
    if text.count(",") > MAX_VALUES:
        raise InputError(f"holds more than the limit of {MAX_VALUES:,} values")


def _shallow(document: Any) -> Any:
    level = [[document]]
    for _ in range(MAX_NESTING + 1):
        contents = (item.values() if type(item) is dict else item for item in level)
        level = [value for values in contents for value in values if type(value) in (dict, list)]
    if level:
        raise InputError(_TOO_DEEP)
    return document


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {reprlib.repr(key)} is given twice")
    return mapping
