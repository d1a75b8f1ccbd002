"""One axis's drive, which follows its commanded position with a first-order lag."""

from __future__ import annotations

import math

from crane_trajectory_planner.model.values import MAX_MAGNITUDE

# Position, velocity and acceleration.
Motion = tuple[float, float, float]
# The motion at the start, in the middle and at the end of one step.
Stages = tuple[Motion, Motion, Motion]

_NEGLIGIBLE_LAG = 1e-4


class Drive:
    """Obeys lag * velocity = command - position. With no lag it is wherever it is told to be."""

    def __init__(self, position: float, lag: float) -> None:
        self.lag = lag
        self.stalled = False
        self.motion: Motion = (position, 0.0, 0.0)

    def follow(self, command: Stages, step: float) -> Stages:
        """Move for `step` seconds, over which the command is smooth."""
        # The controller passes NaN and worse on; the drive holds still for them.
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
        """Solve the lag exactly for a command of constant jerk, so no lag is too short to step."""
        lag = self.lag
        (p0, v0, _), (p1, v1, _), (p2, v2, _) = command
        # The parabola through the three speeds has this slope in the middle, and this curvature.
        slope, jerk = (v2 - v0) / step, 4 * (v0 - 2 * v1 + v2) / (step * step)
        behind, growth = lag * (slope - lag * jerk), lag * jerk * step / 2
        first = (p0 - self.motion[0]) / lag
        transient = first - (v0 - behind + growth)
        decay = math.exp(-step / (2 * lag))
        middle = v1 - behind + transient * decay
        last = v2 - behind - growth + transient * decay * decay
        return (
            (self.motion[0], first, (v0 - first) / lag),
            (p1 - lag * middle, middle, (v1 - middle) / lag),
            (p2 - lag * last, last, (v2 - last) / lag),
        )
