"""The planners that we compare with. They take lifts whose legs each move one axis."""
