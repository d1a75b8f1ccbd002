"""The swing's angles, on the way and at every rest, and the tension that keeps the rope taut."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.crane import SwingLimits
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import HOIST
from crane_trajectory_planner.verification.ensemble import LengthEnsemble
from crane_trajectory_planner.verification.envelope import Envelope
from crane_trajectory_planner.verification.peaks import Peaks, at_most, bounded, smooth_peak

_DIRECTIONS = ("radial", "tangential")
# An acceleration is a cubic between two samples, so four probes in each step find its peak.
_TENSION_PROBES = 4


def angle_peaks(run: Replay) -> Peaks:
    """Find the largest angles of rope and slings, over all of the run's lengths."""
    angles = np.abs([run.swing(link).angles for link in range(len(run.states) // 2)])
    largest = angles.reshape(-1, len(run.time), 2).max(axis=0)
    return {name: smooth_peak(run.time, largest[:, n]) for n, name in enumerate(_DIRECTIONS)}


def angle_checks(peaks: Peaks, limits: SwingLimits) -> Iterator[Check]:
    """Set `angle_peaks` beside their limits."""
    for name in _DIRECTIONS:
        yield at_most(f"{name} swing", peaks[name], getattr(limits, f"max_{name}"), "rad")


def residual_check(run: Replay, limit: float, rests: Sequence[float]) -> Check:
    """Check the swing that is left at each of the times `rests`."""
    steps = np.minimum(np.searchsorted(run.time, np.add(rests, -1e-8)), len(run.time) - 1)
    residuals = run.residual(steps)
    worst = (residuals.max(), run.time[steps[residuals.argmax()]])
    return at_most("residual swing", worst, limit, "rad", tolerance=0.0)


def uncertain_length_check(family: LengthEnsemble, limits: SwingLimits) -> Check:
    """Check the final residual over the whole band of lengths that the rope tolerance allows."""
    worst = smooth_peak(family.pendulum.length_scale, family.residuals())[0]
    name, peak = "residual swing within the rope tolerance", (worst, family.trajectory.duration)
    return at_most(name, peak, limits.max_uncertain_residual, "rad", tolerance=0.0)


def tension_check(run: Replay, envelope: Envelope) -> Check:
    """Check that rope and slings never go slack.

    A rope of length l under a pivot at the height z carries the share 1 - (l'' - z'') / g of a
    still load's weight. Where the samples have accelerations, the tension in the swinging links is
    known as well.
    """
    if np.ptp(height(run.pendulum.kinematics.pivot(run.position))):
        # The envelope bounds each joint alone, and here two of them move the hook vertically.
        time = subdivided(run.time, np.inf, _TENSION_PROBES)
        excitation = run.pendulum.excitation(run.trajectory.state_at(time))
        falling = excitation.rope_acceleration - excitation.vertical_acceleration
        acceleration, when = smooth_peak(time, falling)
    else:
        acceleration, when = envelope.peak(envelope.highs[2, HOIST])
    least = (1 - acceleration / run.pendulum.gravity, when)
    if not run.trajectory.estimated:
        tension = run.tension()
        least = min(least, (float(tension.min()), float(run.time[tension.argmin()])))
    return bounded("rope tension, as a share of the weight", least, 0.0, "", 0.0, at_least=True)
