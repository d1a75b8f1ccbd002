"""The ROS 2 nodes and clients. They only convert messages, call the library, and publish."""
