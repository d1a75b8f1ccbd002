"""One axis's drive: its dead time, its dead band and its first-order lag, in that order."""

from __future__ import annotations

import math
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from crane_trajectory_planner.model.values import MAX_MAGNITUDE
from crane_trajectory_planner.simulation.command import Motion, Quintic, evaluate

#: The motion at the start, in the middle and at the end of a step: its Runge-Kutta stages.
Stages = tuple[Motion, Motion, Motion]
#: Times that differ by less than this many seconds count as equal. A float that holds the seconds
#: since 1970 has a resolution of 2.4e-7.
SAME_INSTANT = 4e-7

# A lag below this many seconds counts as none. Dividing by it would only amplify rounding.
_NEGLIGIBLE_LAG = 1e-4
# The commanded speed is compared with the dead band at the ends of so many parts of a step.
_PARTS_OF_STEP = 4


class SetPoint(NamedTuple):
    """A polynomial command. Its own clock shows `at` s now, and runs at `pace` times real time."""

    piece: Quintic
    at: float
    pace: float

    def after(self, seconds: float) -> Motion:
        """Give the command so many seconds from now."""
        return evaluate(self.piece, self.at + self.pace * seconds, self.pace)


class Drive:
    """Obeys T q' + q = u(t - D), for the commanded position u. It has no limits.

    With a dead band, it follows the commanded speed alone, and takes it for 0 inside the band.

    Attributes:
        lag: The time constant T in s. With none, the joint is wherever it is told to be.
        dead_time: D in s.
        min_speed: The edge of the dead band, in rad/s or m/s.
        stalled: A fault, in which the joint stands still whatever the command.
        motion: The joint's present state.
    """

    def __init__(
        self, position: float, lag: float, dead_time: float = 0.0, min_speed: float = 0.0
    ) -> None:
        self.lag, self.dead_time, self.min_speed = lag, dead_time, min_speed
        self.stalled = False
        self.motion: Motion = (position, 0.0, 0.0)
        self._clock = 0.0
        # Each command with the time at which it takes effect, from the one that is in effect.
        self._commands = deque([(0.0, SetPoint((position, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0))])
        # The integral of the commanded speed outside the dead band.
        self._followed = position

    def command(self, set_point: SetPoint) -> None:
        """Take the controller's present output, which acts one dead time from now."""
        newest = self._commands[-1][1]
        if set_point.piece is not newest.piece or set_point.pace != newest.pace:
            self._commands.append((self._clock + self.dead_time, set_point))
            self._drop_past_commands()

    def smooth_for(self, longest: float) -> float:
        """Give the seconds, up to `longest`, until a new piece or an edge of the dead band."""
        if len(self._commands) > 1:
            longest = min(longest, self._commands[1][0] - self._clock)
        if not self.min_speed:
            return longest
        # An edge at the very start has been passed already.
        times = [SAME_INSTANT + longest * k / _PARTS_OF_STEP for k in range(_PARTS_OF_STEP + 1)]
        first = self._direction(times[0])
        for early, late in pairwise(times):
            if self._direction(late) != first:
                return min(self._edge_between(early, late), longest)
        return longest

    def move(self, step: float) -> Stages:
        """Move for `step` seconds, over which the command is smooth, and give the motion."""
        command = (self._input(0.0), self._input(step / 2), self._input(step))
        # The controller passes on NaN and absurd values. The drive holds still for them.
        if self.stalled or not math.hypot(*command[0], *command[1], *command[2]) < MAX_MAGNITUDE:
            self._followed = self.motion[0]
            stages = _standing(self._followed)
        else:
            if self.min_speed:
                command = self._dead_banded(command)
            stages = command if self.lag < _NEGLIGIBLE_LAG else self._lagging(command, step)
        self.motion = stages[2]
        self._clock += step
        self._drop_past_commands()
        return stages

    def _input(self, seconds: float) -> Motion:
        """Give the command that is in effect, so many seconds from now."""
        since, set_point = self._commands[0]
        return set_point.after(self._clock - since + seconds)

    def _drop_past_commands(self) -> None:
        while len(self._commands) > 1 and self._commands[1][0] <= self._clock + SAME_INSTANT:
            self._commands.popleft()

    def _direction(self, seconds: float) -> int:
        """Give the sign of the commanded speed so many seconds from now, or 0 inside the band."""
        speed = self._input(seconds)[1]
        return int(speed > self.min_speed) - int(speed < -self.min_speed)

    def _edge_between(self, early: float, late: float) -> float:
        """Find by bisection when the commanded speed passes an edge of the dead band."""
        first = self._direction(early)
        while late - early > SAME_INSTANT:
            middle = (early + late) / 2
            early, late = (middle, late) if self._direction(middle) == first else (early, middle)
        return late

    def _dead_banded(self, command: Stages) -> Stages:
        if abs(command[1][1]) <= self.min_speed:
            return _standing(self._followed)
        lost = command[0][0] - self._followed
        first, middle, last = ((at - lost, speed, gain) for at, speed, gain in command)
        self._followed = last[0]
        return first, middle, last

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


def _standing(position: float) -> Stages:
    held = (position, 0.0, 0.0)
    return held, held, held
