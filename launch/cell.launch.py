"""Any job in RViz: the robot, its cell and the part, placed and playing."""

from pathlib import Path

from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler
from launch.conditions import IfCondition
from launch.event_handlers import OnProcessExit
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
    client = Node(
        package=PACKAGE, executable="placement_client", arguments=[str(job), "--wait", "120"], output="screen"
    )
    actions = []
    if is_on("robot_model"):
        # Later requests that name no robot get this one, from the robot_description topic.
        parameters |= {"base": as_text(model.base), "tip": as_text(model.tip)}
        actions.append(show_robot_after(client, model.urdf))
    if is_on("rviz"):
        view = ["--display-config", str(share / "config" / "placement.rviz"), "--fixed-frame", model.base]
        actions.append(Node(package="rviz2", executable="rviz2", arguments=view))
    node = Node(package=PACKAGE, executable="placement_node", parameters=[parameters], output="screen")
    return [*actions, node, client]


def show_robot_after(client, urdf):
    """Only a success is played, and RViz draws a robot without joint states as a white heap at the origin."""
    parameters = {"robot_description": as_text(urdf), "publish_frequency": 60.0}
    publisher = Node(package="robot_state_publisher", executable="robot_state_publisher", parameters=[parameters])
    return RegisterEventHandler(
        OnProcessExit(target_action=client, on_exit=lambda event, _: None if event.returncode else publisher)
    )


def find_job(name, examples):
    path, example = Path(name).expanduser(), examples / f"{name}.yaml"
    return example if not path.is_file() and example.is_file() else path.absolute()


def as_text(value):
    """Launch would otherwise read the value as YAML."""
    return ParameterValue(value, value_type=str)
