"""The problem of absorbing a swing that the load starts with."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.swing import free_deflection
from crane_trajectory_planner.model.state import CraneState, in_line
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.along_leg import rigid_timing, trapezium
from crane_trajectory_planner.profiles.spline.basis import Basis, crowded_breaks
from crane_trajectory_planner.profiles.spline.family import Search
from crane_trajectory_planner.profiles.spline.problem import Problem, Start
from crane_trajectory_planner.profiles.spline.rows import Candidate
from crane_trajectory_planner.profiles.spline.solver import Pace, Solver
from crane_trajectory_planner.profiles.spline.track import Track

_LEAST_ROOM = 0.005


def absorbing_search(operation: Operation) -> Search:
    """Set up slew and trolley, both free to reverse, to follow a level leg or to stay in place."""
    rig, leg = operation.rig, operation.leg
    track = Track.free(leg.start, absorbing_box(operation), rig)
    goal = track.coordinates(leg.end - leg.start)
    period = float(rig.pendulum.period(leg.start[HOIST]))
    rigid, ramp = rigid_timing(operation, leg) if goal.any() else (0.0, 0.0)
    calming = _calming_time(operation, period) * (2 if operation.rope_tolerance else 1)
    duration = (
        max(rigid * 1.03 + 0.3 * period, calming) + calming * bool(operation.rope_tolerance) / 4
    )
    busy = ramp + calming
    basis = Basis(
        crowded_breaks(duration, busy, min(round(7 * min(busy, duration / 2) / period) + 5, 40))
    )
    problem = Problem(operation, track, basis, Start(np.zeros((4, len(goal)))), goal)
    speeds = np.outer(goal, trapezium(basis, (ramp + duration - rigid) / duration))
    pace = Pace(min(duration, 2 * busy), 0.15 * period)
    return Search(Solver(problem, pace), Candidate(speeds, duration), (8, 16))


def absorbing_box(operation: Operation) -> Array:
    """Bound the joints so that the trolley strays no further from the leg than the load swings."""
    rig, leg = operation.rig, operation.leg
    swing = operation.initial_swing or (0.0,) * 4
    room = max(
        free_deflection(rig.pendulum, CraneState(leg.start, swing=in_line(swing))), _LEAST_ROOM
    ) / math.sqrt(2)
    margins = np.zeros(3)
    margins[SLEW] = room / (max(leg.start[TROLLEY], leg.end[TROLLEY]) + room)
    margins[TROLLEY] = room
    ends = np.sort([leg.start, leg.end], axis=0)
    lowest, highest = np.clip(ends + np.outer([-1, 1], margins), *operation.joint_range)
    return np.array([np.minimum(lowest, ends[0]), np.maximum(highest, ends[1])])


def _calming_time(operation: Operation, period: float) -> float:
    """Estimate how long the weaker of slew and trolley needs to take the swing out."""
    rig, start = operation.rig, operation.leg.start
    frequency, arms = 2 * math.pi / period, np.array([max(start[TROLLEY], 0.01), 1.0])
    radial, tangential, radial_rate, tangential_rate = operation.initial_swing or (0.0,) * 4
    angles = np.hypot([tangential, radial], np.array([tangential_rate, radial_rate]) / frequency)
    strengths = (
        arms
        * np.min(
            [rig.max_speed * frequency, rig.max_acceleration, rig.max_jerk / frequency], axis=0
        )[:HOIST]
    )
    # Pushing in step with the swing takes pi * strength / gravity radians off it each period.
    return period * (0.9 + float(np.max(angles * rig.crane.gravity / (math.pi * strengths))))
