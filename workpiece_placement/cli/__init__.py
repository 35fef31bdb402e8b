"""The `workpiece-placement` command."""

from .main import main

__all__ = ["main"]
