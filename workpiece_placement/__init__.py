"""Place a workpiece so that a 6R arm reaches all of its process frames.

    >>> from workpiece_placement import Job, frame, from_rpy, solve
    >>> holes = frame([(0, 0, 0), (0.3, 0, 0), (0.3, 0.2, 0)], from_rpy((3.1416, 0, 0)))
    >>> solve(Job(poses=holes)).success
    True

The names in `__all__` are the whole public API. Each is imported on first use, so that the command
line and the node can report a problem before NumPy has loaded.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

__path__ = extend_path(__path__, __name__)  # a checkout finds the generated msg, srv and action in the built package

if TYPE_CHECKING:
    from .bounds import Bounds as Bounds
    from .cell import Cell as Cell
    from .cell import Shape as Shape
    from .errors import InputError as InputError
    from .errors import UnsupportedRobot as UnsupportedRobot
    from .frames import frame as frame
    from .frames import from_rpy as from_rpy
    from .io.job import load_job as load_job
    from .io.krl import krl_program as krl_program
    from .io.points import load_points as load_points
    from .io.result_reader import load_result as load_result
    from .io.robot import load_robot as load_robot
    from .job import Job as Job
    from .job import Tolerance as Tolerance
    from .kinematics.robot import Robot as Robot
    from .placement import Code as Code
    from .placement import Placement as Placement
    from .report.page import report_page as report_page
    from .solver.evaluate import evaluate as evaluate
    from .solver.map import placement_map as placement_map
    from .solver.room import room as room
    from .solver.solve import solve as solve

_HOMES = {
    "bounds": ["Bounds"],
    "cell": ["Cell", "Shape"],
    "errors": ["InputError", "UnsupportedRobot"],
    "frames": ["frame", "from_rpy"],
    "io.job": ["load_job"],
    "io.krl": ["krl_program"],
    "io.points": ["load_points"],
    "io.result_reader": ["load_result"],
    "io.robot": ["load_robot"],
    "job": ["Job", "Tolerance"],
    "kinematics.robot": ["Robot"],
    "placement": ["Code", "Placement"],
    "report.page": ["report_page"],
    "solver.evaluate": ["evaluate"],
    "solver.map": ["placement_map"],
    "solver.room": ["room"],
    "solver.solve": ["solve"],
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
