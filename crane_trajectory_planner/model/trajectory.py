"""Samples of the three axes, interpolated as a joint trajectory controller does.

SciPy is imported late, since that takes longer than planning a lift.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import MAX_LIFT_DURATION, MAX_MAGNITUDE, Array

#: The longest time between two samples in s, which the format of trajectory.csv promises.
MAX_SAMPLE_STEP = 0.1
#: Sample times are whole multiples of this, in s. A ROS message rounds times to nanoseconds, and
#: between close samples even that rounding would show as jerk.
TICK = 1e-6
_TICK_DIGITS = 6
# Sums of times are rounded to a message's nanoseconds, which removes their floating-point error.
_NANOSECOND_DIGITS = 9
# Samples that are closer than this, in s, count as simultaneous.
_SHORTEST_STEP = 1e-10
# Four points integrate degree 7 exactly, and a quintic's squared acceleration has degree 6.
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
_DEGREE = 5
_POWERS = range(_DEGREE + 1)
# [order][power]: the factor that differentiating t^power that many times brings down.
_FACTORS = np.array([[math.perm(power, order) for power in _POWERS] for order in _POWERS], float)
# [order][power]: the power that is left, where the factor is not 0.
_POWERS_LEFT = np.maximum(np.subtract.outer(_POWERS, _POWERS).T, 0.0)
# From the errors e0, e1 and e2 to the three highest of `Trajectory.coefficients`.
_CANCELLING = np.array([[10, -4, 0.5], [-15, 7, -1], [6, -3, 0.5]])
# [node, power - 2]: the second derivative of t^power at the Gauss nodes of 0 <= t <= 1.
_AT_GAUSS_NODES = np.vander((_GAUSS_NODES + 1) / 2, 4, increasing=True) * _FACTORS[2][2:]


def on_tick(time: float) -> float:
    """Round a time in s to a whole number of `TICK`s, as all sample times are."""
    return round(float(time), _TICK_DIGITS)


def subdivided(breaks: Array, longest: float | Array, fewest: int = 1) -> Array:
    """Split each interval of `breaks` evenly into at least `fewest` steps of at most `longest`."""
    # The margin keeps rounding from adding a step where `longest` divides an interval exactly.
    counts = np.maximum(np.ceil((breaks[1:] - breaks[:-1]) / longest - 1e-9), fewest)
    marks = np.zeros(len(breaks))
    counts.cumsum(out=marks[1:])
    return np.asarray(np.interp(np.arange(marks[-1] + 1), marks, breaks))


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The motion of the three axes, as n samples with quintic polynomials between them.

    Each quintic matches the position, velocity and acceleration at both of its ends. A ROS joint
    trajectory controller interpolates in the same way. Call the trajectory to evaluate it.

    Attributes:
        time: In s, with shape (n,). It starts at 0 and strictly increases.
        position: (slew in rad, trolley in m, hoist in m), with shape (n, 3).
        velocity: In rad/s and m/s, with shape (n, 3).
        acceleration: In rad/s^2 and m/s^2, with shape (n, 3).
        given_order: The highest derivative that came with the samples: 0, 1 or 2. Any above it
            were estimated by `fitted`.

    Raises:
        InputError: A shape is wrong, a value is not finite, or the times do not increase from 0.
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
            object.__setattr__(self, name, _checked_array(name, getattr(self, name), shape))

    @classmethod
    def at_rest(cls, position: ArrayLike, duration: float = 0.0) -> Trajectory:
        """Make a trajectory that stands still at the joints `position`, for `duration` seconds."""
        time = np.unique([0.0, duration])
        still = np.zeros((len(time), 3))
        return cls(time, np.array([position] * len(time)), still, still)

    @classmethod
    def sampled(
        cls, motion: Callable[[Array], Iterable[Array]], breaks: Array, end: ArrayLike
    ) -> Trajectory:
        """Sample a motion that ends at rest, at steps of at most 0.1 s.

        Args:
            motion: Maps times of shape (n,) to position, velocity and acceleration, each (n, 3).
            breaks: Times in s, from 0 to the duration, that must each get a sample. A motion that
                is a quintic between them is reproduced exactly.
            end: The joints at which it rests. They replace the last sample, to remove rounding.
        """
        # Rounding both ends of a step to ticks must not take it past the longest step.
        time = np.unique(subdivided(breaks, MAX_SAMPLE_STEP - 2 * TICK).round(_TICK_DIGITS))
        position, velocity, acceleration = map(np.array, motion(np.minimum(time, breaks[-1])))
        position[-1], velocity[-1], acceleration[-1] = end, 0.0, 0.0
        return cls(time, position, velocity, acceleration)

    @classmethod
    def fitted(
        cls, time: ArrayLike, position: ArrayLike, velocity: ArrayLike | None = None
    ) -> Trajectory:
        """Make a trajectory from samples that lack accelerations, and perhaps velocities too.

        The missing derivatives are those of a quintic spline through the positions, or if
        velocities are given, those of the cubic Hermite spline.

        Args:
            time: In s from 0, with shape (n,).
            position: (slew in rad, trolley in m, hoist in m), with shape (n, 3).
            velocity: In rad/s and m/s, with shape (n, 3), or None.
        """
        from scipy.interpolate import CubicHermiteSpline, make_interp_spline

        times = _checked_time(time)
        points = _checked_array("position", position, (len(times), 3))
        speeds = None if velocity is None else _checked_array("velocity", velocity, points.shape)
        if len(times) == 1:
            return cls(times, points, 0 * points if speeds is None else speeds, 0 * points, 1)
        if speeds is None:
            curve = make_interp_spline(times, points, k=min(5, len(times) - 1))
            return cls(times, points, curve(times, 1), curve(times, 2), 0)
        return cls(times, points, speeds, CubicHermiteSpline(times, points, speeds)(times, 2), 1)

    @classmethod
    def joined(cls, parts: Sequence[Trajectory]) -> Trajectory:
        """Concatenate `parts`. Each must start in the state in which the one before it ends."""
        starts = np.cumsum([0.0, *(part.duration for part in parts[:-1])])
        later = [
            (part.time[1:] + start).round(_NANOSECOND_DIGITS)
            for part, start in zip(parts, starts, strict=True)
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
        """The time of the last sample, in s."""
        return float(self.time[-1])

    def __call__(self, time: ArrayLike, order: int = 0) -> Array:
        """Evaluate the joints or one of their derivatives.

        Args:
            time: A time in s, or an array of them. It is clipped to [0, duration].
            order: 0 for the position, 1 for the velocity, 2 for the acceleration, 3 for the jerk.

        Returns:
            The values of (slew, trolley, hoist), with shape (*time.shape, 3).
        """
        if order > _DEGREE:
            return np.zeros((*np.shape(time), 3))
        if isinstance(time, float | int):
            return np.asarray(self._at_instant(time)[order])
        return np.ascontiguousarray(_evaluated(*self._pieces_at(time), order))

    def derivatives(self, time: ArrayLike, count: int) -> list[Array]:
        """Evaluate the orders from 0 to `count` - 1 together, which is quicker than one by one."""
        if isinstance(time, float | int):
            return list(self._at_instant(time)[:count])
        coefficients, elapsed = self._pieces_at(time)
        return [_evaluated(coefficients, elapsed, order) for order in range(count)]

    def state_at(self, time: ArrayLike) -> CraneState:
        """Give the joints and their derivatives at a time, or at an array of times."""
        position, velocity, acceleration, jerk = self.derivatives(time, 4)
        return CraneState(position, velocity, acceleration, jerk)

    @cached_property
    def pieces(self) -> Any:
        """The quintics between the samples, as a SciPy piecewise polynomial, or `PPoly`."""
        from scipy.interpolate import PPoly

        breaks = np.array(self.time if len(self.time) > 1 else [0.0, 1.0])
        return PPoly.construct_fast(self.coefficients[::-1].transpose(0, 2, 1).copy(), breaks)

    @cached_property
    def coefficients(self) -> Array:
        """The quintics' coefficients, as (power from 0 to 5, axis, piece). One sample is one piece.

        On a step of length h from the sample (q, v, a), the motion is

            q + v t + a t^2 / 2 + c3 t^3 + c4 t^4 + c5 t^5.

        Let e0 h^2, e1 h and e2 be the errors in position, velocity and acceleration that the first
        three terms leave at the next sample. Cancelling them gives

            c3 h   = 10 e0 - 4 e1 + e2 / 2
            c4 h^2 = -15 e0 + 7 e1 - e2
            c5 h^3 = 6 e0 - 3 e1 + e2 / 2
        """
        samples = np.array([self.position.T, self.velocity.T, self.acceleration.T], order="C")
        coefficients = np.zeros((_DEGREE + 1, 3, max(len(self.time) - 1, 1)))
        if len(self.time) == 1:
            coefficients[0] = samples[0]
        else:
            step, first = self.time[1:] - self.time[:-1], samples[..., :-1]
            coefficients[:3], errors = first, samples[..., 1:] - first
            coefficients[2] /= 2
            errors[:2] = errors[:2] / step - first[1:]
            errors[0] = errors[0] / step - coefficients[2]
            scaled = _CANCELLING.dot(errors.reshape(3, -1)).reshape(errors.shape)
            coefficients[3:] = scaled / _powers_of(step)[1:, None]
        coefficients.flags.writeable = False
        return coefficients

    def between(self, start: float, end: float) -> Trajectory:
        """Give the part from `start` to `end`, both in s, with its times counted from `start`."""
        start, end = float(start), float(end)
        first = self.time.searchsorted(start + TICK / 2, "right")
        inside = slice(first, self.time.searchsorted(end - TICK / 2))
        # A part that takes no time has one sample.
        kept = slice(int(start == end), None)
        given = (self.position, self.velocity, self.acceleration)
        at_start = self._at_instant(start)
        at_end = [each[-1] for each in given] if end >= self.duration else self._at_instant(end)
        position, velocity, acceleration = (
            np.concatenate([at_start[order][None], samples[inside], at_end[order][None]])[kept]
            for order, samples in enumerate(given)
        )
        time = np.concatenate([[start], self.time[inside], [end]])[kept] - start
        return Trajectory(
            time.round(_NANOSECOND_DIGITS), position, velocity, acceleration, self.given_order
        )

    def shared_samples(self, other: Trajectory) -> int:
        """Count the leading samples that are identical in this trajectory and in `other`."""
        count = min(len(self.time), len(other.time))
        for name in ("time", "position", "velocity", "acceleration"):
            differs = getattr(self, name)[:count] != getattr(other, name)[:count]
            if differs.any():
                count = int(differs.argmax()) // differs[0].size
        return count

    def effort(self, max_acceleration: Array) -> float:
        """Give the integral of (acceleration / max_acceleration)^2, summed over the axes, in s.

        Args:
            max_acceleration: The limits of slew, trolley and hoist, in rad/s^2 and m/s^2.
        """
        if len(self.time) == 1:
            return 0.0
        step = self.time[1:] - self.time[:-1]
        cubics = self.coefficients[2:] * _powers_of(step)[:, None]
        squares = _GAUSS_WEIGHTS @ (_AT_GAUSS_NODES @ cubics.reshape(len(cubics), -1)) ** 2
        return float(squares.reshape(3, -1) @ step @ (0.5 / np.square(max_acceleration)))

    def _pieces_at(self, time: ArrayLike) -> tuple[Array, Array]:
        """Give each time's `coefficients` as (power, axis, *time.shape), and its s into them."""
        clipped = np.minimum(np.maximum(time, 0.0), self.duration)
        piece = self.time[1:-1].searchsorted(clipped, "right")
        return self.coefficients.take(piece, axis=2), clipped - self.time[piece]

    def _at_instant(self, time: float) -> Array:
        """Give (order, axis) at one time in few calls to NumPy, for loops that run in real time."""
        clipped = min(max(time, 0.0), self.duration)
        piece = self.time[1:-1].searchsorted(clipped, "right")
        terms = _FACTORS * (clipped - self.time[piece]) ** _POWERS_LEFT
        return np.asarray(terms.dot(self.coefficients[:, :, piece]))


