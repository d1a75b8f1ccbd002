"""Judge a trajectory as it will be sent: quintics between its samples, on the nonlinear pendulum.

Nothing here is shared with the optimisers, so their approximations cannot hide a fault.
"""

from crane_trajectory_planner.verification.verdicts import verified_plan, verify

__all__ = ["verified_plan", "verify"]
