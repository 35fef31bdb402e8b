"""What a job may say about the bodies around the arm."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .frames import Array


@dataclass(frozen=True, eq=False)
class Shape:
    """A solid, centred on `pose`.

    `size` is (x, y, z) for a box, (radius, length along z) for a cylinder and (radius,) for a
    sphere. A mesh has `triangles` (N, 3, 3) instead. The part may rest on a `support`.
    """

    kind: str  # box, cylinder, sphere or mesh
    size: tuple[float, ...] = ()
    pose: Array = field(default_factory=lambda: np.eye(4))
    name: str = ""
    triangles: Array | None = None
    support: bool = False


@dataclass(frozen=True, eq=False)
class Cell:
    """The bodies that must keep `clearance` metres apart, beside the arm's own links."""

    obstacles: tuple[Shape, ...] = ()  # in the robot's base
    part: tuple[Shape, ...] = ()  # in the workpiece frame
    tool: tuple[Shape, ...] = ()  # in the tip link
    floor: float | None = None  # its height in the robot's base
    clearance: float = 0.01
    link_radius: float | None = None  # for an arm whose links have no known shape
