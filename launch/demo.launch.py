"""The example bracket in RViz, before and after. It takes the arguments `rviz` and `robot_model` of cell.launch.py."""

from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

from launch import LaunchDescription


def generate_launch_description():
    share = FindPackageShare("workpiece_placement")
    cell = PythonLaunchDescriptionSource(PathJoinSubstitution([share, "launch", "cell.launch.py"]))
    arguments = {"job": PathJoinSubstitution([share, "examples", "bracket.yaml"]), "show_start": "true"}
    return LaunchDescription([IncludeLaunchDescription(cell, launch_arguments=arguments.items())])
