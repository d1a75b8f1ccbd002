"""The pendulum at every length that a rope tolerance allows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import (
    Replay,
    first_state,
    replay_at_rest,
    replay_from,
    step_length,
)
from crane_trajectory_planner.dynamics.swing import free_amplitude
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.verification.peaks import Peaks, greatest

# Two neighbouring lengths drift this many radians apart over a lift, so no peak fits between.
_PHASE_GAP = 0.2
MOST_LENGTHS = 600
# Integration steps that are held in memory at once.
_WINDOW_STEPS = 128


@dataclass
class _Window:
    """A run of integration steps, with what is known of it so far.

    The next window starts one step before this one ends, so every step has both its neighbours
    in one of them. `handed_on` is the state there.
    """

    time: Array
    handed_on: ComplexArray | None = None
    peaks: Peaks | None = None


class LengthEnsemble:
    """Pendulums of many lengths under one trajectory.

    All their states together would fill gigabytes on a long trajectory, so they are replayed a
    window at a time, and only each window's peaks and last state are kept. A stop shares the
    windows before it with its lift.
    """

    def __init__(
        self,
        trajectory: Trajectory,
        pendulum: Pendulum,
        first: ComplexArray,
        shared: tuple[_Window, ...] = (),
    ) -> None:
        self.trajectory, self.pendulum, self._first = trajectory, pendulum, first
        time = self._steps(float(shared[-1].time[-2]) if shared else 0.0, trajectory.duration)
        starts = range(0, max(len(time) - 2, 1), _WINDOW_STEPS)
        self._windows = (*shared, *(_Window(time[at : at + _WINDOW_STEPS + 2]) for at in starts))
        self._last: ComplexArray | None = None

    @classmethod
    def within(
        cls,
        tolerance: float,
        trajectory: Trajectory,
        pendulum: Pendulum,
        initial_swing: tuple[float, ...] | None,
    ) -> LengthEnsemble:
        """Spread lengths evenly over `tolerance`, a fraction of the pendulum's length."""
        frequency = pendulum.modes(trajectory.position[1:, HOIST])[0][0]
        drift = tolerance * float(np.sum(frequency * np.diff(trajectory.time)))
        count = min(int(drift / _PHASE_GAP) + 9, MOST_LENGTHS)
        family = replace(pendulum, length_scale=1 + np.linspace(-tolerance, tolerance, count))
        return cls(trajectory, family, first_state(trajectory, family, initial_swing))

    def branch(self, trajectory: Trajectory) -> LengthEnsemble:
        """Run the same pendulums under a trajectory that starts as this one does."""
        parting = trajectory.time[max(trajectory.shared_samples(self.trajectory) - 1, 0)]
        shared = tuple(each for each in self._windows[:-1] if each.time[-1] <= parting)
        return LengthEnsemble(trajectory, self.pendulum, self._first, shared)

    def replays(self) -> Iterator[Replay]:
        """Replay each window in turn, and then the swing that goes on under the resting crane."""
        for index in range(len(self._windows)):
            yield self._replay(index)
        yield self._at_rest()

    def peaks(self, measure: Callable[[Replay], Peaks]) -> Peaks:
        """Give the peaks of all `replays`. Branches must use the same `measure` as their lift."""
        for index, window in enumerate(self._windows):
            if window.peaks is None:
                window.peaks = measure(self._replay(index))
        return greatest([*(each.peaks or {} for each in self._windows), measure(self._at_rest())])

    def state_at(self, time: float) -> ComplexArray:
        """Give the state at a time, as (entry of the state, length)."""
        index = int(np.searchsorted([each.time[0] for each in self._windows], time, "right")) - 1
        steps = self._steps(float(self._windows[index].time[0]), time)
        return replay_from(self.trajectory, self.pendulum, steps, self._start(index)).states[
            ..., -1
        ]

    def residuals(self) -> Array:
        """Give the swing that each length is left with, in radians."""
        rope = self.trajectory.position[-1, HOIST]
        return np.asarray(free_amplitude(self.pendulum, list(self._last_state()), rope))

    def _steps(self, start: float, end: float) -> Array:
        samples = self.trajectory.time
        between = samples[(samples > start + 1e-11) & (samples < end - 1e-11)]
        longest = step_length(self.pendulum, float(self.trajectory.position[:, HOIST].min()))
        return subdivided(np.unique([start, *between, end]), longest)

    def _replay(self, index: int) -> Replay:
        window = self._windows[index]
        run = replay_from(self.trajectory, self.pendulum, window.time, self._start(index))
        if window is self._windows[-1]:
            self._last = run.states[..., -1].copy()
        else:
            window.handed_on = run.states[..., -2].copy()
        return run

    def _start(self, index: int) -> ComplexArray:
        if index and self._windows[index - 1].handed_on is None:
            for earlier in range(index):
                if self._windows[earlier].handed_on is None:
                    self._replay(earlier)
        state = self._windows[index - 1].handed_on if index else None
        return self._first if state is None else state

    def _last_state(self) -> ComplexArray:
        if self._last is None:
            return self._replay(len(self._windows) - 1).states[..., -1]
        return self._last

    def _at_rest(self) -> Replay:
        return replay_at_rest(self.trajectory, self.pendulum, self._last_state())
