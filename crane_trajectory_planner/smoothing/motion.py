"""The smoothed motion of the three joints."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.model.log import Signal
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP, Trajectory, subdivided
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, HOIST, SHORTEST_ROPE, Array
from crane_trajectory_planner.smoothing.curve import Curve, usual_step
from crane_trajectory_planner.smoothing.noise import LONGEST_HOLD

# Knots are at most so many seconds apart, and a period of the swing has at least so many. The
# spline then keeps all that excites the load or the structure, however coarse the encoders are.
_WIDEST_KNOT_STEP, _KNOTS_PER_PERIOD = 0.4, 8
# In rad or m. Between exact readings, the spline is off by about this much.
_LEAST_ERROR = 1e-6
# Rounding to so many decimals of a radian or a metre needs no smoothing, and the verifier proves
# more from the rows themselves. Its error bound is estimated as up to so many of the last place.
_FINE_DECIMALS, _LAST_PLACES = range(6, 10), 3


@dataclass(frozen=True, eq=False)
class SmoothedMotion:
    """A `Curve` for each of slew, trolley and hoist, on the clock of their readings."""

    curves: tuple[Curve, ...]

    @classmethod
    def of(
        cls, joints: Sequence[Signal], gravity: float, longest_hold: float = LONGEST_HOLD
    ) -> SmoothedMotion:
        """Smooth the three joints' readings. `gravity` in m/s^2 sets the swing's period."""
        rope = max(float(joints[HOIST].value.min()), SHORTEST_ROPE)
        widest = min(_WIDEST_KNOT_STEP, math.tau * math.sqrt(rope / gravity) / _KNOTS_PER_PERIOD)
        return cls(
            tuple(
                Curve.through(each, axis, widest, longest_hold) for axis, each in enumerate(joints)
            )
        )

    @property
    def is_exact(self) -> bool:
        """Whether the readings have no stale rows, and no errors but those of many decimals."""
        return all(not curve.stale and _is_finely_rounded(curve) for curve in self.curves)

    @property
    def errors(self) -> Array:
        """How far each joint may lie from its curve, in rad and m."""
        return np.maximum([curve.noise.bound for curve in self.curves], _LEAST_ERROR)

    @cached_property
    def gaps(self) -> list[tuple[float, float]]:
        """The (start, end) in s of each gap in the readings across which a joint has moved."""
        return sorted({gap for curve in self.curves for gap in curve.gaps})

    @cached_property
    def step(self) -> float:
        """The time in s between samples whose quintics follow the curves."""
        steps = (max(each.knot_step / 2, usual_step(each.readings)) for each in self.curves)
        return min(MAX_SAMPLE_STEP, *steps)

    def __call__(self, time: Array, order: int = 0) -> Array:
        """Give the joints or one of their derivatives at times in s, with shape (times, 3)."""
        return np.stack([curve(time, order) for curve in self.curves], axis=-1)

    def sampled(self, start: float, end: float, step: float) -> Trajectory:
        """Give the motion from `start` to `end`, at even steps of at most `step`, all in s."""
        time = subdivided(np.array([start, end]), step)
        return Trajectory(time - start, self(time), self(time, 1), self(time, 2), given_order=0)

    def whole(self) -> Trajectory:
        """Give the motion for as long as all joints are known.

        Noise in the first speed would act on the load as a push, so a rest at an end is exact.
        """
        start = max(curve.readings.time[0] for curve in self.curves)
        end = min(curve.readings.time[-1] for curve in self.curves)
        motion = self.sampled(start, end, self.step)
        velocity = motion.velocity.copy()
        velocity[[0, -1]] *= ~np.transpose([curve.rests for curve in self.curves])
        return replace(motion, velocity=velocity)

    def measured_again(self, random: np.random.Generator) -> Trajectory:
        """Give `whole` for other readings that the same encoders could have taken."""
        return SmoothedMotion(tuple(curve.measured_again(random) for curve in self.curves)).whole()

    def assumptions(self) -> str:
        """Say in words what was taken to be rounding and noise."""
        parts = []
        for name, unit, curve in zip(AXES, AXIS_UNITS, self.curves, strict=True):
            sizes = {"steps of": curve.noise.resolution, "noise of": curve.noise.deviation}
            facts = [f"{noun} {format_quantity(x, unit, 2)}" for noun, x in sizes.items() if x]
            facts += [f"a stale reading in {curve.stale:,} of its rows"] * bool(curve.stale)
            parts += [f"the {name} has {' and '.join(facts)}"] * bool(facts)
        return "; ".join(parts) or "the positions are exact"


def _is_finely_rounded(curve: Curve) -> bool:
    values, bound = curve.readings.value, curve.noise.bound
    return not bound or any(
        bound <= _LAST_PLACES * 10.0**-digits and np.array_equal(values.round(digits), values)
        for digits in _FINE_DECIMALS
    )
