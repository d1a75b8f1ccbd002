"""One axis's drive, which follows its commanded position with a first-order lag."""

from __future__ import annotations

import math

from crane_trajectory_planner.model.values import MAX_MAGNITUDE

#: One joint's (q, q', q''), as `Kinematics.pivot_instant` takes it.
Motion = tuple[float, float, float]
#: The motion at the start, in the middle and at the end of a step: its Runge-Kutta stages.
Stages = tuple[Motion, Motion, Motion]

# A lag below this many seconds counts as none. Dividing by it would only amplify rounding.
_NEGLIGIBLE_LAG = 1e-4


class Drive:
    """Obeys T q' = u - q, for the commanded position u. It has no limits.

    Attributes:
        lag: The time constant T in s. With none, the joint is wherever it is told to be.
        stalled: A fault, in which the joint stands still whatever the command.
        motion: The joint's present state.
    """

    def __init__(self, position: float, lag: float) -> None:
        self.lag = lag
        self.stalled = False
        self.motion: Motion = (position, 0.0, 0.0)

    def follow(self, command: Stages, step: float) -> Stages:
        """Move for `step` seconds, over which the command is smooth, and give the motion."""
        # The controller passes on NaN and absurd values. The drive holds still for them.
        if self.stalled or not math.hypot(*command[0], *command[1], *command[2]) < MAX_MAGNITUDE:
            held = (self.motion[0], 0.0, 0.0)
            stages = (held, held, held)
        elif self.lag < _NEGLIGIBLE_LAG:
            stages = command
        else:
            stages = self._lagging(command, step)
        self.motion = stages[2]
        return stages

    def _lagging(self, command: Stages, step: float) -> Stages:
        """Solve the lag exactly for a command of constant jerk, so that no lag is too stiff.

        q' = u' - T u'' + T^2 u''' + C exp(-t / T),    q = u - T q',    q'' = (u' - q') / T.
        """
        lag = self.lag
        (p0, v0, _), (p1, v1, _), (p2, v2, _) = command
        # u'' in the middle and u''', from the parabola through the three commanded speeds.
        acceleration, jerk = (v2 - v0) / step, 4 * (v0 - 2 * v1 + v2) / (step * step)
        # T u'' - T^2 u''' in the middle, and its change over half a step.
        deficit, change = lag * (acceleration - lag * jerk), lag * jerk * step / 2
        first = (p0 - self.motion[0]) / lag
        transient = first - (v0 - deficit + change)
        decay = math.exp(-step / (2 * lag))
        middle = v1 - deficit + transient * decay
        last = v2 - deficit - change + transient * decay * decay
        return (
            (self.motion[0], first, (v0 - first) / lag),
            (p1 - lag * middle, middle, (v1 - middle) / lag),
            (p2 - lag * last, last, (v2 - last) / lag),
        )
