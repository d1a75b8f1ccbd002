"""The motion of all axes together through a corridor, from any state to rest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.geometry.reversals import joints_along, runs_of
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.profiles.operation import Operation, SearchBudget
from crane_trajectory_planner.profiles.spline.basis import Basis
from crane_trajectory_planner.profiles.spline.constraints.constraint import Constraint
from crane_trajectory_planner.profiles.spline.constraints.corridor import OVERRUN, Corridor, Tube
from crane_trajectory_planner.profiles.spline.constraints.one_way import one_way_within
from crane_trajectory_planner.profiles.spline.constraints.rope_corridor import RopeCorridor
from crane_trajectory_planner.profiles.spline.constraints.standard import standard_constraints
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.searches.corridor_timing import (
    CornerTimes,
    corner_times,
)
from crane_trajectory_planner.profiles.spline.searches.knots import breaks_of
from crane_trajectory_planner.profiles.spline.searches.search import Search
from crane_trajectory_planner.profiles.spline.sqp.solver import (
    TRUST_RADIUS_IN_PERIODS,
    Solver,
    SolverSettings,
)
from crane_trajectory_planner.profiles.spline.transcription import Transcription

# A step costs far more here than along a leg, so the front is searched sparsely and roughly.
_BUDGET = SearchBudget(population=4, evaluations=8)
_ESTIMATE_TOLERANCE = 0.1
# Each step along a curved wall gains little, so the first pass often seems to converge too soon.
_PASSES = 2
# From a moving start, the first guess mistimes the first handovers, which more time would not mend.
# So many steps may put them right before the search restarts.
_PATIENCE = 3
# A load that cannot turn in its corridor fails at any duration, and a change has other ways to try.
# So its search restarts only this often.
_RESTARTS_UNDER_WAY = 2
# An end of a corridor counts as narrow if another part is over this many times as wide.
_NARROW_END = 1.5

# Near a sharp corner there are so many spans in a period, and far from any, this share of them.
_SPANS_PER_PERIOD, _OPEN_SHARE = 8, 0.2
# "Near" is within about this many periods.
_CORNER_PERIODS = 0.9
_FEWEST_SPANS, _MOST_SPANS = 14, 60
# The outermost spans are split in these shares, since the jerk has to rise from zero there.
_END_SPLIT = (0.15, 0.35, 0.5)
_DENSITY_SAMPLES = 1000

# The share of the corridor that is kept free for what the load does between two checks. Each
# back-off level doubles it.
_MARGIN = 0.01
_MOST_CHECKS = 500
# On another rope length, the load has no check where it passes to the next tube, and can cut the
# corner between two. So once a plan with a tolerance has failed, it gets so many times the checks.
_DENSER_WITH_TOLERANCE = 4
# A load that starts out swinging also swings back behind the first waypoint, by this many widths.
_OVERRUN_OF_SWINGING_START = math.sqrt(0.5)

# In widths. Thinning moves a path by up to this share of the corridor that it leaves.
_SHORTEST_RUN = 1 / 3
# In m or rad, and the same per second. A smaller change of a joint is rounding.
_NO_CHANGE = 1e-11

# The first guess samples a leg that is straight in space once for each such angle that it slews.
_CHORD_TURN = math.radians(2)
# It averages its speeds over this many periods to either side, and waits this many at each end.
_AVERAGING_PERIODS, _WAITING_PERIODS = 1 / 4, 1 / 6


def corridor_search(operation: Operation) -> Search:
    """Set up one spline for each axis, with the handovers between segments as further variables.

    With a tolerance, the first guess dwells at both ends to shape the swing. In a corridor that is
    narrow there, as a route's is, the search does not recover from that. It then starts from the
    quickest motion without the tolerance instead.
    """
    if operation.is_uncertain and _has_a_narrow_end(operation):
        certain = replace(operation, rope_tolerance=0.0, frequency_tolerance=0.0)
        seed = _search(certain, timed_as=certain)
        with suppress(InfeasibleError):
            guess = Solver(seed.problem, seed.settings).least_time(seed.guess)
            return replace(_search(operation, timed_as=certain), guess=guess)
    return _search(operation, timed_as=operation)


def _has_a_narrow_end(operation: Operation) -> bool:
    widths = [each.width or 0.0 for each in operation.corridor]
    return _NARROW_END * min(widths[0], widths[-1]) < max(widths)


def _search(operation: Operation, timed_as: Operation) -> Search:
    """Set the search up, with the spans and the first guess that suit `timed_as`."""
    rig, leg = operation.rig, operation.leg
    segments = [piece for each in operation.corridor for piece in each.pieces()]
    joints, stations = _path_samples(operation, segments)
    box, surroundings = corridor_box(operation, joints), list[Constraint]()
    if operation.one_way:
        box, one_way = one_way_within(box, leg.start, _directions(operation))
        surroundings.append(one_way)
    parameterisation = Parameterisation.free(leg.start, box, rig)
    corners = np.array([leg.start, *(each.leg.end for each in segments)])
    periods = rig.pendulum.period(rope_length(corners))
    timing = corner_times(timed_as, segments, periods)
    duration = float(timing.times[-1])
    basis = Basis(_breaks(timing, periods))

    transcription = Transcription(operation, parameterisation, basis)
    surroundings.append(_corridor(operation, segments, np.diff(timing.times)))
    if operation.holds_the_rope:
        surroundings.append(_rope_corridor(operation, segments))
    constraints = [*standard_constraints(operation, transcription), *surroundings]
    problem = MotionProblem(operation.start, leg.end, constraints, transcription)
    trust_radius = TRUST_RADIUS_IN_PERIODS * float(periods.mean())
    settings = SolverSettings(duration, trust_radius, _ESTIMATE_TOLERANCE)
    if operation.takes_over:
        settings = replace(settings, patience=_PATIENCE, max_restarts=_RESTARTS_UNDER_WAY)
    return Search(
        problem,
        settings,
        _first_guess(problem, parameterisation.coordinates(joints), stations, timing, periods),
        _BUDGET,
        _PASSES,
        surroundings,
        # A change mostly plans one route only, so no other makes up for a poor local optimum.
        squeezes=operation.follows_a_change,
    )


def corridor_box(operation: Operation, joints: Array) -> Array:
    """Bound the joints as (2, 3), around the path's `joints` of shape (samples, 3).

    The box holds the path, and beyond it the hook may go two corridor widths and one full swing,
    as far as the ranges and the load chart allow.
    """
    rig, chart = operation.rig, operation.rig.crane.load_chart
    length = rig.pendulum.whole_length(rope_length(joints).max())
    widest = max(each.width or 0.0 for each in operation.corridor)
    excursion = 2 * widest + length * rig.crane.swing.max_radial
    margins = excursion / rig.kinematics.levers(joints).min(axis=0)
    lowest, highest = joints.min(axis=0), joints.max(axis=0)
    box = np.clip([lowest - margins, highest + margins], *operation.joint_range)
    # A far shorter rope would swing faster than the splines can follow.
    box[0, HOIST] = max(box[0, HOIST], lowest[HOIST] / 2)
    if chart:
        box = rig.kinematics.within_radius(box, min(chart.rows[-1][0], rig.max_load_radius))
    return np.array([np.minimum(box[0], lowest), np.maximum(box[1], highest)])


def _directions(operation: Operation) -> list[list[int]]:
    """Give the direction of each run of each axis along the corridor. An idle axis has none.

    A run that the corridor easily holds is left out. Thinning a Cartesian path can make such runs,
    which the path itself does not have.

    At a change of course, an axis may first end the run that it is in, and come back.
    """
    leg, joints = operation.leg, joints_along(each.leg for each in operation.corridor)
    positions = joints * leg.kinematics.levers(joints).max(axis=0)
    narrowest = min(each.width or 0.0 for each in operation.corridor)
    hysteresis = min(_SHORTEST_RUN * narrowest, np.ptp(positions, axis=0).max() / 2)
    directions = []
    speeds = operation.inherited.velocity if operation.inherited else np.zeros(3)
    for along_axis, change, speed in zip(positions.T, leg.end - leg.start, speeds, strict=True):
        runs = [run.direction for run in runs_of(along_axis, hysteresis)]
        overall = int(np.sign(change)) if abs(change) > _NO_CHANGE else 0
        if abs(speed) > _NO_CHANGE:
            runs = [int(np.sign(speed)), -int(np.sign(speed)), *runs]
        elif overall and (not runs or (operation.inherited and overall not in runs)):
            runs = [overall, *runs]
        directions.append([direction for direction, _ in groupby(runs)])
    return directions


def _corridor(operation: Operation, segments: Sequence[PathSegment], stays: Array) -> Corridor:
    """Make the constraint for a load that stays about `stays` seconds in each segment.

    Between two checks dt apart, a sideways acceleration a bends the load's way by a dt^2 / 8. They
    are spaced so that this fits the margin, for a swing of half the limit.
    """
    crane, widths = operation.rig.crane, np.array([each.width for each in segments], float)
    sideways = crane.gravity * max(crane.swing.max_radial, crane.swing.max_tangential) / 2
    counts = stays / np.sqrt(8 * _MARGIN * widths / sideways)
    counts *= min(1.0, _MOST_CHECKS / counts.sum())
    if operation.back_off and operation.is_uncertain:
        counts *= _DENSER_WITH_TOLERANCE
    overruns = [OVERRUN] * len(segments)
    if operation.initial_swing:
        overruns[0] = _OVERRUN_OF_SWINGING_START
    tubes = zip(segments, widths, np.ceil(counts).astype(int) + 2, overruns, strict=True)
    margin, in_step = _MARGIN * 2**operation.back_off, _has_a_narrow_end(operation)
    chain, continues = [Tube(*each) for each in tubes], operation.takes_over
    return Corridor(chain, margin, in_step=in_step, is_open_behind=continues)


def _rope_corridor(operation: Operation, segments: Sequence[PathSegment]) -> RopeCorridor:
    """Make the constraint for a rope that may also use the space which the load's radius needs.

    An overhang may take that space, so each further back-off level leaves the rope less of it.
    """
    widths = np.array([each.width for each in segments], float)
    return RopeCorridor(segments, widths + operation.load_shape.radius / max(operation.back_off, 1))


def _path_samples(operation: Operation, segments: Sequence[PathSegment]) -> tuple[Array, Array]:
    """Give joints along the path, and their stations: a segment's index plus a share of its time.

    A leg that is straight in space is a curve in the joints, so its ends alone are not enough.
    """
    joints, stations = [operation.leg.start], [0.0]
    for index, segment in enumerate(segments):
        leg = segment.leg
        chords = 1 + (int(leg.turn / _CHORD_TURN) if leg.cartesian else 0)
        inner = leg(np.linspace(0, 1, chords + 1)[1:-1])
        steps = np.abs(np.diff([leg.start, *inner, leg.end], axis=0)) / operation.rig.max_speed
        seconds = np.cumsum(steps.max(axis=1) + 1e-12)
        joints += [*inner, leg.end]
        stations += list(index + seconds / seconds[-1])
    return np.array(joints), np.array(stations)


def _first_guess(
    problem: MotionProblem, coordinates: Array, stations: Array, timing: CornerTimes, periods: Array
) -> Iterate:
    """Follow the path's samples on time, smoothed by a moving average."""
    basis, waits_at_start = problem.transcription.basis, not problem.start.is_moving
    duration, window = timing.times[-1], _AVERAGING_PERIODS * periods.mean()
    at_corners = timing.times.copy()
    at_corners[[0, -1]] += _WAITING_PERIODS * periods[[0, -1]] * [waits_at_start, -1]
    at_samples = np.interp(stations, np.arange(len(at_corners)), at_corners)
    windows = np.add.outer(basis.greville_abscissae * duration, [-window, window])
    covered = [np.diff(np.interp(windows, at_samples, each))[:, 0] for each in coordinates.T]
    points = np.array(covered) * (duration / (2 * window))
    return replace(problem.guess(points, duration), handovers=timing.times[1:-1] / duration)


def _breaks(timing: CornerTimes, periods: Array) -> Array:
    """Lay spans densely around sharp corners and the ends, and sparsely along open segments."""
    time = np.linspace(0, timing.times[-1], _DENSITY_SAMPLES)
    period = np.interp(time, timing.times, periods)
    nearness = np.exp(-((np.subtract.outer(timing.times, time) / (_CORNER_PERIODS * period)) ** 2))
    share = _OPEN_SHARE + (1 - _OPEN_SHARE) * np.minimum(timing.sharpness @ nearness, 1.0)
    spans_per_second = share * _SPANS_PER_PERIOD / period
    spans_until = np.concatenate([[0.0], np.cumsum(spans_per_second[1:] * np.diff(time))])
    count = int(np.clip(spans_until[-1], _FEWEST_SPANS, _MOST_SPANS))
    widths = np.diff(np.interp(np.linspace(0, spans_until[-1], count + 1), spans_until, time))
    first, last = np.outer(widths[[0, -1]], _END_SPLIT)
    return breaks_of([*first, *widths[1:-1], *last[::-1]])
