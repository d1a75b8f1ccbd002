# A verified lift, with the request that it answers.

std_msgs/Header header                      # When it was planned, and the crane's base frame.
LiftPath path                               # The path that it follows.
rcl_interfaces/Parameter[] options          # The options that it was planned with.
trajectory_msgs/JointTrajectory trajectory  # All three joints: slew [rad], trolley and hoist [m].
float64[] swing_radial                      # [rad] Predicted, for each point of the trajectory.
float64[] swing_tangential                  # [rad] Predicted, for each point of the trajectory.
Operation[] operations                      # In the order that they run.
Check[] checks                              # What verification found.
