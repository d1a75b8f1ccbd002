"""Distance queries between moving bodies and fixed solids. Lengths are in metres."""
