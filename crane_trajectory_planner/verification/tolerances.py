"""How far a value may pass its limit and still count as keeping it."""

#: The share by which a limit may be exceeded. A time-optimal plan runs along its limits, and the
#: quintics between its samples ripple about them.
TOLERANCE = 0.001
#: The same for jerk, in which a quintic follows the planned curve least closely.
JERK_TOLERANCE = 0.01
#: How far a position may lie beyond a boundary, in m or rad. It covers the rounding in a file.
RANGE_SLACK = 1e-6
