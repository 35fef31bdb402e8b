"""The files that ship with the package, wherever it runs from."""

from __future__ import annotations

import re
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def resource(relative: str) -> Path:
    """A path under urdf/, config/ or examples/: inside an installed package, or beside a checked-out one."""
    installed = _PACKAGE / "share"
    return (installed if installed.is_dir() else _PACKAGE.parent) / relative


def version() -> str:
    """The release. package.xml states it; pip copies it into metadata, and colcon installs the file."""
    from importlib import metadata

    if (_PACKAGE.parent / "package.xml").is_file():
        return _stated_in(_PACKAGE.parent / "package.xml")
    for distribution in metadata.distributions(name=_PACKAGE.name, path=[str(_PACKAGE.parent)]):
        return distribution.version
    manifests = (prefix / "share" / _PACKAGE.name / "package.xml" for prefix in _PACKAGE.parents)
    return next((_stated_in(manifest) for manifest in manifests if manifest.is_file()), "unknown")


def _stated_in(manifest: Path) -> str:
    stated = re.search(r"<version>\s*(.*?)\s*</version>", manifest.read_text(encoding="utf-8"))
    return stated[1] if stated else "unknown"
