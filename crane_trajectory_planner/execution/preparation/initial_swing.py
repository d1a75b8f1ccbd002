"""Before a lift: is the load still, and if not, can its swing be planned for?"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.swing_observer import SwingObserver
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.values import Array

# The standard deviation in rad to which the swing's phase at the start must be known. An error of
# phase leaves that share of the amplitude.
_PHASE_ACCURACY = 0.01
# The longest observation, in periods. A small swing never shows its phase well, and needs it less.
_MOST_PERIODS = 6
# Readings from this many periods before the request are used, if the crane stood still then.
_PERIODS_RECALLED = 3
# In m. An encoder may show a rope of no length, which has no period.
_SHORTEST_ROPE = 0.1
# A jib evidently rings if it moves by this many standard deviations more than it may.
_SIGNIFICANCE = 2.0


class InitialSwing:
    """Judges the swing of a load under a crane at rest, from `now` on.

    Args:
        position: The crane's joints, or None if they are not measured.
        wind: The speed in m/s that may account for a steady lean.
    """

    def __init__(
        self,
        observer: SwingObserver,
        settings: Settings,
        rig: Rig,
        position: Array | None,
        now: float,
        wind: float,
    ) -> None:
        self._observer, self._blind = observer, position is None
        self._tolerance = settings.start_swing_tolerance
        rope = float(rope_length(rig.joint_range[1] if position is None else position))
        self._rig, self._rope, self._wind = rig, max(rope, _SHORTEST_ROPE), wind
        self._period = float(rig.pendulum.period(self._rope))
        # A jib that is slower than the swing takes longer to show what it does.
        self._longest_period = longest = float(rig.pendulum.longest_period(self._rope))
        observer.restart(rig, now - _PERIODS_RECALLED * longest)
        self._deadline = now + _MOST_PERIODS * longest

    @property
    def measured(self) -> bool:
        """Whether a sensor reports the swing."""
        return self._observer.is_fresh and bool(self._observer.readings)

    @property
    def predictable(self) -> bool:
        """Whether the estimator follows the readings, for which it needs the joints too."""
        frozen = len(set(self._recent_angles())) < 2
        fresh = self._observer.estimator.fresh(self._observer.readings[-1].time)
        return fresh and not (frozen or self._blind)

    def swings(self) -> bool:
        """Say whether the readings show a swing, and not just a lean in the wind."""
        if not self.measured or self._peak() <= self._tolerance:
            return False
        if self.predictable:
            return self._observer.estimator.amplitude() > self._tolerance
        return not self._only_leans()

    def is_known(self, now: float, start: float | None) -> bool:
        """Say whether the load has been observed for long enough.

        That takes a quarter period if it is still, and half a period if it swings. To plan for a
        swing, its phase at the time `start` must be known too.
        """
        if not self.measured or now >= self._deadline:
            return True
        readings = self._observer.readings
        periods = (readings[-1].time - readings[0].time) / self._longest_period
        if self._peak() <= self._tolerance:
            return periods >= 1 / 4
        if periods < 1 / 2:
            return False
        if start is None or not (self.predictable and self.swings()):
            return True
        return self._observer.estimator.phase_error(start) <= _PHASE_ACCURACY

    def require_still_jib(self) -> None:
        """Refuse if the jib evidently rings, since every plan starts with the structure at rest.

        The jib may move as far as a load that counts as still, or as a lift may have left it.
        """
        flexibility, estimator = self._rig.crane.flexibility, self._observer.estimator
        if not (flexibility and self.measured and self.predictable):
            return
        length = self._rig.pendulum.whole_length(self._rope)
        most = max(self._tolerance * length, flexibility.max_residual)
        if flexibility.tolerance:
            most = max(most, flexibility.max_uncertain_residual)
        motion = estimator.jib_motion()
        if motion - _SIGNIFICANCE * estimator.uncertainty.jib * length > most:
            raise RefusalError(
                Code.NOT_AT_REST,
                f"the jib moves by about {motion:.2f} m, and a lift can start only while it moves "
                f"by less than {most:.2f} m; wait until it has settled",
            )

    def still_fits(self, swing: tuple[float, ...] | None, start: float) -> bool:
        """Say whether the load will have the `swing` at `start` that was planned for, or none."""
        if swing is None:
            return not self.swings()
        if not (self.measured and self.predictable):
            return False
        change = np.subtract(self._observer.estimator.predict(start), swing)
        change[2:] *= self._period / math.tau  # A rate over the angular frequency is an angle.
        return bool(np.linalg.norm(change) <= self._tolerance)

    def refusal(self, why: str) -> RefusalError:
        """Make the error for a swing that is not planned for."""
        seen = format_quantity(round(self._peak(), 4), "rad")
        most = format_quantity(self._tolerance, "rad")
        message = f"the load swings by {seen}, start_swing_tolerance is {most}, and {why}"
        return RefusalError(Code.NOT_AT_REST, message)

    def _only_leans(self) -> bool:
        """Say whether the readings are steady, at an angle that the wind accounts for."""
        rig = self._rig
        lean = np.sin(rig.lean_angle(self._wind, self._rope))
        steady = np.ptp(self._recent_angles(), axis=0).max() <= self._tolerance
        return bool(steady and self._peak() <= lean + self._tolerance)

    def _peak(self) -> float:
        return max((math.hypot(*angles) for angles in self._recent_angles()), default=0.0)

    def _recent_angles(self) -> list[tuple[float, float]]:
        """Give (radial, tangential) over the last half period, which holds a swing's peak."""
        readings, half = self._observer.readings, self._longest_period / 2
        recent = (each.swing for each in readings if each.time >= readings[-1].time - half)
        return [(swing.radial, swing.tangential) for swing in recent]
