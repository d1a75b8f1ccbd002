"""What the controllers are told: the lift, its verified stops, and the ramp."""
