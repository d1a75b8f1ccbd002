"""How far a value may exceed its limit and still count as keeping it."""

#: The share by which a limit may be exceeded. A time-optimal plan runs along its limits, and the
#: quintics between its samples ripple about them.
TOLERANCE = 0.001
#: The same for jerk, in which a quintic follows the planned curve least closely.
JERK_TOLERANCE = 0.01
#: How far a position may lie beyond a boundary, in m or rad. It covers the rounding in a file.
RANGE_SLACK = 1e-6
#: Two samples' times in s that differ by less than this are one. It covers floating-point error.
SAME_TIME = 1e-11
#: The same for an operation's start or end, which a file rounds to nanoseconds.
SAME_OPERATION_TIME = 1e-8
