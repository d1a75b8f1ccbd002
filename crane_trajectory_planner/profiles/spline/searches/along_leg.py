"""The motion along one leg, from rest or from a speed along it."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.profiles.operation import Operation, SearchBudget
from crane_trajectory_planner.profiles.spline.basis import Basis
from crane_trajectory_planner.profiles.spline.constraints.standard import standard_constraints
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.searches.knots import breaks_dense_at_ends
from crane_trajectory_planner.profiles.spline.searches.pulses import pulses_of
from crane_trajectory_planner.profiles.spline.searches.quasi_static import (
    SMOOTHING,
    SCurve,
    quasi_static_limits,
    s_curve,
    smooth_trapezium,
    trapezium,
)
from crane_trajectory_planner.profiles.spline.searches.search import Search
from crane_trajectory_planner.profiles.spline.sqp.solver import (
    TRUST_RADIUS_IN_PERIODS,
    SolverSettings,
)
from crane_trajectory_planner.profiles.spline.sqp.trust_region import SHORTEST_MOTION
from crane_trajectory_planner.profiles.spline.transcription import Transcription

_BUDGET = SearchBudget(population=10, evaluations=30)
# The periods that cancelling the swing typically adds to the S-curve, and the periods at each end
# in which it is done. Cancelling it over a rope tolerance takes longer.
_ADDED_PERIODS, _ADDED_WITH_TOLERANCE = 0.15, 0.8
_SHAPED_PERIODS, _SHAPED_WITH_TOLERANCE = 1, 2
# No move that leaves the load still is much shorter than this many periods.
_FEWEST_PERIODS = 0.6
# A hoist has no swing to cancel, and takes about this factor longer than its S-curve.
_SMOOTHING_OF_HOIST = 1.01
# The dense spans reach this factor past the S-curve's ramp.
_RAMP_ALLOWANCE = 1.1

# The number of dense spans at each end.
_SPANS_OF_HOIST, _FEWEST_SPANS, _FEWEST_WITH_TOLERANCE, _MOST_SPANS = 9, 13, 18, 36
# A slow ramp has to be shaped within each of many swings.
_SPANS_PER_PERIOD = 3.5
# A slow swing is cancelled by quick changes of speed, each as short as a ramp.
_SPANS_PER_RAMP, _MOST_SPANS_FOR_RAMPS = 2.5, 24
# In m/s at the hook. A start that crosses the leg more slowly than this moves along it.
_ROUNDING = 1e-4


def leg_search(operation: Operation) -> Search:
    """Set up one spline for the progress along the operation's leg."""
    leg, tolerant = operation.leg, operation.is_uncertain
    limits = quasi_static_limits(operation, leg)
    curve = s_curve(limits)
    period = (
        float(operation.rig.pendulum.longest_period(leg.longest_rope)) if leg.moves_pivot else 0.0
    )
    added = period * (_ADDED_WITH_TOLERANCE if tolerant else _ADDED_PERIODS)
    duration = max(curve.duration * SMOOTHING + added, _FEWEST_PERIODS * period, SHORTEST_MOTION)
    transient = _RAMP_ALLOWANCE * curve.ramp
    transient += period * (_SHAPED_WITH_TOLERANCE if tolerant else _SHAPED_PERIODS)

    spans = _SPANS_OF_HOIST
    if period:
        dense = min(transient, duration / 2)
        wanted = max(
            _FEWEST_WITH_TOLERANCE if tolerant else _FEWEST_SPANS,
            _SPANS_PER_PERIOD * dense / period,
            min(_SPANS_PER_RAMP * dense / curve.ramp, _MOST_SPANS_FOR_RAMPS),
        )
        spans = min(round(wanted), _MOST_SPANS)
    basis = Basis(breaks_dense_at_ends(duration, transient, spans))

    # The spans need only that rough duration. A first guess saves steps by being nearer.
    pulses = pulses_of(operation, limits, period) if period else None
    if pulses and pulses.duration > duration:
        guess = Iterate(pulses.control_points(basis)[None], pulses.duration)
    else:
        first = duration if period else max(curve.duration * _SMOOTHING_OF_HOIST, SHORTEST_MOTION)
        guess = Iterate(smooth_trapezium(basis, curve, first)[None], first)

    transcription = Transcription(operation, Parameterisation.along(leg), basis)
    constraints = standard_constraints(operation, transcription)
    problem = MotionProblem(operation.start, leg.end, constraints, transcription)
    if operation.takes_over:
        _require_heading_along(problem)
        guess = _under_way(problem, curve, limits.speed, guess.duration)
    return Search(
        problem,
        SolverSettings(
            min(duration, 2 * transient), TRUST_RADIUS_IN_PERIODS * (period or duration)
        ),
        guess,
        _BUDGET,
    )


def _require_heading_along(problem: MotionProblem) -> None:
    """Refuse a start that moves across the leg or back along it, as no spline of the leg does."""
    start, conditions = problem.start, problem.initial_conditions
    forwards = np.array([conditions.coordinates, *conditions.rates[:2].clip(0.0)])[:, None]
    along = problem.transcription.parameterisation.motion(forwards)[1, 0]
    levers = problem.transcription.rig.kinematics.levers(start.position)
    if (across := float(np.abs((start.velocity - along) * levers).max())) > _ROUNDING:
        raise InfeasibleError("the speed across the leg", across, 0.0, "m/s")


def _under_way(problem: MotionProblem, curve: SCurve, top_speed: float, duration: float) -> Iterate:
    """Guess at a motion that has part of its first ramp behind it, and so saves half of that."""
    ramped = curve.ramp * min(float(problem.initial_conditions.rates[0, 0]) / top_speed, 1.0)
    duration, basis = max(duration - ramped / 2, SHORTEST_MOTION), problem.transcription.basis
    time = ramped + duration * basis.greville_abscissae
    speeds = trapezium(time, SCurve(ramped + duration, curve.ramp))
    return problem.guess(speeds[None] / (basis.integrals @ speeds), duration)
