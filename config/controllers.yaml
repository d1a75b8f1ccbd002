# ros2_control: one joint_trajectory_controller for each axis. docs/integration.md gives the reasons.
/**/controller_manager:
  ros__parameters:
    update_rate: 100
    # A clamped command is no longer the verified one.
    enforce_command_limits: false
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    slew_controller:
      type: joint_trajectory_controller/JointTrajectoryController
    trolley_controller:
      type: joint_trajectory_controller/JointTrajectoryController
    hoist_controller:
      type: joint_trajectory_controller/JointTrajectoryController

/**/slew_controller:
  ros__parameters:
    joints: [slew_joint]
    command_interfaces: [position, velocity]
    state_interfaces: [position, velocity]
    interpolation_method: splines
    interpolate_from_desired_state: true

/**/trolley_controller:
  ros__parameters:
    joints: [trolley_joint]
    command_interfaces: [position, velocity]
    state_interfaces: [position, velocity]
    interpolation_method: splines
    interpolate_from_desired_state: true

/**/hoist_controller:
  ros__parameters:
    joints: [hoist_joint]
    command_interfaces: [position, velocity]
    state_interfaces: [position, velocity]
    interpolation_method: splines
    interpolate_from_desired_state: true
