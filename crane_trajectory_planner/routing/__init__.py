"""From a pick point and a set point to a path."""
