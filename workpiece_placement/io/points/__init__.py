"""Point files: tables, KRL, APT and lists of poses."""

from .load import is_point_file, load_points
from .model import Points
from .options import OPTIONS, add_point_flags, point_options
from .pose_list import is_pose_list

__all__ = ["OPTIONS", "Points", "add_point_flags", "is_point_file", "is_pose_list", "load_points", "point_options"]
