"""A stand-in for ros2_control's joint_trajectory_controller, with its default settings."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from crane_trajectory_planner.execution.simulated.command import (
    Command,
    Point,
    Quintic,
    RefusedError,
    evaluate,
    join,
)
from crane_trajectory_planner.execution.simulated.drive import Drive, Stages

# Instants nearer than this are one. Seconds since 1970 are themselves no finer than 2.4e-7.
SAME_INSTANT = 4e-7


class GoalStatus(Enum):
    """How a goal stands."""

    ACTIVE = auto()
    SUCCEEDED = auto()
    CANCELED = auto()
    PREEMPTED = auto()
    PATH_TOLERANCE_VIOLATED = auto()
    GOAL_TOLERANCE_VIOLATED = auto()
    LOST = auto()  # Its controller vanished, so no client ever hears of it again.


@dataclass
class Goal:
    """A command that came by action. Tolerances are by axis; a `goal_time` of 0 waits for ever."""

    path_tolerance: Mapping[int, float] = field(default_factory=dict)
    goal_tolerance: Mapping[int, float] = field(default_factory=dict)
    goal_time: float = 0.0
    status: GoalStatus = GoalStatus.ACTIVE


class TrajectoryController:
    """Interpolates the latest command for its drives, which are keyed by axis.

    `speed_scale` slows its own clock, and while `refusing` it takes no command.
    """

    def __init__(
        self, drives: Mapping[int, Drive], now: Callable[[], float], from_desired_state: bool
    ) -> None:
        self.axes = tuple(drives)
        self.speed_scale = 1.0
        self.refusing = False
        self.present = True
        self.drives, self._now, self._from_desired_state = drives, now, from_desired_state
        self._goal: Goal | None = None
        self._hold()

    def follow(self, command: Command) -> None:
        """Drop the old command for this one, as a message on the topic does."""
        if self.refusing or not self.present:
            raise RefusedError("the controller is not running")
        now = self._now()
        command.require_acceptable(self.axes, now)
        self._origin = self._starting_points()
        self._command = command
        self._arrival = self._clock = 0.0 if command.start is None else now - command.start
        self._enter_piece()

    def start_goal(self, command: Command, goal: Goal | None = None) -> Goal:
        """Follow a command that came by action, and abort the goal that it replaces."""
        self.follow(command)
        self._end_goal(GoalStatus.PREEMPTED)
        self._goal = goal or Goal()
        return self._goal

    def cancel(self, goal: Goal) -> None:
        """Hold position at once, however fast the axes move."""
        if goal is self._goal:
            self.abort(GoalStatus.CANCELED)

    def abort(self, status: GoalStatus = GoalStatus.PATH_TOLERANCE_VIOLATED) -> None:
        """Give up the command and hold position."""
        self._end_goal(status)
        self._hold()

    def vanish(self) -> None:
        """Hold position and answer nobody, as if the controller's process had died."""
        self.present = False
        self.abort(GoalStatus.LOST)

    def reappear(self) -> None:
        """Take commands again."""
        self.present = True

    def desired(self) -> dict[int, tuple[float, float, float]]:
        """Give each axis's commanded position, velocity and acceleration."""
        at = self._clock - self._piece_start
        return {axis: evaluate(piece, at) for axis, piece in self._pieces.items()}

    def time_to_next_point(self) -> float:
        """Say for how long the command stays smooth."""
        return (self._piece_end - self._clock) / self.speed_scale if self.speed_scale else math.inf

    def run(self, step: float) -> dict[int, Stages]:
        """Move the drives for `step` seconds, which must not reach past the next point."""
        pace, at = self.speed_scale, self._clock - self._piece_start
        middle, end = at + pace * step / 2, at + pace * step
        moved = {}
        for axis, piece in self._pieces.items():
            stages = (
                evaluate(piece, at, pace),
                evaluate(piece, middle, pace),
                evaluate(piece, end, pace),
            )
            moved[axis] = self.drives[axis].follow(stages, step)
        self._clock += pace * step
        if self._clock + SAME_INSTANT >= self._piece_end:
            self._enter_piece()
        if self._goal:
            self._judge(self._goal)
        return moved

    def _starting_points(self) -> dict[int, Point]:
        if self._from_desired_state:
            return dict(self.desired())
        # Hardware seldom reports accelerations, and the controller then takes them for zero.
        return {axis: (*drive.motion[:2], 0.0) for axis, drive in self.drives.items()}

    def _hold(self) -> None:
        positions = [drive.motion[0] for drive in self.drives.values()]
        self._command = Command(self.axes, None, [0.0], [positions])
        self._clock = 0.0
        self._enter_piece()

    def _enter_piece(self) -> None:
        command = self._command
        ahead = bisect_right(command.time, self._clock + SAME_INSTANT)
        self._piece_start: float = command.time[ahead - 1] if ahead else self._arrival
        self._piece_end = command.time[ahead] if ahead < len(command.time) else math.inf
        self._pieces: dict[int, Quintic] = {}
        for column, axis in enumerate(command.axes):
            if ahead == len(command.time):
                self._pieces[axis] = (command.position[-1][column], 0.0, 0.0, 0.0, 0.0, 0.0)
                continue
            first = command.point(ahead - 1, column) if ahead else self._origin[axis]
            duration = self._piece_end - self._piece_start
            self._pieces[axis] = join(first, command.point(ahead, column), duration)

    def _judge(self, goal: Goal) -> None:
        moving = self._piece_end < math.inf
        tolerance = goal.path_tolerance if moving else goal.goal_tolerance
        outside = any(
            abs(self.desired()[axis][0] - self.drives[axis].motion[0]) > allowed
            for axis, allowed in tolerance.items()
        )
        if moving and outside:
            self.abort(GoalStatus.PATH_TOLERANCE_VIOLATED)
        elif outside and 0 < goal.goal_time < self._clock - self._piece_start:
            self.abort(GoalStatus.GOAL_TOLERANCE_VIOLATED)
        elif not moving and not outside:
            self._end_goal(GoalStatus.SUCCEEDED)

    def _end_goal(self, status: GoalStatus) -> None:
        if self._goal:
            self._goal.status, self._goal = status, None
