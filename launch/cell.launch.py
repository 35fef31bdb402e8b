"""Any job in RViz: the robot, its cell and the part, placed and playing."""

from pathlib import Path

from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchDescription
from workpiece_placement.ros.robot_model import robot_model

PACKAGE = "workpiece_placement"


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("job", description="A job or point file, or the name of an example such as welding"),
            DeclareLaunchArgument("rviz", default_value="true", description="Start RViz"),
            DeclareLaunchArgument(
                "robot_model",
                default_value="true",
                description="Start robot_state_publisher, and play the answer on joint_states",
            ),
            DeclareLaunchArgument("show_start", default_value="false", description="Draw the part where it began, too"),
            OpaqueFunction(function=start_cell),
        ]
    )


def start_cell(context):
    def is_on(name):
        return IfCondition(LaunchConfiguration(name)).evaluate(context)

    share = get_package_share_path(PACKAGE)
    job = find_job(LaunchConfiguration("job").perform(context), share / "examples")
    model = robot_model(job)  # a bad job stops the launch here, before anything has started
    parameters = {"playback": is_on("robot_model"), "show_start": is_on("show_start")}
    nodes = []
    if is_on("robot_model"):
        # Later requests that name no robot get this one, from the robot_description topic.
        parameters |= {"base": as_text(model.base), "tip": as_text(model.tip)}
        description = {"robot_description": as_text(model.urdf), "publish_frequency": 60.0}
        nodes.append(
            Node(package="robot_state_publisher", executable="robot_state_publisher", parameters=[description])
        )
    if is_on("rviz"):
        fixed_frame = model.root if is_on("robot_model") else model.base
        view = ["--display-config", str(share / "config" / "placement.rviz"), "--fixed-frame", fixed_frame]
        nodes.append(Node(package="rviz2", executable="rviz2", arguments=view))
    return [
        *nodes,
        Node(package=PACKAGE, executable="placement_node", parameters=[parameters], output="screen"),
        Node(package=PACKAGE, executable="placement_client", arguments=[str(job), "--wait", "120"], output="screen"),
    ]


def find_job(name, examples):
    path, example = Path(name).expanduser(), examples / f"{name}.yaml"
    return example if not path.is_file() and example.is_file() else path.absolute()


def as_text(value):
    """Launch would otherwise read the value as YAML."""
    return ParameterValue(value, value_type=str)
