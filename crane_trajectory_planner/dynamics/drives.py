"""What late drives make of their commands. docs/drives.md explains the model to users.

With the commanded position u, the dead time D and the lag T, an axis's position y obeys

    T y' + y = u(t - D).

It is solved in two stages. The lag gives z with T z' + z = u(t), and then y(t) = z(t - D).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.resampling import (
    SHORTEST_STEP,
    delayed,
    knots,
    on_ticks,
    sample_times,
    standing,
)
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP, TICK, Trajectory, on_tick
from crane_trajectory_planner.model.values import AXES, Array

# A drive that is this near to a standing command, in m or rad, has come to rest. Its speed and
# its acceleration count as the distance that they make over a step between two samples.
_DIED_OUT = 1e-7
_AS_DISTANCE = MAX_SAMPLE_STEP ** np.arange(3.0)
# A step of z is halved until its quintic has the true acceleration within this share of the axis's
# limit, for each second of the step up to `MAX_SAMPLE_STEP`. The jerk is then right to about ten
# times that share.
_ACCURACY = 1e-4
# Where in a step that is tested. The error of a quintic's acceleration is largest near there.
_PROBES = (0.15, 0.5)
# The terms of the series in `_weights`, which leave less than 1e-16 for x < 1.
_SERIES_TERMS = 20
_SPEED_POWERS = 5
# Enough responses for a lift and the stops that are being tried on it.
_REMEMBERED = 8


class Response(NamedTuple):
    """What the drives make of a command, until it has died out.

    Attributes:
        axes: y, as `response_to` describes it.
        undelayed: z, in which every axis runs one dead time early. No two axes' knots compete for
            a sample in it, so it is the one that holds the jerk exactly.
    """

    axes: Trajectory
    undelayed: Trajectory


@dataclass(frozen=True, eq=False)
class DriveModel:
    """The three drives of a crane. Each attribute has shape (3,).

    Attributes:
        dead_time: D in s, in whole ticks.
        lag: T in s. One that is too short for samples to resolve counts as dead time.
        min_speed: The dead band in rad/s and m/s, which only `dynamics.dead_band` applies.
        max_acceleration: The axes' limits, which are the scale of all numerical errors.
    """

    dead_time: Array
    lag: Array
    min_speed: Array
    max_acceleration: Array

    @classmethod
    def of(cls, crane: Crane) -> DriveModel:
        """Take the figures of a crane."""
        names = ("dead_time", "lag", "min_speed", "max_acceleration")
        dead_time, lag, *others = (
            np.array([getattr(axis, name) for axis in crane.axes], float) for name in names
        )
        resolved = np.where(lag < SHORTEST_STEP, 0.0, lag)
        return cls(on_ticks(dead_time + (lag - resolved)), resolved, *others)

    @cached_property
    def are_late(self) -> bool:
        """Whether any drive has a dead time or a lag."""
        return bool(self.dead_time.any() or self.lag.any())

    @property
    def delay(self) -> float:
        """The longest dead time in s, by which a plan's motion follows its first command."""
        return float(self.dead_time.max())

    def answered(self, time: float) -> float:
        """Give the time in s by which all drives answer the commands of this `time`."""
        return on_tick(time + self.delay) if self.delay else time

    def response(self, command: Trajectory) -> Response:
        """Solve the drives' equation for a command, starting at rest."""
        if not self.are_late:
            return Response(command, command)
        lagged = self._lagged(command)
        return Response(self._after_dead_time(lagged, command), lagged)

    def _lagged(self, command: Trajectory) -> Trajectory:
        """Sample z where the command is sampled, and where a quintic would miss an exponential."""
        if not self.lag.any():
            return command
        axes = [LaggingAxis(command, axis, lag) for axis, lag in enumerate(self.lag.tolist())]
        steps = math.ceil(max(axis.settling_time for axis in axes) / MAX_SAMPLE_STEP)
        tail = on_ticks(command.duration + MAX_SAMPLE_STEP * np.arange(1, steps + 1))
        time = np.concatenate([command.time, tail])

        def exact(at: Array) -> Array:
            return np.stack([axis(at) for axis in axes], axis=-1)

        while True:
            position, velocity, acceleration = exact(time)
            lagged = Trajectory(time, position, velocity, acceleration, command.given_order)
            # What a fitted curve does between its samples proves nothing about the axes.
            if command.estimated:
                return lagged
            starts, step = time[:-1], np.diff(time)
            coarse = np.zeros(len(step), bool)
            for probes in (starts + share * step for share in _PROBES):
                errors = np.abs(lagged(probes, 2) - exact(probes)[2]) / self.max_acceleration
                coarse |= errors[:, self.lag > 0].max(axis=1) > _ACCURACY * np.minimum(
                    step, MAX_SAMPLE_STEP
                )
            coarse &= step > 2 * SHORTEST_STEP
            if not coarse.any():
                return lagged
            time = np.union1d(time, on_ticks(starts + step / 2)[coarse])

    def _after_dead_time(self, lagged: Trajectory, command: Trajectory) -> Trajectory:
        """Give y(t) = z(t - D) from the command's `lagged` motion z."""
        settled = _settled(lagged, command)
        found = knots(settled, self.dead_time, self.max_acceleration)
        wanted = np.array([knot.time for knot in found])
        fixed, end = command.time, wanted.max(initial=0.0)
        if end > command.duration + TICK / 2:
            fixed = np.append(fixed, on_ticks(np.maximum(end, fixed[-1] + SHORTEST_STEP)))
        time = sample_times(fixed, wanted)
        axes = [delayed(settled, axis, time, each) for axis, each in enumerate(self.dead_time)]
        position, velocity, acceleration = np.stack(axes, axis=-1)
        return Trajectory(time, position, velocity, acceleration, command.given_order)


