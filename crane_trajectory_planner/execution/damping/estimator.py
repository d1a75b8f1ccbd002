"""Estimate the swing, the wind's lean and the true length from noisy, late and missing angles.

This module pairs each reading with the crane's pose of the same time, and decides whether to use
it. `kalman` has the model and the filters, and `flexible_kalman` those of a jib that flexes.
"""

from __future__ import annotations

import cmath
import math
import operator
from bisect import insort
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import link_swing
from crane_trajectory_planner.execution.damping.coupled import DriveInput, flexible_parts
from crane_trajectory_planner.execution.damping.flexible_kalman import FlexibleFilterBank
from crane_trajectory_planner.execution.damping.free_swing import CoupledSwing, FreeSwing
from crane_trajectory_planner.execution.damping.gate import InnovationGate
from crane_trajectory_planner.execution.damping.kalman import (
    Estimate,
    FilterBank,
    FilterInput,
    Uncertainty,
)
from crane_trajectory_planner.execution.damping.poses import Pose, PoseHistory, mean_velocity
from crane_trajectory_planner.model.state import CraneState, Swing
from crane_trajectory_planner.model.values import HOIST, SLEW

#: The sensor has failed when its newest usable reading is this many seconds old. That leaves time
#: for a delay of 0.5 s and a long run of lost readings.
SENSOR_TIMEOUT = 1.5

# Seconds. A longer interval between readings is split, since the filters take the pivot's velocity
# as constant in each step.
_LONGEST_STEP = 0.1
# Seconds. Readings that come faster than this add cost, and tell little more of so slow a motion.
# A step costs four times as much on a jib that flexes, so fewer are used there.
_LEAST_SPACING, _LEAST_FLEXIBLE_SPACING = 0.015, 0.035
# After this many seconds without a reading, the swing's phase is lost and the filters restart.
_LONGEST_GAP = 5.0
# No drive changes its speed by this many m/s in one step, so the encoder was set to another value.
_SPEED_JUMP = 1.0
# The tension comes from a second difference of the encoders, which is noisy, so it is clipped.
_LEAST_TENSION, _GREATEST_TENSION = 0.5, 1.5
# A coarse sensor repeats itself, but one that does so with an innovation this large is frozen.
_FROZEN_INNOVATION = math.radians(0.25)
# A stamp's rounding must not split an interval of exactly `_LONGEST_STEP` in two. In steps.
_STEP_ROUNDING = 1e-4
# The likeliest of several filters understates its standard deviations, by about this factor.
_OVERCONFIDENCE = 1.5


