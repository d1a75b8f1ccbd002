"""Samples of the three axes, interpolated as a joint trajectory controller does."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline, PPoly, make_interp_spline

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import MAX_LIFT_DURATION, MAX_MAGNITUDE, Array

MAX_SAMPLE_STEP = 0.1
# Sample times are whole microseconds. A message rounds time to nanoseconds, and between close
# samples even that would show as jerk.
TICK = 1e-6
_TICK_DIGITS = 6
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


def on_tick(time: float) -> float:
    """Round a time to the clock that samples are taken on."""
    return round(float(time), _TICK_DIGITS)


def subdivided(breaks: Array, longest: float | Array, fewest: int = 1) -> Array:
    """Split each interval of `breaks` evenly into at least `fewest` steps of at most `longest`."""
    counts = np.maximum(np.ceil(np.diff(breaks) / longest - 1e-9), fewest).astype(int)
    marks = np.concatenate([[0], np.cumsum(counts)])
    return np.asarray(np.interp(np.arange(marks[-1] + 1), marks, breaks))


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Times from 0 and, with a row for each, the (slew, trolley, hoist) of every derivative.

    `given_order` is the highest derivative that came with the samples; any others were fitted.
    """

    time: Array
    position: Array
    velocity: Array
    acceleration: Array
    given_order: int = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", _checked_time(self.time))
        for name in ("position", "velocity", "acceleration"):
            shape = (len(self.time), 3)
            object.__setattr__(self, name, _checked(name, getattr(self, name), shape))

    @classmethod
    def at_rest(cls, position: ArrayLike) -> Trajectory:
        """Make the trajectory of one sample that moves nothing."""
        return cls(np.zeros(1), np.array([position]), np.zeros((1, 3)), np.zeros((1, 3)))

    @classmethod
    def sampled(
        cls, motion: Callable[[Array], Sequence[Array]], breaks: Array, end: ArrayLike
    ) -> Trajectory:
        """Sample `motion(times) -> (position, velocity, acceleration)`, which rests at `end`.

        There is a sample at each of `breaks`, which run from 0 to the duration, so a motion that
        is a quintic between them is reproduced exactly.
        """
        time = np.unique(subdivided(breaks, MAX_SAMPLE_STEP - 2 * TICK).round(_TICK_DIGITS))
        position, velocity, acceleration = map(np.array, motion(np.minimum(time, breaks[-1])))
        position[-1], velocity[-1], acceleration[-1] = end, 0.0, 0.0
        return cls(time, position, velocity, acceleration)

    @classmethod
    def fitted(
        cls, time: ArrayLike, position: ArrayLike, velocity: ArrayLike | None = None
    ) -> Trajectory:
        """Complete samples that lack accelerations, or velocities too, with a spline."""
        times = _checked_time(time)
        points = _checked("position", position, (len(times), 3))
        speeds = None if velocity is None else _checked("velocity", velocity, points.shape)
        if len(times) == 1:
            return cls(times, points, 0 * points if speeds is None else speeds, 0 * points, 1)
        if speeds is None:
            curve = make_interp_spline(times, points, k=min(5, len(times) - 1))
            return cls(times, points, curve(times, 1), curve(times, 2), 0)
        return cls(times, points, speeds, CubicHermiteSpline(times, points, speeds)(times, 2), 1)

    @classmethod
    def joined(cls, parts: Sequence[Trajectory]) -> Trajectory:
        """Run `parts` one after another; each starts in the state that the last one ended in."""
        starts = np.cumsum([0.0, *(part.duration for part in parts[:-1])])
        later = [
            (part.time[1:] + start).round(9) for part, start in zip(parts, starts, strict=True)
        ]
        position, velocity, acceleration = (
            np.concatenate([getattr(parts[0], name)[:1], *(getattr(p, name)[1:] for p in parts)])
            for name in ("position", "velocity", "acceleration")
        )
        return cls(np.concatenate([[0.0], *later]), position, velocity, acceleration)

    @property
    def estimated(self) -> bool:
        """Whether the accelerations were fitted."""
        return self.given_order < 2

    @property
    def duration(self) -> float:
        """The time of the last sample."""
        return float(self.time[-1])

    def __call__(self, time: ArrayLike, order: int = 0) -> Array:
        """Evaluate the derivative of that order; outside its times, the ends hold."""
        return np.asarray(self.pieces(np.clip(time, 0.0, self.duration), order))

    def state_at(self, time: ArrayLike) -> CraneState:
        """Give the joints and their derivatives at a time, or at an array of times."""
        return CraneState(self(time), self(time, 1), self(time, 2), self(time, 3))

    @cached_property
    def pieces(self) -> PPoly:
        """The quintics that join the samples."""
        if len(self.time) == 1:
            return PPoly(np.concatenate([np.zeros((5, 1, 3)), self.position[None]]), [0.0, 1.0])
        step = np.diff(self.time)[:, None]
        velocity, acceleration = self.velocity[:-1], self.acceleration[:-1]
        # What a parabola from the first sample misses at the second, per derivative.
        miss0 = (np.diff(self.position, axis=0) / step - velocity) / step - acceleration / 2
        miss1 = np.diff(self.velocity, axis=0) / step - acceleration
        miss2 = np.diff(self.acceleration, axis=0)
        coefficients = [
            (6 * miss0 - 3 * miss1 + miss2 / 2) / step**3,
            (-15 * miss0 + 7 * miss1 - miss2) / step**2,
            (10 * miss0 - 4 * miss1 + miss2 / 2) / step,
            acceleration / 2,
            velocity,
            self.position[:-1],
        ]
        return PPoly.construct_fast(np.array(coefficients), np.array(self.time))

    def between(self, start: float, end: float) -> Trajectory:
        """Cut out the part from `start` to `end`, with its times counted from `start`."""
        inside = self.time[(self.time > start + TICK / 2) & (self.time < end - TICK / 2)]
        time = np.unique(np.concatenate([[start], inside, [end]]))
        states = [self(time, order) for order in range(3)]
        if end >= self.duration:
            states[0][-1], states[1][-1] = self.position[-1], self.velocity[-1]
            states[2][-1] = self.acceleration[-1]
        return Trajectory(
            (time - start).round(9), states[0], states[1], states[2], self.given_order
        )

    def shared_samples(self, other: Trajectory) -> int:
        """Count the samples at the start that are exactly the same in both."""
        count = min(len(self.time), len(other.time))
        same = self.time[:count] == other.time[:count]
        for name in ("position", "velocity", "acceleration"):
            same &= np.all(getattr(self, name)[:count] == getattr(other, name)[:count], axis=1)
        return int(np.logical_and.accumulate(same).sum())

    def effort(self, max_acceleration: Array) -> float:
        """Integrate (acceleration / max_acceleration)^2 over time, summed over the axes."""
        half = np.diff(self.time)[:, None] / 2
        scaled = self(self.time[:-1, None] + half * (_GAUSS_NODES + 1), 2) / max_acceleration
        return float(np.sum(half * _GAUSS_WEIGHTS * np.sum(scaled**2, axis=-1)))


def _checked(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"the trajectory's {name} must hold numbers") from None
    if array.shape != shape:
        raise InputError(f"the trajectory's {name} must have shape {shape}, not {array.shape}")
    bad = np.argwhere(~(np.abs(array) < MAX_MAGNITUDE))
    if len(bad):
        raise InputError(f"sample {bad[0][0] + 1} of the trajectory: {name} is not a finite number")
    array.flags.writeable = False
    return array


def _checked_time(values: ArrayLike) -> Array:
    time = _checked("time", values, (np.size(values),))
    if not len(time) or not math.isclose(time[0], 0.0, abs_tol=1e-12):
        raise InputError("a trajectory must have a sample at time 0")
    stalled = np.flatnonzero(np.diff(time) < 1e-10)
    if len(stalled):
        raise InputError(f"sample {stalled[0] + 2} of the trajectory: time must strictly increase")
    if time[-1] > MAX_LIFT_DURATION:
        raise InputError(f"the lift lasts {time[-1]:g} s; the limit is {MAX_LIFT_DURATION:g} s")
    return time
