"""The swing limits: on the way, at every rest, and with a pendulum of uncertain length."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.model.crane import SwingLimits
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.physics.replay import Replay
from crane_trajectory_planner.verification.peaks import at_most, smooth_peak


def swing_checks(
    run: Replay, limits: SwingLimits, rests: Sequence[float], *, lenient: bool
) -> Iterator[Check]:
    """Check rope and slings on the way, and the residual at `rests`: twice it, if `lenient`."""
    angles = np.abs([run.swing(link) for link in range(len(run.states) // 2)])
    for index, name in enumerate(("radial", "tangential")):
        peak = max(smooth_peak(run.time, link[:, index]) for link in angles)
        yield at_most(f"{name} swing", peak, getattr(limits, f"max_{name}"), "rad")
    if limits.max_deflection is not None:
        deflection = np.abs(run.states[::2].sum(axis=0))
        yield at_most(
            "load deflection", smooth_peak(run.time, deflection), limits.max_deflection, "m"
        )
    if not rests:
        return
    steps = np.minimum(np.searchsorted(run.time, np.add(rests, -1e-8)), len(run.time) - 1)
    residuals = run.residual(steps)
    worst = (residuals.max(), run.time[steps[residuals.argmax()]])
    yield at_most(
        "residual swing", worst, limits.max_residual * (1 + lenient), "rad", tolerance=0.0
    )


def uncertain_length_check(family: Replay, limits: SwingLimits) -> Check:
    """Check the final residual over the whole band of lengths that the rope tolerance allows."""
    worst = (smooth_peak(family.pendulum.length_scale, family.residual())[0], family.time[-1])
    name = "residual swing within the rope tolerance"
    return at_most(name, worst, limits.max_uncertain_residual, "rad", tolerance=0.0)
