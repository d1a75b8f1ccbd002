"""The parts of the simulator node: its parameters, its clock, and its topics and actions."""
