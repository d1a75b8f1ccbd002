"""The replays that a verification rests on."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import Replay, replay, replay_at_rest
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import ComplexArray
from crane_trajectory_planner.verification.family import Family

# A load that is left with no more swing than this counts as still: 2 cm on 60 m of rope.
_STILL = math.radians(0.02)


@dataclass(frozen=True)
class Runs:
    """The pendulum as it was given, and with a rope tolerance, at every length that it may have."""

    nominal: Replay
    uncertain: Family | None

    def swing_at(self, time: float) -> Callable[[Pendulum], ComplexArray]:
        """Give the pendulum's state at that time, for any length within the rope tolerance."""
        before = self.nominal.trajectory.between(0.0, time)
        nominal = replay(before, self.nominal.pendulum, None, self.nominal).states[:, -1]
        if self.uncertain is None:
            return lambda _: nominal
        scales, states = self.uncertain.pendulum.length_scale, self.uncertain.state_at(time)
        by_scale = CubicSpline(scales, states.T)
        return lambda pendulum: np.asarray(by_scale(pendulum.length_scale))

    def afterwards(self) -> Replay | None:
        """Give the nominal swing that goes on under the resting crane, unless the load is still."""
        run = self.nominal
        if run.residual() <= _STILL:
            return None
        return replay_at_rest(run.trajectory, run.pendulum, run.states[:, -1])


def runs_of(
    trajectory: Trajectory, pendulum: Pendulum, options: Options, earlier: Runs | None = None
) -> Runs:
    """Replay a trajectory. What it shares with `earlier` runs of the same options is reused."""
    swing = options.initial_swing
    nominal = replay(trajectory, pendulum, swing, earlier.nominal if earlier else None)
    if not options.rope_tolerance:
        return Runs(nominal, None)
    if earlier and earlier.uncertain:
        return Runs(nominal, earlier.uncertain.branch(trajectory))
    return Runs(nominal, Family.within(options.rope_tolerance, trajectory, pendulum, swing))
