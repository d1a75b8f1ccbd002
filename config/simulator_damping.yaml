# A crane that differs from the planner's model, and a planner that damps the swing this causes.
/**/crane_simulator:
  ros__parameters:
    rope_error: 0.15
    drive_lag: 0.1
    sensor_noise: 0.000873  # 0.05 degrees
    sensor_delay: 0.1
    interpolate_from_desired_state: true

/**/crane_trajectory_planner:
  ros__parameters:
    damping: true
