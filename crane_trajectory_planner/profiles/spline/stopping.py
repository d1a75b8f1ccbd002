"""The quickest swing-free stop from a moving state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.model.trajectory import TICK, Trajectory
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.physics.corridor import Stretch
from crane_trajectory_planner.physics.kinematics import Leg, hook_position
from crane_trajectory_planner.physics.pendulum import Pendulum
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.along_leg import leaning_limits, rigid_timing
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis, crowded_breaks
from crane_trajectory_planner.profiles.spline.in_corridor import corridor_box, corridor_limit
from crane_trajectory_planner.profiles.spline.problem import LoadLimit, Problem, Start
from crane_trajectory_planner.profiles.spline.rows import Candidate
from crane_trajectory_planner.profiles.spline.solver import SHORTEST_MOTION, Pace, Solver
from crane_trajectory_planner.profiles.spline.track import Track

# Less than the lift's own, since a stop may start wherever the lift may be.
_STOP_MARGIN = 0.002


@dataclass(frozen=True, eq=False)
class Interruption:
    """What is left of the running operation, and the pendulum's state where that begins."""

    operation: Operation
    rest_of_it: Trajectory
    swing: Callable[[Pendulum], ComplexArray]

    @property
    def state(self) -> Array:
        """Rows of the joints and of their first three derivatives."""
        return np.array([self.rest_of_it(0.0, order) for order in range(4)])

    @property
    def patience(self) -> float:
        """A stop that would take longer than this is a search gone astray."""
        rig, rope = self.operation.rig, self.rest_of_it.position[0, HOIST]
        braking = rig.max_speed / rig.max_acceleration + 2 * rig.max_acceleration / rig.max_jerk
        _, ramp = (
            rigid_timing(self.operation, self.operation.leg)
            if self.operation.leg.moves
            else (0, 0.0)
        )
        swings = 2.5 if self.operation.rope_tolerance else 1.5
        return float(max(braking.max(), ramp) + swings * rig.pendulum.period(rope))


def stop_along_leg(interruption: Interruption) -> Trajectory:
    """Stop on the operation's leg without reversing, or raise InfeasibleError."""
    leg, (position, velocity, acceleration, jerk) = interruption.operation.leg, interruption.state
    track = Track.along(leg)
    if track.curve:
        place = float(Stretch(leg, 0.0).nearest(hook_position(position, 0.0)))
    else:
        place = float(track.coordinates(position - leg.start)[0])
    q1, q2, q3 = (leg(place, order) for order in (1, 2, 3))
    along = q1 / (q1 @ q1)
    v = along @ velocity
    a = along @ (acceleration - q2 * v**2)
    j = along @ (jerk - q3 * v**3 - 3 * q2 * v * a)
    return _stop(interruption, track, np.array([[place], [v], [a], [j]]), spans=11)


def stop_in_box(interruption: Interruption, box: Array) -> Trajectory:
    """Stop with the axes free between the two rows of `box`, or raise InfeasibleError."""
    return _stop(interruption, *_free(interruption, box), spans=7)


def stop_in_corridor(interruption: Interruption, entries: Array, more: int) -> Trajectory:
    """Stop in the operation's corridor, or raise InfeasibleError.

    The corridor starts with the piece that holds the load, and `entries` are the times at which
    the rest of the operation would enter each later one. The stop ends in the piece that it is
    likely to reach, or so many `more` further on.
    """
    operation = interruption.operation
    track, start = _free(interruption, corridor_box(operation, interruption.rest_of_it.position))
    duration = _likely_duration(interruption, track, start)
    # Braking evenly, the load gets as far as it would have in half the time.
    reached = entries[: max(np.count_nonzero(entries < 0.4 * duration) + more, 0)]
    handovers = 1 - np.sqrt(1 - reached / max(0.5 * duration, 1.1 * reached.max(initial=0.0)))
    stays = np.diff([0.0, *handovers, 1.0]) * duration
    limit = corridor_limit(operation, operation.corridor[: len(stays)], stays, _STOP_MARGIN)
    return _stop(interruption, track, start, spans=5, limit=limit, handovers=handovers)


def _free(interruption: Interruption, box: Array) -> tuple[Track, Array]:
    state = interruption.state
    track = Track.free(state[0].copy(), box, interruption.operation.rig)
    state[0] = 0.0
    return track, track.coordinates(state)


def _likely_duration(interruption: Interruption, track: Track, start: Array) -> float:
    operation = interruption.operation
    _, acceleration, jerk = track.limits(operation.rig)
    # The load leans as the trolley brakes, which may bound the braking more than the drives do.
    leaning = np.array(
        [
            leaning_limits(operation, Leg(track.origin, track.origin + each))[1]
            for each in track.directions
        ]
    )
    acceleration = np.minimum(acceleration, leaning)
    braking = np.max(np.abs(start[1]) / acceleration + (acceleration + np.abs(start[2])) / jerk)
    swings = (1.0 if operation.rope_tolerance else 0.55) * track.moves_trolley
    duration = 1.1 * braking + swings * operation.rig.pendulum.period(interruption.state[0, HOIST])
    return max(min(float(duration), interruption.rest_of_it.duration), SHORTEST_MOTION)


def _stop(
    interruption: Interruption,
    track: Track,
    start: Array,
    spans: int,
    limit: LoadLimit | None = None,
    handovers: Array | None = None,
) -> Trajectory:
    operation, duration = interruption.operation, _likely_duration(interruption, track, start)
    jerk_limit = 0.999 * track.limits(operation.rig)[2]
    start[3] = np.clip(start[3], -jerk_limit, jerk_limit)
    basis = Basis(crowded_breaks(duration, duration, spans))
    swing = interruption.swing if track.moves_trolley else None
    problem = Problem(operation, track, basis, Start(start, swing), None, limit)
    speeds = np.outer(start[1] * duration, 1 - basis.places)
    speeds[:, -END_POINTS:] = 0.0
    period = float(operation.rig.pendulum.period(interruption.state[0, HOIST]))
    longest = min(interruption.rest_of_it.duration - TICK, interruption.patience)
    pace = Pace(duration, 0.15 * max(period, duration), steps=30, longest=longest)
    guess = Candidate(speeds, duration, np.zeros(0) if handovers is None else handovers)
    return problem.trajectory(Solver(problem, pace).quickest(guess))
