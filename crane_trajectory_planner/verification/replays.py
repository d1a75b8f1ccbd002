"""The replays of the nonlinear pendulum that a verification rests on."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from scipy.interpolate import CubicSpline

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import Replay, replay, replay_at_rest
from crane_trajectory_planner.dynamics.swing import link_swings
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.state import CraneState, LinkSwings
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.verification.amplitude import residual_swing
from crane_trajectory_planner.verification.ensemble import LengthEnsemble

# A load that is left with no more swing than this counts as still: 2 cm on 60 m of rope.
_STILL = math.radians(0.02)


@dataclass(frozen=True)
class Replays:
    """The pendulum at its `nominal` length, and with a rope tolerance, at every other."""

    nominal: Replay
    uncertain: LengthEnsemble | None

    def state_at(self, time: float) -> CraneState:
        """Give the crane and its swing at a time in s, on every length within the tolerance."""
        trajectory, pendulum = self.nominal.trajectory, self.nominal.pendulum
        state = trajectory.state_at(time)
        until_then = replay(trajectory.between(0.0, time), pendulum, None, self.nominal)
        swing = link_swings(pendulum, list(until_then.states[:, -1]), state)
        if self.uncertain is None:
            return replace(state, swing=swing)
        scales = self.uncertain.pendulum.length_scale
        vector_by_scale = CubicSpline(scales, self.uncertain.state_at(time).T)

        def swing_by_length(scale: float) -> LinkSwings:
            scaled = replace(pendulum, length_scale=scale)
            return link_swings(scaled, list(vector_by_scale(scale)), state)

        return replace(state, swing=swing, swing_by_length=swing_by_length)

    @cached_property
    def residual(self) -> float:
        """The nominal pendulum's residual swing at the end, in rad."""
        last, rope = self.nominal.states[:, -1], rope_length(self.nominal.position[-1])
        return float(residual_swing(self.nominal.pendulum, list(last), rope))

    @cached_property
    def at_rest(self) -> Replay | None:
        """The nominal swing that goes on under the resting crane, unless the load is still."""
        if self.residual <= _STILL:
            return None
        nominal = self.nominal
        return replay_at_rest(nominal.trajectory, nominal.pendulum, nominal.states[:, -1])


def replays_of(
    trajectory: Trajectory, pendulum: Pendulum, options: Options, earlier: Replays | None = None
) -> Replays:
    """Replay a trajectory. What it shares with `earlier` replays of the same options is reused."""
    swing = options.initial_swing
    nominal = replay(trajectory, pendulum, swing, earlier.nominal if earlier else None)
    if not options.rope_tolerance:
        return Replays(nominal, None)
    if earlier and earlier.uncertain:
        return Replays(nominal, earlier.uncertain.branch(trajectory))
    return Replays(
        nominal, LengthEnsemble.within(options.rope_tolerance, trajectory, pendulum, swing)
    )
