"""A stand-in for ros2_control's joint_trajectory_controller.

A command is followed one *piece* at a time: the polynomial from one of its points to the next.
docs/simulator.md lists what is modelled.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from crane_trajectory_planner.simulation.command import (
    Command,
    Motion,
    Point,
    Quintic,
    RefusedError,
    evaluate,
    hermite,
)
from crane_trajectory_planner.simulation.drive import SAME_INSTANT, Drive, SetPoint, Stages


class GoalStatus(Enum):
    """Whether a goal is still running, or how it ended."""

    ACTIVE = auto()
    SUCCEEDED = auto()
    CANCELED = auto()
    PREEMPTED = auto()
    PATH_TOLERANCE_VIOLATED = auto()
    GOAL_TOLERANCE_VIOLATED = auto()
    LOST = auto()  # Its controller vanished, so no client ever hears of it again.


@dataclass
class Goal:
    """The tolerances and the status of a command that came by action.

    Attributes:
        path_tolerance: The tracking error allowed to each axis while the command runs.
        goal_tolerance: The error within which each axis has arrived.
        goal_time: Seconds after the command's end by which all must arrive, or 0 for no limit.
    """

    path_tolerance: Mapping[int, float] = field(default_factory=dict)
    goal_tolerance: Mapping[int, float] = field(default_factory=dict)
    goal_time: float = 0.0
    status: GoalStatus = GoalStatus.ACTIVE


class TrajectoryController:
    """Interpolates the latest command for its drives, which are keyed by axis.

    With `from_desired_state`, a new command starts from the old one's state and not from the
    measured one. With `splices`, the old command runs on until the new one's stamp; without, it
    is dropped on arrival.

    Attributes:
        speed_scale: The rate of the controller's own clock, which is 1 unless it has a fault.
        refusing: A fault, in which it takes no new command and goes on with the old one.
        present: False from `vanish` until `reappear`.
    """

    def __init__(
        self,
        drives: Mapping[int, Drive],
        now: Callable[[], float],
        from_desired_state: bool,
        *,
        splices: bool = False,
    ) -> None:
        self.axes = tuple(drives)
        self.speed_scale = 1.0
        self.refusing = False
        self.present = True
        self.drives, self._now, self._from_desired_state = drives, now, from_desired_state
        self._splices = splices
        self._goal: Goal | None = None
        self._hold_position()

    def follow(self, command: Command) -> None:
        """Replace the old command by this one, as a message on the topic does."""
        if self.refusing or not self.present:
            raise RefusedError("the controller is not running")
        now = self._now()
        command.require_acceptable(self.axes, now)
        origin = self._starting_points()
        elapsed = 0.0 if command.start is None else now - command.start
        if self._splices and len(self._command.time) > 1:
            command, elapsed = self._spliced(command, delay=max(-elapsed, 0.0)), self._clock
        self._origin = origin
        self._begin(command, elapsed)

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
        self._hold_position()

    def vanish(self) -> None:
        """Hold position and answer nobody, as if the controller's process had died."""
        self.present = False
        self.abort(GoalStatus.LOST)

    def reappear(self) -> None:
        """Take commands again."""
        self.present = True

    def desired(self) -> dict[int, Motion]:
        """Give each axis's commanded position, velocity and acceleration."""
        at = self._clock - self._piece_start
        return {axis: evaluate(piece, at) for axis, piece in self._pieces.items()}

    def time_to_next_point(self) -> float:
        """Give the seconds until the present piece ends."""
        return (self._piece_end - self._clock) / self.speed_scale if self.speed_scale else math.inf

    def command_drives(self) -> None:
        """Give each drive its present piece. This precedes each `run`."""
        at = self._clock - self._piece_start
        for axis, piece in self._pieces.items():
            self.drives[axis].command(SetPoint(piece, at, self.speed_scale))

    def run(self, step: float) -> dict[int, Stages]:
        """Move the drives for `step` seconds, which must not reach past the next point."""
        moved = {axis: drive.move(step) for axis, drive in self.drives.items()}
        self._clock += self.speed_scale * step
        if self._clock + SAME_INSTANT >= self._piece_end:
            self._enter_piece()
        if self._goal:
            self._check_tolerances(self._goal)
        return moved

    def _starting_points(self) -> dict[int, Point]:
        if self._from_desired_state:
            return dict(self.desired())
        # Hardware seldom reports accelerations, and the controller then takes them for zero.
        return {axis: (*drive.motion[:2], 0.0) for axis, drive in self.drives.items()}

    def _spliced(self, new: Command, delay: float) -> Command:
        """Put the old command's points of the next `delay` seconds before those of the new one.

        The result is timed by the old command's clock. Like the real controller, this does not
        sort the points: after the last old one, whichever new piece spans that instant applies.
        """
        old, handover = self._command, self._clock + delay * self.speed_scale
        points = [
            (time, [old.point(index, old.axes.index(axis)) for axis in new.axes])
            for index, time in enumerate(old.time)
            if self._clock < time < handover
        ]
        if new.time[0] > 0:
            start, _, pieces = self._piece_before(self._first_point_after(handover))
            points.append((handover, [evaluate(pieces[a], handover - start) for a in new.axes]))
        points += [
            (handover + time, [new.point(index, column) for column in range(len(new.axes))])
            for index, time in enumerate(new.time)
        ]
        return Command.through(new.axes, points)

    def _hold_position(self) -> None:
        self._hold({axis: drive.motion[0] for axis, drive in self.drives.items()})

    def _hold(self, positions: Mapping[int, float]) -> None:
        self._begin(Command(tuple(positions), None, [0.0], [list(positions.values())]), 0.0)

    def _begin(self, command: Command, clock: float) -> None:
        """Take a command, whose own time is now `clock` s. It is negative before the start."""
        self._command, self._next_point = command, 0
        self._arrival = self._clock = clock
        self._enter_piece()

    def _enter_piece(self) -> None:
        self._next_point = self._first_point_after(self._clock)
        self._piece_start, self._piece_end, self._pieces = self._piece_before(self._next_point)

    def _first_point_after(self, clock: float) -> int:
        times = self._command.time
        ahead = range(self._next_point, len(times))
        return next((index for index in ahead if times[index] > clock + SAME_INSTANT), len(times))

    def _piece_before(self, index: int) -> tuple[float, float, dict[int, Quintic]]:
        """Give the start, the end and each axis's polynomial of the piece that ends at a point."""
        command = self._command
        start = command.time[index - 1] if index else self._arrival
        if index == len(command.time):
            held = zip(command.axes, command.position[-1], strict=True)
            return start, math.inf, {axis: (at, 0.0, 0.0, 0.0, 0.0, 0.0) for axis, at in held}
        end, pieces = command.time[index], {}
        for column, axis in enumerate(command.axes):
            first = command.point(index - 1, column) if index else self._origin[axis]
            pieces[axis] = hermite(first, command.point(index, column), end - start)
        return start, end, pieces

    def _check_tolerances(self, goal: Goal) -> None:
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
            self._hold({axis: motion[0] for axis, motion in self.desired().items()})

    def _end_goal(self, status: GoalStatus) -> None:
        if self._goal:
            self._goal.status, self._goal = status, None
