"""Learns the real crane from its logs. docs/commissioning.md explains the methods.

calibration    a crane that fits its logs
comparison     a lift in a log beside its plan, with `alignment` to find it and `causes`
recording      a log without its glitches, and its smoothed motion
drives         dead time and lag, from a command and the axis's response
swing_fit      the search for the `parameters` that explain the swing
swing_problem  that least-squares problem, over the `windows` of the logs
uncertainty    what a fit's residuals say about its parameters
"""
