"""The motion that absorbs a swing which the load starts with."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.swing import free_deflection
from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.profiles.operation import Operation, SearchBudget
from crane_trajectory_planner.profiles.spline.basis import Basis
from crane_trajectory_planner.profiles.spline.constraints.standard import standard_constraints
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.searches.knots import breaks_dense_at_ends
from crane_trajectory_planner.profiles.spline.searches.quasi_static import (
    SMOOTHING,
    SCurve,
    quasi_static_limits,
    s_curve,
    smooth_trapezium,
)
from crane_trajectory_planner.profiles.spline.searches.search import Search
from crane_trajectory_planner.profiles.spline.sqp.solver import (
    TRUST_RADIUS_IN_PERIODS,
    SolverSettings,
)
from crane_trajectory_planner.profiles.spline.transcription import Transcription

_BUDGET = SearchBudget(population=8, evaluations=16)
# In m. However small the swing, the pivot may leave its leg by this much.
_LEAST_EXCURSION = 0.005
# The periods that absorbing a swing typically adds to a move, and the least that it takes alone.
_ADDED_PERIODS, _FEWEST_PERIODS = 0.3, 0.9
# Over a rope tolerance it takes this factor longer, and the first guess allows this share more.
_TOLERANCE_FACTOR, _TOLERANCE_ALLOWANCE = 2.0, 0.25
# The number of dense spans at each end.
_SPANS_PER_PERIOD, _FEWEST_SPANS, _MOST_SPANS = 7, 5, 40


def swinging_start_search(operation: Operation) -> Search:
    """Set up slew and trolley, both free to reverse, to follow the leg or to end in place."""
    rig, leg = operation.rig, operation.leg
    parameterisation = Parameterisation.free(leg.start, swinging_start_box(operation), rig)
    goal = parameterisation.coordinates(leg.end)
    period = float(rig.pendulum.period(leg.start[HOIST]))
    curve = SCurve(0.0, 0.0)
    if goal.any():
        curve = s_curve(quasi_static_limits(operation, operation.leg))
    absorbing, allowance = _time_to_absorb(operation, period), 0.0
    if operation.is_uncertain:
        absorbing *= _TOLERANCE_FACTOR
        allowance = _TOLERANCE_ALLOWANCE * absorbing
    duration = max(curve.duration * SMOOTHING + _ADDED_PERIODS * period, absorbing) + allowance
    transient = curve.ramp + absorbing
    spans = _FEWEST_SPANS + round(_SPANS_PER_PERIOD * min(transient, duration / 2) / period)
    basis = Basis(breaks_dense_at_ends(duration, transient, min(spans, _MOST_SPANS)))

    transcription = Transcription(operation, parameterisation, basis)
    constraints = standard_constraints(operation, transcription)
    return Search(
        MotionProblem(operation.start, leg.end, constraints, transcription),
        SolverSettings(min(duration, 2 * transient), TRUST_RADIUS_IN_PERIODS * period),
        Iterate(np.outer(goal, smooth_trapezium(basis, curve, duration)), duration),
        _BUDGET,
    )


def swinging_start_box(operation: Operation) -> Array:
    """Bound the joints as (2, 3), so that the pivot leaves its leg by at most the swing."""
    rig, leg = operation.rig, operation.leg
    excursion = max(free_deflection(rig.pendulum, operation.start), _LEAST_EXCURSION)
    per_axis = excursion / math.sqrt(2)
    margins = per_axis / rig.kinematics.levers(leg.ends).max(axis=0)
    # The slew's lever grows with the excursion itself, and the hoist cannot absorb a swing.
    margins[SLEW], margins[HOIST] = per_axis / (leg.greatest_radius + per_axis), 0.0
    ends = np.sort(leg.ends, axis=0)
    lowest, highest = np.clip(ends + np.outer([-1, 1], margins), *operation.joint_range)
    return np.array([np.minimum(lowest, ends[0]), np.maximum(highest, ends[1])])


def _time_to_absorb(operation: Operation, period: float) -> float:
    """Estimate the seconds that the weaker of slew and trolley needs to take the swing out.

    At the frequency w, an axis can accelerate the pivot by a = lever * min(v w, a_max, j / w). In
    phase with the swing, that takes pi a / g radians off its amplitude in each period.
    """
    rig, frequency = operation.rig, 2 * math.pi / period
    swing = Swing(*operation.initial_swing or ())
    # The slew acts on the tangential swing, and the trolley on the radial one.
    amplitudes = np.hypot(swing.angles, swing.rates / frequency)[::-1]
    limits = [rig.max_speed * frequency, rig.max_acceleration, rig.max_jerk / frequency]
    accelerations = (rig.kinematics.levers(operation.leg.start) * np.min(limits, axis=0))[:HOIST]
    periods = np.max(amplitudes * rig.crane.gravity / (math.pi * accelerations))
    return period * (_FEWEST_PERIODS + float(periods))
