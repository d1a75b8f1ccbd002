# The planner, for a crane under ros2_control. Copy this file, and pass it as params_file.
/**/crane_trajectory_planner:
  ros__parameters:
    # One name here stands for one controller of all three joints.
    controllers: [slew_controller, trolley_controller, hoist_controller]
    # An action tells the planner whether each controller took the lift; a topic does not.
    controller_interface: action
    # For joints with other signs or zeros: the planner's coordinate = scale * position + offset.
    # trolley_offset: 1.41
    # hoist_scale: -1.0
    # hoist_offset: 1.91
