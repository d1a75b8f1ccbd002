# The planner, for a crane under ros2_control. Copy this file, and pass it as params_file.
/**/crane_trajectory_planner:
  ros__parameters:
    # One name here stands for one controller of all three joints.
    controllers: [slew_controller, trolley_controller, hoist_controller]
    # An action tells the planner whether each controller took the lift; a topic does not.
    controller_interface: action
