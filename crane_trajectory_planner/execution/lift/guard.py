"""Watch over a crane whose lift has ended without joint states that show it at rest."""

from __future__ import annotations

from crane_trajectory_planner.execution.lift.commander import Commander
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.settings import Settings
from crane_trajectory_planner.execution.lift.supervision import Supervision, moving_joints

# Longer than the rest between two operations of a lift that drives on.
_LASTING_REST = 1.0


class Guard:
    """The stop may have been lost, so the controllers may run the lift for all its `duration`.

    It is `done` after that, or once the crane was seen at rest: others may then move it.
    """

    def __init__(
        self,
        commander: Commander,
        supervision: Supervision,
        equipment: Equipment,
        settings: Settings,
        duration: float,
    ) -> None:
        self._commander, self._supervision = commander, supervision
        self._sensors, self._settings = equipment.sensors, settings
        self._over_at, self._unrested_at = duration + settings.settle_timeout, commander.time

    @property
    def done(self) -> bool:
        """Whether there is no more need to watch."""
        return self._commander.time > min(self._over_at, self._unrested_at + _LASTING_REST)

    def tick(self, jump: float) -> None:
        """Brake what drives on. `jump` is the clock's, if it has just made one."""
        commander, following = self._commander, self._supervision.following
        if jump:
            commander.follow_clock_jump(jump)
            following.follow_clock_jump()
            return
        following.observe(commander.command)
        if self._supervision.runaways(commander.command):
            commander.ramp(following.set_points(following.astray()))
        sensors, settings = self._sensors, self._settings
        if sensors.stale_joints(settings.sensor_timeout) or moving_joints(sensors, settings):
            self._unrested_at = commander.time
