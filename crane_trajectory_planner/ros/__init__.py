"""The ROS 2 nodes and clients: they convert, call and publish, and decide nothing."""
