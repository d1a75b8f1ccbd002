"""From noisy, late and missing angles to the swing, the wind's lean and the true length."""

from __future__ import annotations

import cmath
import math
from bisect import bisect_left, insort
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import free_amplitude, link_swing
from crane_trajectory_planner.execution.damping.kalman import Estimate, FilterBank, Step
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import MAX_MAGNITUDE

#: The sensor has failed when its newest usable reading is this many seconds old.
SENSOR_TIMEOUT = 1.5
_HISTORY = 10.0
# A joint that gains this many m/s within one step has not moved, but was set to another value.
_JUMP = 1.0
_LONGEST_STEP = 0.1
_LEAST_SPACING, _LONGEST_GAP = 0.015, 5.0
_SHORTEST_ROPE = 0.05
_FIRST_NOISE, _LEAST_NOISE = math.radians(0.05), math.radians(0.01)
_NOISE_READINGS = 50
# A reading this many standard deviations off is wild; after so many in a row, it is we who err.
_WILD, _MOST_WILD = 6.0, 3
# A coarse sensor repeats itself too, but not while the load should be this far from its reading.
_FROZEN = math.radians(0.25)
# The likeliest of several filters is surer of itself than it should be, by about this factor.
_OVERCONFIDENCE = 1.5
_TIME = itemgetter(0)


class Pose(NamedTuple):
    """The trolley's place, the jib's direction and the rope's length at `time`."""

    time: float
    trolley: complex
    jib: complex
    rope: float


