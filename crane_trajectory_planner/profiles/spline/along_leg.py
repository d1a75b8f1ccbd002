"""The problem of following one leg, and a first guess at its quickest motion."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis, crowded_breaks
from crane_trajectory_planner.profiles.spline.family import Search
from crane_trajectory_planner.profiles.spline.problem import Problem, Start
from crane_trajectory_planner.profiles.spline.rows import Candidate
from crane_trajectory_planner.profiles.spline.solver import SHORTEST_MOTION, Pace, Solver
from crane_trajectory_planner.profiles.spline.track import Track

_MOST_SPANS = 36


def leg_search(operation: Operation) -> Search:
    """Set up the motion from rest to rest along the operation's leg."""
    track = Track.along(operation.leg)
    rigid, ramp = rigid_timing(operation, operation.leg)
    period = swing_period(operation, track)
    robust = bool(operation.rope_tolerance)
    duration = max(rigid * 1.03 + period * (0.8 if robust else 0.15), 0.6 * period, SHORTEST_MOTION)
    busy = 1.1 * ramp + period * (1 + robust)
    # A ramp must be shaped within each of many swings, and a long swing by quick changes of speed.
    shaped = min(busy, duration / 2)
    wanted = max(13 + 5 * robust, 3.5 * shaped / (period or math.inf), min(2.5 * shaped / ramp, 24))
    spans = min(round(wanted), _MOST_SPANS) if period else 9
    basis = Basis(crowded_breaks(duration, busy, spans))
    problem = Problem(operation, track, basis, Start(np.zeros((4, 1))), np.ones(1))
    speeds = trapezium(basis, (ramp + duration - rigid) / duration)
    pace = Pace(min(duration, 2 * busy), 0.15 * (period or duration))
    return Search(Solver(problem, pace), Candidate(speeds[None], duration))


def swing_period(operation: Operation, track: Track) -> float:
    """Give the longest period of the swing on the leg, or 0 if the track starts none."""
    rope = max(operation.leg.start[HOIST], operation.leg.end[HOIST])
    return float(operation.rig.pendulum.period(rope)) if track.moves_trolley else 0.0


def leaning_limits(operation: Operation, leg: Leg) -> tuple[float, float, float]:
    """Give the speed, acceleration and jerk of progress along a leg, if the load only leaned."""
    rig = operation.rig
    speed, acceleration, jerk = Track.along(leg).limits(rig)[:, 0].tolist()
    length = sum(rig.pendulum.lengths(max(leg.start[HOIST], leg.end[HOIST])))
    radius, travel = max(leg.start[TROLLEY], leg.end[TROLLEY]), np.abs(leg.end - leg.start)
    radial, tangential = (
        rig.crane.gravity * min(limit, operation.max_deflection / length)
        for limit in (rig.crane.swing.max_radial, rig.crane.swing.max_tangential)
    )
    for allowed, distance in ((radial, travel[TROLLEY]), (tangential, radius * travel[SLEW])):
        acceleration = min(acceleration, allowed / distance) if distance else acceleration
    if travel[SLEW] * radius and not leg.cartesian:
        room = (
            rig.crane.gravity
            * max(operation.max_load_radius - radius + travel[TROLLEY], 1e-4)
            / length
        )
        speed = min(speed, math.sqrt(min(radial, room) / radius) / travel[SLEW])
    return speed, acceleration, jerk


def rigid_timing(operation: Operation, leg: Leg) -> tuple[float, float]:
    """Give the least duration of a leg under its `leaning_limits`, and that of the first ramp."""
    speed, acceleration, jerk = leaning_limits(operation, leg)
    easing = acceleration / jerk
    # A short leg ends before the top speed is reached, and a shorter one before full acceleration.
    reachable = acceleration / 2 * (math.sqrt(easing**2 + 4 / acceleration) - easing)
    speed = min(speed, reachable if reachable >= acceleration * easing else (jerk / 4) ** (1 / 3))
    full = speed >= acceleration * easing
    ramp = speed / acceleration + easing if full else 2 * math.sqrt(speed / jerk)
    return 1 / speed + ramp, ramp


def trapezium(basis: Basis, ramp: float) -> Array:
    """Give speed control points that ramp smoothly, cruise, and cover a distance of 1."""
    rise = np.clip(np.minimum(basis.places, 1 - basis.places) / min(ramp, 0.5), 0.0, 1.0)
    speeds = rise**2 * (3 - 2 * rise)
    speeds[:END_POINTS] = speeds[-END_POINTS:] = 0.0
    return np.asarray(speeds / (basis.areas @ speeds))
