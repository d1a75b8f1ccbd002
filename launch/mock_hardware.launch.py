"""The planner and ros2_control's mock hardware. It takes the arguments of planner.launch.py too."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, Shutdown
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

SHARE = FindPackageShare("crane_trajectory_planner")
CONTROLLERS = (
    "joint_state_broadcaster",
    "slew_controller",
    "trolley_controller",
    "hoist_controller",
)


def generate_launch_description() -> LaunchDescription:
    namespace = LaunchConfiguration("namespace")
    controllers_file = LaunchConfiguration("controllers_file")
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "crane",
                default_value="terex-sk415-20-scale",
                description="A built-in crane, or a crane file.",
            ),
            DeclareLaunchArgument(
                "controllers_file",
                default_value=PathJoinSubstitution([SHARE, "config", "controllers.yaml"]),
                description="Parameters of the controller manager and of its controllers.",
            ),
            IncludeLaunchDescription(
                PathJoinSubstitution([SHARE, "launch", "planner.launch.py"]),
                # The controller manager finds its hardware in the URDF.
                launch_arguments={"crane": LaunchConfiguration("crane"), "urdf": "true"}.items(),
            ),
            Node(
                package="controller_manager",
                executable="ros2_control_node",
                namespace=namespace,
                parameters=[controllers_file],
                output="screen",
                on_exit=Shutdown(),
            ),
            Node(
                package="controller_manager",
                executable="spawner",
                namespace=namespace,
                arguments=[*CONTROLLERS, "--param-file", controllers_file],
                output="screen",
            ),
        ]
    )