#: Drives that follow their commands exactly.
IDEAL_DRIVES = DriveModel(np.zeros(3), np.zeros(3), np.zeros(3), np.ones(3))


def response_to(command: Trajectory, crane: Crane) -> Trajectory:
    """Give what the crane's axes do when they are sent `command`, such as a plan's trajectory.

    The response is on the command's clock, and has a sample at each of the command's, among
    others. It lasts until the axes rest, and no shorter than the command. Drives that are not
    late give the command itself. The dead band is left out.
    """
    return whole_response(command, crane).axes


def whole_response(command: Trajectory, crane: Crane) -> Response:
    """Give a command's `Response`. The last few are kept, since many users of a plan ask for it."""
    is_late = any(axis.dead_time or axis.lag for axis in crane.axes)
    return _remembered_response(command, crane) if is_late else Response(command, command)


@lru_cache(maxsize=_REMEMBERED)
def _remembered_response(command: Trajectory, crane: Crane) -> Response:
    return DriveModel.of(crane).response(command)


class LaggingAxis:
    """The exact solution of T z' + z = u for one axis, which starts at rest.

    The speed v = z' obeys the same equation, with u' for u. At s seconds into a piece on which
    u' is the sum of b_k s^k, and with x = s / T,

        v(s) = v(0) exp(-x) + sum of b_k s^k w_k(x),    z = u - T v,    z'' = (u' - v) / T.
    """

    def __init__(self, command: Trajectory, axis: int, lag: float) -> None:
        self._command, self._axis, self._lag = command, axis, lag
        pieces = len(command.time) - 1
        # The b_k by (k, sample). After its last sample, the command stands.
        self._terms = np.zeros((_SPEED_POWERS, pieces + 1))
        powers = np.arange(1, _SPEED_POWERS + 1)[:, None]
        self._terms[:, :pieces] = powers * command.coefficients[1:, axis, :pieces]
        self._speeds = np.zeros(pieces + 1)
        if lag:
            decays, gains = self._transition(np.arange(pieces), np.diff(command.time))
            steps = zip(decays.tolist(), gains.tolist(), strict=True)
            self._speeds[:] = list(accumulate(steps, lambda v, by: v * by[0] + by[1], initial=0.0))

    @property
    def settling_time(self) -> float:
        """The seconds after the command's end until the axis has come to rest."""
        if not (lag := self._lag):
            return 0.0
        left = abs(self._speeds[-1]) * np.max(_AS_DISTANCE * [lag, 1.0, 1 / lag])
        return lag * math.log(max(left / _DIED_OUT, 1.0))

    def __call__(self, time: Array) -> Array:
        """Give z, z' and z'' with shape (3, times)."""
        command = delayed(self._command, self._axis, time, 0.0)
        if not self._lag:
            return command
        sample = self._command.time.searchsorted(time, "right") - 1
        decay, gain = self._transition(sample, time - self._command.time[sample])
        speed = self._speeds[sample] * decay + gain
        return np.array([command[0] - self._lag * speed, speed, (command[1] - speed) / self._lag])

    def _transition(self, sample: NDArray[np.intp], since: Array) -> tuple[Array, Array]:
        """Give exp(-x) and the sum in v(s), at s = `since` seconds after each sample."""
        x, gain = since / self._lag, np.zeros(len(since))
        for term, weight in zip(self._terms[::-1, sample], _weights(x)[::-1], strict=True):
            gain = gain * since + term * weight
        return np.exp(-x), gain


def _weights(x: Array) -> Array:
    """Give w_k(x) = x * integral of exp(-x (1 - r)) r^k dr over 0..1, as (k from 0 to 4, len(x)).

    Integration by parts gives w_k = 1 - k w_(k-1) / x. That amplifies rounding for x < 1, so there
    it is run downwards, from a k at which the start no longer matters.
    """
    small, large = np.minimum(x, 1.0), np.maximum(x, 1.0)
    upwards, downwards = [-np.expm1(-large)], [np.zeros(len(x))]
    for k in range(1, _SPEED_POWERS):
        upwards.append(1 - k * upwards[-1] / large)
    for k in range(_SERIES_TERMS, 0, -1):
        downwards.append((1 - downwards[-1]) * small / k)
    return np.where(x < 1, downwards[: -_SPEED_POWERS - 1 : -1], upwards)


def _settled(lagged: Trajectory, command: Trajectory) -> Trajectory:
    """End each exponential where it has died out, so that an axis at rest stands exactly still."""
    if lagged is command:
        return command
    states = np.array([lagged.position, lagged.velocity, lagged.acceleration])
    before, piece = (
        command.time.searchsorted(lagged.time + at) - 1 for at in (-TICK / 2, TICK / 2)
    )
    for axis in range(len(AXES)):
        stands = np.pad(standing(command, axis), 1, constant_values=True)
        # A sample counts if the command stands on either side of it.
        stands = stands[piece + 1] | stands[before + 1]
        target = command.position[piece, axis]
        left = np.abs([states[0, :, axis] - target, *states[1:, :, axis]]).T * _AS_DISTANCE
        rests = stands & (left.max(axis=1) <= _DIED_OUT)
        states[0, rests, axis], states[1:, rests, axis] = target[rests], 0.0
    return Trajectory(lagged.time, *states)