class SwingEstimator:
    """Follows the load from the joints and the rope's angles, both stamped on one clock.

    Attributes:
        pose: The crane's pose when the newest reading was taken, for which `estimate` holds. It is
            None before the first reading.
    """

    def __init__(self, rig: Rig) -> None:
        self.pose: Pose | None = None
        self._pendulum = rig.pendulum
        flexes = bool(flexible_parts(rig.pendulum))
        self._spacing = _LEAST_FLEXIBLE_SPACING if flexes else _LEAST_SPACING
        bank = FlexibleFilterBank if flexes else FilterBank
        self._filters, self._gate = bank(rig.pendulum), InnovationGate()
        self._poses = PoseHistory(rig.kinematics)
        # Readings that wait for the joints of their time, as (stamp, radial, tangential).
        self._pending: list[tuple[float, float, float]] = []
        self._last_angles = (math.nan, math.nan)
        self._last_stamp = self._last_usable_stamp = -math.inf
        # Over the filters' last step, and the change in m/s of the pivot's from the step before.
        self._velocity, self._velocity_change = DriveInput(0.0, 0.0, 0.0, 0.0, 0.0), 0j

    def observe_joints(self, time: float, position: Sequence[float]) -> None:
        """Take the measured (slew, trolley, hoist). What cannot be used is ignored."""
        self._poses.add(time, position)
        self._use_pending()

    def observe_swing(self, time: float, radial: float, tangential: float) -> None:
        """Take the rope's angles in rad, as they were at `time`. What cannot be used is ignored."""
        in_time = self._poses.start <= time < self._poses.end + SENSOR_TIMEOUT
        if in_time and abs(radial) < math.pi / 2 and abs(tangential) < math.pi / 2:
            insort(self._pending, (time, radial, tangential))
            self._use_pending()

    def fresh(self, now: float) -> bool:
        """Say whether the newest usable reading is at most `SENSOR_TIMEOUT` old."""
        return now - self._last_usable_stamp <= SENSOR_TIMEOUT

    @property
    def estimate(self) -> Estimate:
        """The state at the time of `pose`."""
        estimate = self._filters.estimate
        if self.pose is None:
            return estimate
        # The filters' rates are relative to the pivot's mean velocity, which is half a step old.
        gains = np.array([mode.weights[0] for mode in self._pendulum.modes(self.pose.rope)])
        return estimate._replace(rate=estimate.rate - gains * self._velocity_change / 2)

    @property
    def rope_error(self) -> float:
        """The fraction by which the pendulum is longer than stated."""
        return self._filters.estimate.length_scale - 1

    @property
    def hidden_delay(self) -> float:
        """Seconds by which the readings are older than their stamps say."""
        return self._filters.delay

    @property
    def lean(self) -> complex:
        """The angle f / g in rad by which the steady wind leans the load, as a vector."""
        return self._filters.estimate.steady_force / self._pendulum.gravity

    @property
    def uncertainty(self) -> Uncertainty:
        """The standard deviations of the swing's angle and of the pendulum's length."""
        if self.pose is None:
            return Uncertainty(math.inf, math.inf, math.inf)
        return self._filters.uncertainty(self.pose)

    def amplitude(self) -> float:
        """Give the largest angle in rad from the lean that the load reaches under still axes."""
        return self._free_swing(self.pose).amplitude() if self.pose else 0.0

    def jib_motion(self) -> float:
        """Give how far in m the pivot gets from its place of rest under still axes."""
        return self._free_swing(self.pose).jib_motion() if self.pose else 0.0

    def predict(self, time: float) -> Swing:
        """Give the swing about the lean at `time`, if the axes stand still until then.

        It serves as a plan's `initial_swing`. That has rope and slings in line, so the hook's own
        fast mode is left out. It also has the jib at rest, so the angles are those at which such a
        jib would see the load.
        """
        if self.pose is None:
            return Swing()
        free = self._free_swing(self.pose)
        in_line, of_load = replace(free.pendulum, mass_ratio=None), free.load_at(time)
        # The angles depend only on the jib's heading and the rope's length.
        joints = np.zeros(3)
        joints[SLEW], joints[HOIST] = cmath.phase(self.pose.jib), self.pose.rope
        return Swing(*map(float, link_swing(in_line, of_load, CraneState(joints))))

    def phase_error(self, time: float) -> float:
        """Give the standard deviation in s of the timing of `predict(time)`.

        An error da in the angle shifts a swing of amplitude A by da / (w A). A relative error dl in
        the length changes the frequency by dl / 2, and so adds dl / 2 for each second ahead.
        """
        if self.pose is None:
            return math.inf
        angle, length, _ = self.uncertainty
        at_present = angle / (self._pendulum.frequency(self.pose.rope) * self.amplitude() + 1e-30)
        return float(_OVERCONFIDENCE * (at_present + length / 2 * abs(time - self.pose.time)))

    def _use_pending(self) -> None:
        """Use the readings for whose time the joints are known."""
        while self._pending and self._pending[0][0] <= self._poses.end:
            stamp, radial, tangential = self._pending.pop(0)
            if stamp > self._last_stamp + self._spacing:
                self._use(stamp, radial, tangential)

    def _use(self, stamp: float, radial: float, tangential: float) -> None:
        """Run the filters up to one reading, and update them with it if it is sound."""
        pose, interval = self._poses.at(stamp - self._filters.delay), stamp - self._last_stamp
        # The rope's offset over its length, as in `dynamics.swing`.
        jib = pose.jib * cmath.rect(1.0, self._filters.twist)
        direction = jib * complex(math.cos(tangential) * math.sin(radial), math.sin(tangential))
        if interval > _LONGEST_GAP or self._gate.diverged or not self._propagate(interval, pose):
            self._restart(pose, direction)
        expected, variance = self._filters.expected_measurement(pose)
        innovation = direction - expected
        if (radial, tangential) == self._last_angles:
            # A repeat is no new evidence, but it shows that a plausible sensor is alive.
            if abs(innovation) < _FROZEN_INNOVATION:
                self._last_usable_stamp = stamp
        elif self._gate.accepts(innovation, variance):
            self._filters.update(direction, pose, self._gate.noise_variance)
            self._last_usable_stamp = stamp
        self.pose, self._last_stamp, self._last_angles = pose, stamp, (radial, tangential)

    def _restart(self, pose: Pose, direction: complex) -> None:
        earlier = self._poses.at(pose.time - _LONGEST_STEP)
        self._velocity = mean_velocity(earlier, pose, _LONGEST_STEP)
        self._filters.restart(direction, pose)
        self._gate.restart()

    def _propagate(self, interval: float, last: Pose) -> bool:
        """Do the time updates for the `interval` s up to `last`. Give False if the joints jump."""
        count = math.ceil(interval / _LONGEST_STEP - _STEP_ROUNDING)
        step, before = interval / count, self._poses.at(last.time - interval)
        for remaining in reversed(range(count)):
            after = self._poses.at(last.time - remaining * step) if remaining else last
            velocity = mean_velocity(before, after, step)
            changes = DriveInput(*map(operator.sub, velocity, self._velocity))
            self._velocity_change = complex(changes.x, changes.y)
            if max(abs(self._velocity_change), abs(changes.depth)) > _SPEED_JUMP:
                return False
            # n = 1 + (z'' - l'') / g, for the pivot's height z and the rope's length l.
            tension = 1 - changes.depth / step / self._pendulum.gravity
            tension = min(max(tension, _LEAST_TENSION), _GREATEST_TENSION)
            middle = before.towards(after, (before.time + after.time) / 2)
            motion = FilterInput(step, changes, middle, abs(after.rope - before.rope), tension)
            self._filters.predict(motion, self._gate.noise_variance)
            before, self._velocity = after, velocity
        return True

    def _free_swing(self, pose: Pose) -> FreeSwing:
        kind = CoupledSwing if flexible_parts(self._pendulum) else FreeSwing
        return kind(self._pendulum, pose, self.estimate)