class SwingEstimator:
    """Follows the load from the joints and the rope's angles, both stamped on one clock.

    `pose` is the crane's at the newest reading, for which `estimate` holds; None before the first.
    """

    def __init__(self, rig: Rig) -> None:
        self._poses: list[Pose] = []
        self._waiting: list[tuple[float, float, float]] = []
        self._last_angles = (math.nan, math.nan)
        self._pendulum, self._filters = rig.pendulum, FilterBank(rig.pendulum)
        self.pose: Pose | None = None
        self._stamp = self._trusted = -math.inf
        self._noise, self._surprise, self._wild = _FIRST_NOISE**2, 0j, 0
        self._trolley_velocity, self._gained, self._rope_speed = 0j, 0j, 0.0

    def observe_joints(self, time: float, position: Sequence[float]) -> None:
        """Take the measured (slew, trolley, hoist)."""
        slew, radius, rope = map(float, position)
        newest = self._poses[-1].time if self._poses else -math.inf
        if not (time > newest and abs(slew) + abs(radius) + abs(rope) < MAX_MAGNITUDE):
            return
        jib = cmath.rect(1.0, slew)
        self._poses.append(Pose(time, radius * jib, jib, max(rope, _SHORTEST_ROPE)))
        if self._poses[0].time < time - 2 * _HISTORY:
            del self._poses[: bisect_left(self._poses, time - _HISTORY, key=_TIME) - 1]
        self._catch_up()

    def observe_swing(self, time: float, radial: float, tangential: float) -> None:
        """Take the rope's angles as they were at `time`. What cannot be used is ignored."""
        covered = (
            self._poses and self._poses[0].time <= time < self._poses[-1].time + SENSOR_TIMEOUT
        )
        if covered and abs(radial) < math.pi / 2 and abs(tangential) < math.pi / 2:
            insort(self._waiting, (time, radial, tangential))
            self._catch_up()

    def fresh(self, now: float) -> bool:
        """Say whether a usable reading is recent enough."""
        return now - self._trusted <= SENSOR_TIMEOUT

    @property
    def estimate(self) -> Estimate:
        """The state at the time of `pose`."""
        estimate = self._filters.estimate
        if self.pose is None:
            return estimate
        # The filters' rates are taken from the trolley's mean velocity, which is half a step old.
        shares = np.array([weights[0] for _, _, weights in self._pendulum.modes(self.pose.rope)])
        return estimate._replace(rate=estimate.rate - shares * self._gained / 2)

    @property
    def rope_error(self) -> float:
        """The fraction by which the pendulum is longer than stated."""
        return 1 / self.estimate.stiffness - 1

    @property
    def hidden_delay(self) -> float:
        """Seconds by which the readings are older than their stamps say."""
        return self._filters.delay

    @property
    def lean(self) -> complex:
        """The angle of the wind's steady lean, as a vector in `crane_base`."""
        return self.estimate.lean / self._pendulum.gravity

    @property
    def uncertainty(self) -> tuple[float, float]:
        """The standard deviations of the swing's angle, and of the length as a fraction."""
        return self._filters.spread(self.pose.rope) if self.pose else (math.inf, math.inf)

    def amplitude(self) -> float:
        """Give the largest angle from the lean that the load reaches if the axes stand still."""
        if self.pose is None:
            return 0.0
        pendulum, state = self._swinging(self.pose, self.pose.time, modes=2)
        return float(free_amplitude(pendulum, state, self.pose.rope))

    def predict(self, time: float) -> tuple[float, ...]:
        """Give the `initial_swing` at `time`, about the lean, if the axes stand still until then.

        That option has all links in line, so the hook's own quick mode is left out.
        """
        if self.pose is None:
            return (0.0, 0.0, 0.0, 0.0)
        pendulum, state = self._swinging(self.pose, time, modes=1)
        joints = np.array([cmath.phase(self.pose.jib), abs(self.pose.trolley), self.pose.rope])
        in_line = replace(pendulum, mass_ratio=None)
        whole = [np.sum(state[::2]), np.sum(state[1::2])]
        return tuple(map(float, link_swing(in_line, whole, CraneState(joints))))

    def phase_error(self, time: float) -> float:
        """Give the standard deviation, in seconds, of the timing of `predict(time)`."""
        if self.pose is None:
            return math.inf
        angle, stiffness = self.uncertainty
        frequency = self._pendulum.modes(self.pose.rope)[0][0]
        at_present = angle / (frequency * self.amplitude() + 1e-30)
        return float(_OVERCONFIDENCE * (at_present + stiffness / 2 * abs(time - self.pose.time)))

    def _catch_up(self) -> None:
        """Use the readings for whose time the joints are known."""
        while self._waiting and self._waiting[0][0] <= self._poses[-1].time:
            reading = self._waiting.pop(0)
            if reading[0] > self._stamp + _LEAST_SPACING:
                self._take(*reading)

    def _take(self, time: float, radial: float, tangential: float) -> None:
        pose = self._pose_at(time - self._filters.delay)
        slope = complex(math.cos(tangential) * math.sin(radial), math.sin(tangential)) * pose.jib
        lost = time - self._stamp > _LONGEST_GAP or self._wild >= _MOST_WILD
        if lost or not self._advance(time - self._stamp, pose):
            self._restart(pose, slope)
        self.pose, self._stamp = pose, time
        expected, variance = self._filters.expected(pose.rope)
        surprise = slope - expected
        repeated, self._last_angles = (
            self._last_angles == (radial, tangential),
            (radial, tangential),
        )
        if repeated:
            if abs(surprise) < _FROZEN:
                self._trusted = time
            return
        # What two surprises in a row share is the model's error; the rest is the sensor's noise.
        scatter = min(abs(surprise - self._surprise) ** 2 / 4, _WILD**2 * self._noise)
        self._noise = max(self._noise + (scatter - self._noise) / _NOISE_READINGS, _LEAST_NOISE**2)
        self._surprise = surprise
        self._wild = (
            self._wild + 1 if abs(surprise) ** 2 > _WILD**2 * (variance + self._noise) else 0
        )
        if not self._wild:
            self._filters.correct(slope, pose.rope, self._noise)
            self._trusted = time

    def _restart(self, pose: Pose, slope: complex) -> None:
        earlier = self._pose_at(pose.time - _LONGEST_STEP)
        self._trolley_velocity = (pose.trolley - earlier.trolley) / _LONGEST_STEP
        self._rope_speed = (pose.rope - earlier.rope) / _LONGEST_STEP
        self._filters.restart(slope, pose.rope)
        self._wild = 0

    def _advance(self, seconds: float, last: Pose) -> bool:
        """Follow the joints for the `seconds` up to `last`, unless they jump."""
        count = math.ceil(seconds / _LONGEST_STEP - 1e-4)
        step, before = seconds / count, self._pose_at(last.time - seconds)
        for left in reversed(range(count)):
            after = self._pose_at(last.time - left * step) if left else last
            velocity, paid_out = (after.trolley - before.trolley) / step, after.rope - before.rope
            sinking = (paid_out / step - self._rope_speed) / step / self._pendulum.gravity
            tension, rope = min(max(1 - sinking, 0.5), 1.5), before.rope + paid_out / 2
            self._gained = velocity - self._trolley_velocity
            if max(abs(self._gained), abs(paid_out / step - self._rope_speed)) > _JUMP:
                return False
            motion = Step(step, self._gained, rope, abs(paid_out), tension)
            self._filters.advance(motion, self._noise)
            before, self._rope_speed, self._trolley_velocity = after, paid_out / step, velocity
        return True

    def _pose_at(self, time: float) -> Pose:
        index = bisect_left(self._poses, time, key=_TIME)
        if index == 0:
            return self._poses[0]._replace(time=time)
        before, after = self._poses[index - 1], self._poses[index]
        share = (time - before.time) / (after.time - before.time)
        return Pose(
            time,
            before.trolley + share * (after.trolley - before.trolley),
            before.jib + share * (after.jib - before.jib),
            before.rope + share * (after.rope - before.rope),
        )

    def _swinging(self, pose: Pose, time: float, modes: int) -> tuple[Pendulum, list[complex]]:
        """Give the true pendulum, and the state about the lean of its slowest `modes` at `time`."""
        estimate = self.estimate
        pendulum = replace(self._pendulum, length_scale=1 / estimate.stiffness)
        state = np.zeros((len(estimate.offset), 2), dtype=complex)
        for mode, (frequency, shape, weights) in enumerate(pendulum.modes(pose.rope)[:modes]):
            offset = estimate.offset[mode] / estimate.stiffness
            offset -= weights[-1] * estimate.lean / frequency**2
            rate = estimate.rate[mode]
            turn = frequency * (time - pose.time)
            cos, sin = math.cos(turn), math.sin(turn)
            later = offset * cos + rate / frequency * sin, rate * cos - offset * frequency * sin
            state += np.outer(shape, later)
        return pendulum, list(state.ravel().tolist())
