"""Running a lift, on a real crane or a simulated one. No ROS here: time is an argument."""
