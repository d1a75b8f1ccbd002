"""The replays of the nonlinear pendulum that a verification rests on."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import (
    Replay,
    first_state,
    replay_at_rest,
    replay_from,
    step_under,
)
from crane_trajectory_planner.dynamics.swing import flex_of, link_swings
from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.state import CraneState, Variation
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.verification.amplitude import residual_swing
from crane_trajectory_planner.verification.ensemble import Ensemble
from crane_trajectory_planner.verification.tolerances import SAME_TIME

# A load that is left with no more swing than this counts as still: 2 cm on 60 m of rope.
_STILL = math.radians(0.02)


class Replays:
    """The pendulum with its `nominal` figures, and with tolerances, with every other.

    Each is integrated only as far as it is asked for, and only once.

    Args:
        initial_swing: As in the options.
        uncertain: The pendulums within the tolerances, if there are any.
        earlier: The replays of a lift that starts as this trajectory does.
    """

    def __init__(
        self,
        trajectory: Trajectory,
        pendulum: Pendulum,
        initial_swing: tuple[float, ...] | None,
        uncertain: Ensemble | None,
        earlier: Replays | None = None,
    ) -> None:
        self.trajectory, self.pendulum, self.uncertain = trajectory, pendulum, uncertain
        self._initial_swing, self._step = initial_swing, step_under(trajectory, pendulum)
        #: The nominal replay so far, which holds for this many of the trajectory's samples.
        self._so_far: Replay | None = None
        self._samples_done = 0
        self._varied: dict[Variation, Replays] = {}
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
        """Give the crane, its swing and its flex at a time in s, and so for every variation."""
        pendulum, state = self.pendulum, self.trajectory.state_at(time)
        vector = self._vector_at(time).tolist()
        state = replace(state, swing=link_swings(pendulum, vector, state))
        if pendulum.structure:
            by_variation = partial(self._varied_state, time) if self.uncertain else None
            return replace(state, flex=flex_of(pendulum, vector), by_variation=by_variation)
        if self.uncertain is None:
            return state
        vectors = np.ascontiguousarray(self.uncertain.state_at(time).T)
        by_scale = Spline.through(self.uncertain.pendulum.length_scale, vectors.view(float))

        def interpolated(variation: Variation) -> CraneState:
            vector = by_scale([variation.length])[0].view(complex).tolist()
            return replace(state, swing=link_swings(pendulum.varied(variation), vector, state))

        return replace(state, by_variation=interpolated)

    @cached_property
    def residual(self) -> float:
        """The nominal pendulum's residual swing at the end, in rad."""
        if self.pendulum.structure:
            return float(self.nominal.free_motion().swing)
        last, rope = self.nominal.states[:, -1], rope_length(self.nominal.position[-1])
        # On a vanishing rope, NumPy's numbers give NaN and fail the check. Python's would raise.
        return float(residual_swing(self.nominal.pendulum, list(last), rope))

    @cached_property
    def at_rest(self) -> Replay | None:
        """The nominal swing that goes on under the resting crane, unless the load is still.

        A flexible crane can move its load with no swing at all, so there this is always replayed.
        """
        if self.residual <= _STILL and not self.pendulum.structure:
            return None
        nominal = self.nominal
        return replay_at_rest(nominal.trajectory, nominal.pendulum, nominal.states[:, -1])

    def _varied_state(self, time: float, variation: Variation) -> CraneState:
        """Replay one variation of a flexible crane, whose ensemble is too sparse to interpolate."""
        if variation not in self._varied:
            pendulum = self.pendulum.varied(variation)
            self._varied[variation] = Replays(self.trajectory, pendulum, self._initial_swing, None)
        return self._varied[variation].state_at(time)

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
    is_uncertain = tolerance or pendulum.frequency_tolerance
    if is_uncertain and earlier and earlier.uncertain:
        uncertain = earlier.uncertain.branch(trajectory)
    elif is_uncertain:
        uncertain = Ensemble.within(tolerance, trajectory, pendulum, swing)
    return Replays(trajectory, pendulum, swing, uncertain, earlier)
