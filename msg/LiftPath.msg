# A collision-free path for one lift.

std_msgs/Header header  # On a topic, a path with the stamp and content of the last is ignored.
Waypoint[] waypoints    # In the order of travel. The crane starts at the first.
Load load               # What is carried along it.
