"""The `robot` command."""

from __future__ import annotations

from argparse import Namespace

from ..io.summary import robot_summary
from .console import show
from .overrides import robot_from_flags


def describe(flags: Namespace) -> int:
    show(robot_summary(robot_from_flags(flags)))
    return 0
