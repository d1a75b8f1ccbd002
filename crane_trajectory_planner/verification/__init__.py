"""Verify a trajectory as it will be sent: quintics between its samples, on the nonlinear pendulum.

The verifier takes only the samples from an optimiser, and none of its time grids, linearisations
or predicted swings. docs/verification.md lists what the two do share.

    verdicts     the entry points
    lookout      the rest of a plan, against zones that have appeared since
    judge        which checks run on which replay
    checks/      one file for each kind of check
    motion       the commands, the drives' response, and all that they are judged against
    replays      the pendulum's response, with `ensemble` for the `variations` within tolerances
    dead_band    what the drives' least speeds do to it
    envelope     the axes' extremes between the samples
    tubes        the path and its corridor, with `matching` for the order in which it is passed
    measured     positions that are rounded or noisy
    landing      the load where it stands on something, given flexing or a dead band
    amplitude    the largest angle of the swing that is left at rest
"""

from crane_trajectory_planner.verification.verdicts import verified_plan, verify

__all__ = ["verified_plan", "verify"]
