"""Before a lift: is the load still, and if not, can its swing be planned for?"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.lift.sensors import Sensors
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.values import HOIST, Array

_PHASE_ACCURACY = 0.01
# A small swing never shows its phase well, and needs it less.
_MOST_PERIODS = 6
_PERIODS_RECALLED = 3


class LoadWatch:
    """Watches the load of a crane that rests at `position`, or at an unknown one, from `now` on."""

    def __init__(
        self,
        sensors: Sensors,
        settings: Settings,
        rig: Rig,
        position: Array | None,
        now: float,
        wind: float,
    ) -> None:
        self._sensors, self._settings, self._blind = sensors, settings, position is None
        rope = rig.joint_range[1, HOIST] if position is None else position[HOIST]
        self._rig, self._rope, self._wind = rig, max(rope, 0.1), wind
        self._period = float(rig.pendulum.period(self._rope))
        sensors.watch_anew(rig, _PERIODS_RECALLED * self._period)
        self._patience = now + _MOST_PERIODS * self._period

    @property
    def measured(self) -> bool:
        """Whether a sensor reports the swing."""
        return self._sensors.fresh_swing(self._settings.sensor_timeout) is not None

    @property
    def predictable(self) -> bool:
        """Whether the estimator follows the readings, for which it needs the joints too."""
        stuck = len(set(self._lately())) < 2
        fresh = self._sensors.estimator.fresh(self._sensors.swings[-1].time)
        return fresh and not (stuck or self._blind)

    def swings(self) -> bool:
        """Say whether both the readings and the estimate, which knows a lean, show a swing."""
        tolerance = self._settings.start_swing_tolerance
        if not self.measured or self._peak() <= tolerance:
            return False
        if self.predictable:
            return self._sensors.estimator.amplitude() > tolerance
        return not self._only_leans()

    def is_known(self, now: float, start: float | None) -> bool:
        """Say whether enough was seen: of a swing, enough to tell its phase at any `start`."""
        if not self.measured or now >= self._patience:
            return True
        readings = self._sensors.swings
        periods = (readings[-1].time - readings[0].time) / self._period
        if self._peak() <= self._settings.start_swing_tolerance:
            return periods >= 1 / 4
        if periods < 1 / 2:
            return False
        needs_phase = start is not None and self.predictable and self.swings()
        return (
            not needs_phase or self._sensors.estimator.phase_error(start or now) <= _PHASE_ACCURACY
        )

    def still_fits(self, swing: tuple[float, ...] | None, start: float) -> bool:
        """Say whether the load will have the `swing` at `start` that was planned for, or none."""
        if swing is None:
            return not self.swings()
        if not (self.measured and self.predictable):
            return False
        change = np.subtract(self._sensors.estimator.predict(start), swing)
        change[2:] *= self._period / math.tau
        return bool(np.linalg.norm(change) <= self._settings.start_swing_tolerance)

    def refusal(self, why: str) -> RefusalError:
        """Make the error for a swing that is not planned for."""
        seen = format_quantity(round(self._peak(), 4), "rad")
        most = format_quantity(self._settings.start_swing_tolerance, "rad")
        message = f"the load swings by {seen}, start_swing_tolerance is {most}, and {why}"
        return RefusalError(Code.NOT_AT_REST, message)

    def _only_leans(self) -> bool:
        """Say whether the readings stand still, at an angle that the wind accounts for."""
        tolerance, rig = self._settings.start_swing_tolerance, self._rig
        lean = rig.wind_offset(self._wind, self._rope) / (self._rope + rig.pendulum.sling_length)
        steady = np.ptp(self._lately(), axis=0).max() <= tolerance
        return bool(steady and self._peak() <= lean + tolerance)

    def _peak(self) -> float:
        return max((math.hypot(*angles) for angles in self._lately()), default=0.0)

    def _lately(self) -> list[tuple[float, ...]]:
        """Give the angles of the last half period, in which a swing has had its peak."""
        readings = self._sensors.swings
        half = self._period / 2
        return [each.swing[:2] for each in readings if each.time >= readings[-1].time - half]
