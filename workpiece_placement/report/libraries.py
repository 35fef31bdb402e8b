"""The optional libraries that the page is made with."""

from __future__ import annotations

from importlib.util import find_spec

from ..errors import InputError


def require_libraries() -> None:
    """Raise `InputError` if one is missing. Nothing is imported, so this is cheap to ask before a search."""
    missing = [name for name in ("plotly", "jinja2") if find_spec(name) is None]
    if missing:
        raise InputError(
            f"the report needs {' and '.join(missing)}: run `pip install {' '.join(missing)}`, "
            'or `pip install ".[report]"` in the source folder'
        )
