# The planner and an ideal crane. What both must agree on, such as the load, belongs under /**.
/**:
  ros__parameters:
    controllers: [slew_controller, trolley_controller, hoist_controller]

/**/crane_trajectory_planner:
  ros__parameters:
    controller_interface: topic
