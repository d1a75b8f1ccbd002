"""Watch over a crane whose lift has ended early, since a controller may have missed the stop."""

from __future__ import annotations

from crane_trajectory_planner.execution.lift.commander import Commander
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.outcome import Outcome
from crane_trajectory_planner.execution.lift.settings import Settings
from crane_trajectory_planner.execution.lift.supervision import (
    Supervision,
    missed_stop,
    moving_joints,
)

# Longer than the rest between two operations of a lift that drives on.
_LASTING_REST = 1.0


class Guard:
    """Brakes whatever moves, until the crane has `rested`.

    Others may then move it. But an axis may only be waiting for its turn in the abandoned command,
    so it is released only once it is seen not to follow that.
    """

    def __init__(
        self,
        commander: Commander,
        supervision: Supervision,
        equipment: Equipment,
        settings: Settings,
    ) -> None:
        self._commander, self._supervision = commander, supervision
        self._sensors, self._settings = equipment.sensors, settings
        self._moved_at = self._unrested_at = commander.time
        self.rested = not (self._blind or self._moving)
        self._released: set[int] = set()

    @property
    def sees_motion(self) -> bool:
        """Whether the crane has yet to come to rest, and is seen to move."""
        return not self.rested and self._moving

    @property
    def done(self) -> bool:
        """Whether there is no more need to watch."""
        commander = self._commander
        over_at = commander.abandoned.end - commander.start + self._settings.settle_timeout
        return commander.time > max(over_at, self._moved_at + _LASTING_REST)

    def tick(self, jump: float) -> Outcome | None:
        """Brake what drives on, and give that fault. `jump` is the clock's, if it just made one."""
        commander, following = self._commander, self._supervision.following
        if jump:
            commander.follow_clock_jump(jump)
            following.follow_clock_jump()
            return None
        following.observe(commander.command)
        runaways = self._supervision.runaways(commander.command)
        if self.rested:
            self._released |= self._supervision.strays(commander.abandoned)
            runaways = [axis for axis in runaways if axis not in self._released]
        if runaways:
            commander.ramp(following.set_points(following.astray()))
            self.rested = False
        if self.sees_motion:
            self._moved_at = commander.time
        if self._blind or self._moving:
            self._unrested_at = commander.time
        self.rested |= commander.time > self._unrested_at + _LASTING_REST
        return missed_stop(runaways) if runaways else None

    @property
    def _blind(self) -> bool:
        return bool(self._sensors.stale_joints(self._settings.sensor_timeout))

    @property
    def _moving(self) -> bool:
        return bool(moving_joints(self._sensors, self._settings))
