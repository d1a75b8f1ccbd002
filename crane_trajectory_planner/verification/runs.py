"""The replays that a verification rests on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.physics.pendulum import Pendulum
from crane_trajectory_planner.physics.replay import Replay, replay

# Two neighbouring lengths drift this many radians apart over a lift, so no peak fits between.
_PHASE_GAP = 0.2
_MOST_LENGTHS = 600


@dataclass(frozen=True)
class Runs:
    """The pendulum as it was given, and with a rope tolerance, at every length that it may have."""

    nominal: Replay
    uncertain: Replay | None

    def swing_at(self, time: float) -> Callable[[Pendulum], ComplexArray]:
        """Give the pendulum's state at that time, for any length within the rope tolerance."""
        before = self.nominal.trajectory.between(0.0, time)
        nominal = replay(before, self.nominal.pendulum, None, self.nominal).states[:, -1]
        if self.uncertain is None:
            return lambda _: nominal
        family = self.uncertain.pendulum
        states = replay(before, family, None, self.uncertain).states[..., -1]
        by_scale = CubicSpline(family.length_scale, states.T)
        return lambda pendulum: np.asarray(by_scale(pendulum.length_scale))


def runs_of(
    trajectory: Trajectory, pendulum: Pendulum, options: Options, earlier: Runs | None = None
) -> Runs:
    """Replay a trajectory. What it shares with `earlier` runs of the same options is reused."""
    swing = options.initial_swing
    nominal = replay(trajectory, pendulum, swing, earlier.nominal if earlier else None)
    if not options.rope_tolerance:
        return Runs(nominal, None)
    if earlier and earlier.uncertain:
        return Runs(
            nominal, replay(trajectory, earlier.uncertain.pendulum, swing, earlier.uncertain)
        )
    family = replace(pendulum, length_scale=_scales(trajectory, pendulum, options.rope_tolerance))
    return Runs(nominal, replay(trajectory, family, swing))


def _scales(trajectory: Trajectory, pendulum: Pendulum, tolerance: float) -> Array:
    frequency = pendulum.modes(trajectory.position[1:, HOIST])[0][0]
    drift = tolerance * float(np.sum(frequency * np.diff(trajectory.time)))
    return 1 + np.linspace(-tolerance, tolerance, min(int(drift / _PHASE_GAP) + 9, _MOST_LENGTHS))
