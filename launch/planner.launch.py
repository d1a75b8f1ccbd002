"""The planner, for a crane whose controllers already run."""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.ros.display.urdf import crane_urdf
from crane_trajectory_planner.ros.parameter_file import read_scalings
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS

PACKAGE = "crane_trajectory_planner"
CONFIG = PathJoinSubstitution([FindPackageShare(PACKAGE), "config"])
# The URDF depends on these too, so they are arguments and override the parameter file.
NAMES = ("crane", "frame_prefix", *STANDARD_JOINTS)


def generate_launch_description() -> LaunchDescription:
    namespace, rviz = LaunchConfiguration("namespace"), LaunchConfiguration("rviz")
    names = {name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in NAMES}
    clock = {"use_sim_time": LaunchConfiguration("use_sim_time")}

    def describe(context: LaunchContext) -> list[Node]:
        given = context.launch_configurations
        crane, prefix, *joints = (given[name] for name in NAMES)
        scalings = read_scalings(given["params_file"], given["namespace"])
        text = crane_urdf(read_crane(crane), joints, prefix, scalings)
        urdf = ParameterValue(text, value_type=str)
        return [
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                namespace=namespace,
                parameters=[{"robot_description": urdf}, clock],
            )
        ]

    return LaunchDescription(
        [
            DeclareLaunchArgument("crane", description="A built-in crane, or a crane file."),
            DeclareLaunchArgument(
                "params_file",
                default_value=PathJoinSubstitution([CONFIG, "planner.yaml"]),
                description="All other parameters.",
            ),
            DeclareLaunchArgument("namespace", default_value="", description="One for each crane."),
            DeclareLaunchArgument(
                "frame_prefix", default_value="", description="Put before each frame's name."
            ),
            *(
                DeclareLaunchArgument(joint, default_value=joint, description="That joint's name.")
                for joint in STANDARD_JOINTS
            ),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Use /clock."),
            DeclareLaunchArgument("rviz", default_value="false", description="Open RViz."),
            DeclareLaunchArgument(
                "urdf", default_value=rviz, description="Publish the crane's URDF and its frames."
            ),
            OpaqueFunction(function=describe, condition=IfCondition(LaunchConfiguration("urdf"))),
            Node(
                package=PACKAGE,
                executable="crane_planner",
                namespace=namespace,
                parameters=[LaunchConfiguration("params_file"), {**names, **clock}],
                output="screen",
                on_exit=Shutdown(),
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=namespace,
                arguments=[
                    *("-d", PathJoinSubstitution([CONFIG, "crane.rviz"])),
                    *("-f", [LaunchConfiguration("frame_prefix"), "crane_base"]),
                ],
                parameters=[clock],
                condition=IfCondition(rviz),
            ),
        ]
    )
