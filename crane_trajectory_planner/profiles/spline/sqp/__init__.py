"""Sequential quadratic programming (SQP) for a `MotionProblem`.

`solver` repeats: linearise the constraints about the iterate, and take the `step` that solves one
quadratic program. `elastic` does the same for a stop that cannot keep all of its limits.
"""