def _powers_of(step: Array) -> Array:
    """Give 1, h, h^2 and h^3 for each step h, with shape (4, steps)."""
    square = step * step
    return np.array([np.ones(len(step)), step, square, square * step])


def _evaluated(coefficients: Array, elapsed: Array, order: int) -> Array:
    """Evaluate a derivative of what `_pieces_at` gives by Horner's rule, as (*time.shape, axis)."""
    terms = (coefficients[order:].T * _FACTORS[order, order:]).T
    total = terms[-1].copy()
    for term in terms[-2::-1]:
        total *= elapsed
        total += term
    return np.asarray(total.transpose(*range(1, total.ndim), 0))


def _checked_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Give a read-only copy of `values`, which must be finite and have this shape."""
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"the trajectory's {name} must hold numbers") from None
    if array.shape != shape:
        raise InputError(f"the trajectory's {name} must have shape {shape}, not {array.shape}")
    if not np.abs(array).max(initial=0.0) < MAX_MAGNITUDE:
        bad = np.argwhere(~(np.abs(array) < MAX_MAGNITUDE))
        raise InputError(f"sample {bad[0][0] + 1} of the trajectory: {name} is not a finite number")
    array.flags.writeable = False
    return array


def _checked_time(values: ArrayLike) -> Array:
    time = _checked_array("time", values, (np.size(values),))
    if not len(time) or not math.isclose(time[0], 0.0, abs_tol=1e-12):
        raise InputError("a trajectory must have a sample at time 0")
    stalled = (time[1:] - time[:-1] < _SHORTEST_STEP).nonzero()[0]
    if len(stalled):
        raise InputError(f"sample {stalled[0] + 2} of the trajectory: time must strictly increase")
    if time[-1] > MAX_LIFT_DURATION:
        raise InputError(f"the lift lasts {time[-1]:g} s; the limit is {MAX_LIFT_DURATION:g} s")
    return time
