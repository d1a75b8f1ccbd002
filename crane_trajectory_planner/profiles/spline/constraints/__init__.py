"""The limits of a `MotionProblem`, one in each file. docs/architecture.md says how to add one."""
