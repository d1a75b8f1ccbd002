"""The replays of the nonlinear pendulum that a verification rests on."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import (
    Replay,
    first_state,
    replay_at_rest,
    replay_from,
    step_under,
)
from crane_trajectory_planner.dynamics.swing import link_swings
from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.state import CraneState, LinkSwings
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.verification.amplitude import residual_swing
from crane_trajectory_planner.verification.ensemble import LengthEnsemble
from crane_trajectory_planner.verification.tolerances import SAME_TIME

# A load that is left with no more swing than this counts as still: 2 cm on 60 m of rope.
_STILL = math.radians(0.02)


class Replays:
    """The pendulum at its `nominal` length, and with a rope tolerance, at every other.

    Each is integrated only as far as it is asked for, and only once.

    Args:
        initial_swing: As in the options.
        uncertain: The pendulums within the rope tolerance, if there is one.
        earlier: The replays of a lift that starts as this trajectory does.
    """

    def __init__(
        self,
        trajectory: Trajectory,
        pendulum: Pendulum,
        initial_swing: tuple[float, ...] | None,
        uncertain: LengthEnsemble | None,
        earlier: Replays | None = None,
    ) -> None:
        self.trajectory, self.pendulum, self.uncertain = trajectory, pendulum, uncertain
        self._initial_swing, self._step = initial_swing, step_under(trajectory, pendulum)
        #: The nominal replay so far, which holds for this many of the trajectory's samples.
        self._so_far: Replay | None = None
        self._samples_done = 0
        if earlier and (shared := trajectory.shared_samples(earlier.trajectory)):
            self._so_far, self._samples_done = earlier.over_samples(shared), shared

    @cached_property
    def nominal(self) -> Replay:
        """The whole replay on the stated length."""
        return self._extended(len(self.trajectory.time))

    def over_samples(self, count: int) -> Replay:
        """Give a nominal replay that holds for the first `count` samples. It may go on further."""
        if self._so_far and count <= self._samples_done:
            return self._so_far
        return self._extended(count)

    def state_at(self, time: float) -> CraneState:
        """Give the crane and its swing at a time in s, on every length within the tolerance."""
        pendulum, state = self.pendulum, self.trajectory.state_at(time)
        swing = link_swings(pendulum, self._vector_at(time).tolist(), state)
        if self.uncertain is None:
            return replace(state, swing=swing)
        vectors = np.ascontiguousarray(self.uncertain.state_at(time).T)
        by_scale = Spline.through(self.uncertain.pendulum.length_scale, vectors.view(float))

        def swing_by_length(scale: float) -> LinkSwings:
            vector = by_scale([scale])[0].view(complex).tolist()
            return link_swings(replace(pendulum, length_scale=scale), vector, state)

        return replace(state, swing=swing, swing_by_length=swing_by_length)

    @cached_property
    def residual(self) -> float:
        """The nominal pendulum's residual swing at the end, in rad."""
        last, rope = self.nominal.states[:, -1], rope_length(self.nominal.position[-1])
        # On a vanishing rope, NumPy's numbers give NaN and fail the check. Python's would raise.
        return float(residual_swing(self.nominal.pendulum, list(last), rope))

    @cached_property
    def at_rest(self) -> Replay | None:
        """The nominal swing that goes on under the resting crane, unless the load is still."""
        if self.residual <= _STILL:
            return None
        nominal = self.nominal
        return replay_at_rest(nominal.trajectory, nominal.pendulum, nominal.states[:, -1])

    def _extended(self, count: int) -> Replay:
        """Replay on from the last sample that is done, and end with the first `count` samples."""
        trajectory = self.trajectory
        time = self._steps(trajectory.time[max(self._samples_done - 1, 0) : count])
        if self._so_far:
            run = self._so_far.continued(trajectory, time)
        else:
            first = first_state(trajectory, self.pendulum, self._initial_swing)
            run = replay_from(trajectory, self.pendulum, time, first)
        self._so_far, self._samples_done = run, count
        return run

    def _vector_at(self, time: float) -> ComplexArray:
        """Give the nominal state vector at a time in s, from that at the last sample up to it."""
        count = int(self.trajectory.time.searchsorted(time + SAME_TIME))
        sample, run = self.trajectory.time[count - 1], self.over_samples(count)
        vector = run.states[:, run.time.searchsorted(sample - SAME_TIME)]
        if time - sample < SAME_TIME:
            return vector
        steps = self._steps(np.array([sample, time]))
        return replay_from(self.trajectory, self.pendulum, steps, vector).states[:, -1]

    def _steps(self, samples: Array) -> Array:
        return subdivided(samples, self._step)


def replays_of(
    trajectory: Trajectory, pendulum: Pendulum, options: Options, earlier: Replays | None = None
) -> Replays:
    """Replay a trajectory. What it shares with `earlier` replays of the same options is reused."""
    swing, tolerance, uncertain = options.initial_swing, options.rope_tolerance, None
    if tolerance and earlier and earlier.uncertain:
        uncertain = earlier.uncertain.branch(trajectory)
    elif tolerance:
        uncertain = LengthEnsemble.within(tolerance, trajectory, pendulum, swing)
    return Replays(trajectory, pendulum, swing, uncertain, earlier)
