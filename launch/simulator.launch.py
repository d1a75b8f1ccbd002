"""The planner and the simulated crane. It takes the arguments of planner.launch.py too."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, Shutdown
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution, PythonExpression
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

PACKAGE = "crane_trajectory_planner"
SHARE = FindPackageShare(PACKAGE)
NAMES = ("crane", "frame_prefix", "slew_joint", "trolley_joint", "hoist_joint")


def generate_launch_description() -> LaunchDescription:
    names = {name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in NAMES}
    speed = LaunchConfiguration("clock_speed")
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "crane",
                default_value="terex-sk415-20-scale",
                description="A built-in crane, or a crane file.",
            ),
            DeclareLaunchArgument(
                "params_file",
                default_value=PathJoinSubstitution([SHARE, "config", "simulator.yaml"]),
                description="All other parameters, of both nodes.",
            ),
            DeclareLaunchArgument(
                "clock_speed",
                default_value="0",
                description="Run on /clock, at this multiple of real time; 0 is the system clock.",
            ),
            IncludeLaunchDescription(
                PathJoinSubstitution([SHARE, "launch", "planner.launch.py"]),
                launch_arguments={
                    "crane": LaunchConfiguration("crane"),
                    "use_sim_time": PythonExpression([speed, " > 0"]),
                }.items(),
            ),
            Node(
                package=PACKAGE,
                executable="crane_simulator",
                namespace=LaunchConfiguration("namespace"),
                parameters=[LaunchConfiguration("params_file"), {**names, "clock_speed": speed}],
                output="screen",
                on_exit=Shutdown(),
            ),
        ]
    )
