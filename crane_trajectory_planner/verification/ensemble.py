"""The pendulum at every length, and on every structure, that the tolerances allow."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.free_motion import FreeMotion, free_motion
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import (
    Replay,
    first_state,
    replay_at_rest,
    replay_from,
    step_under,
)
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.verification.amplitude import residual_swing
from crane_trajectory_planner.verification.peaks import Peaks, greatest
from crane_trajectory_planner.verification.tolerances import SAME_TIME
from crane_trajectory_planner.verification.variations import variations

# Integration steps that are held in memory at once.
_WINDOW_STEPS = 128
# A stop needs the state before it is verified. The windows replayed for that are kept until their
# peaks are found, up to this many state vectors, which take at most 16 MB.
_KEPT_VECTORS = 250_000


@dataclass
class _Window:
    """A run of integration steps, with what is known of it so far.

    The next window starts one step before this one ends, so every step has both its neighbours
    in one of them. `next_start` is the state there. Any `replay` is held only until `peaks` is.
    """

    time: Array
    next_start: ComplexArray | None = None
    peaks: Peaks | None = None
    replay: Replay | None = None


class Ensemble:
    """Many variations of a pendulum, its *members*, under one trajectory.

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
        self._longest_step = step_under(trajectory, pendulum)
        time = self._steps(float(shared[-1].time[-2]) if shared else 0.0, trajectory.duration)
        starts = range(0, max(len(time) - 2, 1), _WINDOW_STEPS)
        self._windows = (*shared, *(_Window(time[at : at + _WINDOW_STEPS + 2]) for at in starts))
        self._last: ComplexArray | None = None

    @classmethod
    def within(
        cls,
        rope_tolerance: float,
        trajectory: Trajectory,
        pendulum: Pendulum,
        initial_swing: tuple[float, ...] | None,
    ) -> Ensemble:
        """Spread members over +-`rope_tolerance`, and over the pendulum's frequency tolerance."""
        members = pendulum.varied(variations(rope_tolerance, trajectory, pendulum))
        return cls(trajectory, members, first_state(trajectory, members, initial_swing))

    @property
    def qualifier(self) -> str:
        """What the name of a check on all members ends with."""
        if not self.pendulum.frequency_tolerance:
            return " within the rope tolerance"
        has_both = np.ptp(self.pendulum.length_scale)
        return " within both tolerances" if has_both else " within the frequency tolerance"

    def branch(self, trajectory: Trajectory) -> Ensemble:
        """Run the same pendulums under a trajectory that starts as this one does."""
        branch_time = trajectory.time[max(trajectory.shared_samples(self.trajectory) - 1, 0)]
        shared = tuple(each for each in self._windows[:-1] if each.time[-1] <= branch_time)
        return Ensemble(trajectory, self.pendulum, self._first, shared)

    def replays(self) -> Iterator[Replay]:
        """Replay each window in turn, and then the swing that goes on under the resting crane."""
        for index in range(len(self._windows)):
            yield self._replay(index)
        yield self._at_rest()

    def peaks(self, measure: Callable[[Replay], Peaks]) -> Peaks:
        """Give the peaks of all `replays`. Branches must use the same `measure` as their lift."""
        for index, window in enumerate(self._windows):
            if window.peaks is None:
                window.peaks, window.replay = measure(window.replay or self._replay(index)), None
        return greatest([*(each.peaks or {} for each in self._windows), measure(self._at_rest())])

    def state_at(self, time: float) -> ComplexArray:
        """Give the state vectors at a time in s, with shape (entry, lengths)."""
        index = bisect.bisect(self._windows, time, key=lambda each: each.time[0]) - 1
        steps = self._steps(float(self._windows[index].time[0]), time)
        until_then = replay_from(self.trajectory, self.pendulum, steps, self._start(index))
        return until_then.states[..., -1]

    def residuals(self) -> Array:
        """Give the residual swing in rad at the end, with shape (lengths,)."""
        rope = float(rope_length(self.trajectory.position[-1]))
        return residual_swing(self.pendulum, list(self._last_state()), rope)

    def free_motion(self) -> FreeMotion:
        """Give what each member on a flexible crane goes on doing after the end."""
        return free_motion(self.pendulum, self._last_state(), self.trajectory.position[-1])

    def _steps(self, start: float, end: float) -> Array:
        samples = self.trajectory.time
        between = samples[(samples > start + SAME_TIME) & (samples < end - SAME_TIME)]
        breaks = np.concatenate([[start], between, [end]]) if end > start else np.array([start])
        return subdivided(breaks, self._longest_step)

    def _replay(self, index: int) -> Replay:
        window = self._windows[index]
        run = replay_from(self.trajectory, self.pendulum, window.time, self._start(index))
        if window is self._windows[-1]:
            self._last = run.states[..., -1].copy()
        else:
            window.next_start = run.states[..., -2].copy()
        return run

    def _start(self, index: int) -> ComplexArray:
        """Give the state at a window's start, replaying any windows before it that have not run."""
        if index and self._windows[index - 1].next_start is None:
            for earlier, window in enumerate(self._windows[:index]):
                if window.next_start is None:
                    run = self._replay(earlier)
                    if (earlier + 1) * run.states[0].size <= _KEPT_VECTORS:
                        window.replay = run
        state = self._windows[index - 1].next_start if index else None
        return self._first if state is None else state

    def _last_state(self) -> ComplexArray:
        if self._last is None:
            return self._replay(len(self._windows) - 1).states[..., -1]
        return self._last

    def _at_rest(self) -> Replay:
        return replay_at_rest(self.trajectory, self.pendulum, self._last_state())
