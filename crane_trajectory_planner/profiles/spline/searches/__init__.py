"""For each kind of motion: its `MotionProblem`, its splines, and a first guess.

The estimates here only choose where the solver starts and how fine the splines are. A poor one
costs steps or a little time, and cannot make a motion unsafe.
"""
