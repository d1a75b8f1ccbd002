"""Each constraint's Jacobian predicts how its ratios change, in each kind of variable.

The Jacobians leave out terms of second order in the swing, so none is exact. The motions here
keep no limit, and the limits are so tight that most instances are near enough to be linearised.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from cranes import SITE, flexing
from luffing_crane import LUFFING

from crane_trajectory_planner import Load
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.model.state import CraneState, Swing
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis
from crane_trajectory_planner.profiles.spline.constraints.axis_rates import AxisRates
from crane_trajectory_planner.profiles.spline.constraints.axis_rates_on_curve import (
    AxisRatesOnCurve,
)
from crane_trajectory_planner.profiles.spline.constraints.centre_line import CentreLine
from crane_trajectory_planner.profiles.spline.constraints.commands import CommandLimits
from crane_trajectory_planner.profiles.spline.constraints.corridor import Corridor
from crane_trajectory_planner.profiles.spline.constraints.deflection import Deflection
from crane_trajectory_planner.profiles.spline.constraints.deviation import Deviation
from crane_trajectory_planner.profiles.spline.constraints.ground import Ground
from crane_trajectory_planner.profiles.spline.constraints.load_radius import LoadRadius
from crane_trajectory_planner.profiles.spline.constraints.residual_motion import (
    ResidualMotionWithinTolerance,
)
from crane_trajectory_planner.profiles.spline.constraints.residual_swing import (
    ResidualSwing,
    ResidualSwingWithinTolerance,
)
from crane_trajectory_planner.profiles.spline.constraints.rope_corridor import RopeCorridor
from crane_trajectory_planner.profiles.spline.constraints.stop_corridor import StopCorridor
from crane_trajectory_planner.profiles.spline.constraints.swing_after_rest import SwingAfterRest
from crane_trajectory_planner.profiles.spline.constraints.swing_angles import SwingAngles
from crane_trajectory_planner.profiles.spline.constraints.tube_walls import SIDES
from crane_trajectory_planner.profiles.spline.constraints.zone_clearance import ZoneClearance
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.searches.through_corridor import corridor_search
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.sqp.variables import ControlPointVariables
from crane_trajectory_planner.profiles.spline.transcription import Transcription

STEP = 1e-6
BASIS = Basis(np.linspace(0, 1, 13))
LOADS = {"point": Load(mass=2000), "slings": Load(mass=2000, hook_mass=300, sling_length=6)}
ENDS = np.array([[0.1, 20, 30], [0.4, 25, 24]])
LUFFING_ENDS = np.array([[0.1, 1.0, 30], [0.4, 0.9, 24]])
MOVING = CraneState(
    ENDS[0],
    velocity=np.array([0.03, 0.5, -0.4]),
    acceleration=np.array([-0.002, 0.05, 0.03]),
    jerk=np.array([0.001, -0.02, 0.01]),
    swing=(Swing(0.008, -0.005, 0.002, 0.004), Swing(0.009, -0.004, 0.001, 0.005)),
)


def operation(load, ends=ENDS, crane=SITE, cartesian=False, **fields):
    rig = Rig(crane, LOADS[load])
    leg = Leg(rig.kinematics, *ends, cartesian)
    fields["frequency_tolerance"] = rig.pendulum.frequency_tolerance
    return Operation(
        rig=rig, leg=leg, axis="combined", max_residual=1e-4, rope_tolerance=0.05, **fields
    )


def along_leg(load, **fields):
    """Give a problem without constraints, and a motion from rest that leaves the load swinging."""
    lift = operation(load, **fields)
    transcription = Transcription(lift, Parameterisation.along(lift.leg), BASIS)
    points = np.pad(np.ones(BASIS.size - 2 * END_POINTS), END_POINTS)
    problem = MotionProblem(lift.start, lift.leg.end, (), transcription)
    return problem, Iterate(points[None] / (BASIS.integrals @ points), 19.0)


def braking(load, rough_about=None, crane=SITE):
    """Do the same for a stop, in which each axis has a spline and the load swings at the start."""
    lift = operation(load, crane=crane)
    axes = Parameterisation.free(ENDS[0], lift.joint_range, lift.rig)
    start = replace(MOVING, swing=MOVING.swing[: 1 + (load == "slings")])
    problem = MotionProblem(start, None, (), Transcription(lift, axes, BASIS, rough_about))
    conditions, duration = problem.initial_conditions, 13.0
    points = np.outer(conditions.rates[0], 1 - BASIS.greville_abscissae**2) * duration
    points[:, :END_POINTS], points[:, -END_POINTS:] = conditions.control_points(duration), 0
    return problem, Iterate(points, duration)


MOTIONS = {
    "leg": along_leg,
    "cartesian leg": lambda load: along_leg(load, cartesian=True),
    "luffing leg": lambda load: along_leg(load, crane=LUFFING, ends=LUFFING_ENDS),
    "swinging start": lambda load: along_leg(load, initial_swing=(0.01, -0.01, 0.003, 0.002)),
    "stop": braking,
    "rough stop": lambda load: braking(load, rough_about=30.0),
}
FLEXIBLE = flexing(tolerance=0.05)
FLEXIBLE_MOTIONS = {
    "leg": lambda load: along_leg(load, crane=FLEXIBLE),
    "cartesian leg": lambda load: along_leg(load, crane=FLEXIBLE, cartesian=True),
    "stop": lambda load: braking(load, crane=FLEXIBLE),
}


def directions(problem, iterate):
    """Give a direction in `Iterate`'s order for each spline, for log T, and for the handovers.

    Each comes with a function that moves so far along it, in the way that a step does. A spline's
    direction keeps its end.
    """
    variables, count = ControlPointVariables(problem), len(iterate.control_points)
    basis, inner = problem.transcription.basis, slice(END_POINTS, -END_POINTS)
    bump, integrals = np.sin(5 * basis.greville_abscissae[inner]), basis.integrals[inner]
    bump = (bump - bump @ integrals / integrals.sum()) * np.abs(iterate.control_points).max()
    slide = np.cos(np.arange(len(iterate.handovers)))
    for unit in np.eye(count + 1 + bool(len(slide))):
        free, by_time, handovers = np.outer(unit[:count], bump), unit[count], unit[-1] * slide

        def moved(distance, free=free, by_time=by_time, handovers=handovers):
            duration = iterate.duration * np.exp(distance * by_time)
            points = variables.moved(iterate, distance * free.ravel(), duration)
            return Iterate(points, duration, iterate.handovers + distance * handovers)

        points = np.pad(free, [(0, 0), (END_POINTS, END_POINTS)])
        points += by_time * variables.by_duration(iterate)
        yield np.concatenate([points.ravel(), [by_time], handovers]), moved


def slopes(problem, iterate, constraint):
    """Give each set of instances, with its predicted and true slopes as (directions, instances)."""
    problem = replace(problem, constraints=[constraint])
    sets = problem.linearise(iterate)
    predicted, true = [[] for _ in sets], [[] for _ in sets]
    for direction, moved in directions(problem, iterate):
        before, after = problem.linearise(moved(-STEP)), problem.linearise(moved(STEP))
        for number, each in enumerate(sets):
            of_points = each.jacobians @ direction[: each.jacobians.shape[2]]
            predicted[number].append(np.sum(each.normals * of_points[each.points], axis=1))
            true[number].append((after[number].ratio - before[number].ratio) / (2 * STEP))
    found = zip(sets, map(np.array, predicted), map(np.array, true), strict=True)
    return [each for each in found if len(each[0].ratio)]


def assert_agree(predicted, true, share):
    """In each direction, the error is within a `share` of the greatest true slope."""
    errors, greatest = np.abs(predicted - true).max(axis=1), np.abs(true).max(axis=1)
    assert np.all(errors <= share * greatest + 1e-7), errors / greatest


def segments_through(joints, rig, width):
    legs = (Leg(rig.kinematics, *ends) for ends in pairwise(np.array(joints, float)))
    return tuple(PathSegment(leg, rig.pendulum.sling_length, width) for leg in legs)


@pytest.fixture(params=LOADS)
def load(request):
    return request.param


@pytest.fixture(params=MOTIONS)
def motion(request, load):
    return MOTIONS[request.param](load)


@pytest.mark.parametrize(
    ("constraint", "sets_per_length"),
    [
        (SwingAngles(0.003, 0.003, carried_swing=0.0005), 2),
        (Deflection(0.1), 1),
        (LoadRadius(15), 1),
        (SwingAfterRest(max_radius=15, max_deflection=0.02, widest_swing=1), 2),
    ],
    ids=["angles", "deflection", "radius", "after rest"],
)
def test_the_swing_limits_jacobians_match_differences_on_each_length(
    motion, constraint, sets_per_length
):
    found = slopes(*motion, constraint)

    assert len(found) >= 3 * sets_per_length
    for _, predicted, true in found:
        assert_agree(predicted, true, 0.01)


@pytest.mark.parametrize(
    "constraint",
    [ResidualSwing(1e-4), ResidualSwingWithinTolerance(1e-3)],
    ids=["nominal", "tolerance"],
)
def test_the_residuals_jacobian_matches_differences(motion, constraint):
    ((_, predicted, true),) = slopes(*motion, constraint)

    assert_agree(predicted[:-1], true[:-1], 0.01)
    # A longer stop ends on another rope, and the Jacobian holds the final modes fixed.
    assert_agree(predicted[-1:], true[-1:], 0.05 if motion[0].goal is None else 0.01)


@pytest.mark.parametrize("name", FLEXIBLE_MOTIONS)
def test_the_jacobians_on_a_flexible_crane_match_differences(name, load):
    problem, iterate = FLEXIBLE_MOTIONS[name](load)
    low = replace(operation(load, crane=FLEXIBLE), site=Site((), load_radius=30))
    constraints = [
        SwingAngles(0.003, 0.003),
        Deflection(0.1),
        LoadRadius(15),
        Deviation(0.1),
        Ground(low),
        SwingAfterRest(15, 0.02, 1) if name == "stop" else ResidualMotionWithinTolerance(0.05),
    ]
    for constraint in constraints:
        found = slopes(problem, iterate, constraint)
        # A longer stop ends in another pose, and the Jacobians hold its modes and periods fixed.
        by_duration = 0.2 if isinstance(constraint, SwingAfterRest) else 0.02

        assert found
        for _, predicted, true in found:
            assert_agree(predicted[:-1], true[:-1], 0.02)
            assert_agree(predicted[-1:], true[-1:], by_duration)


@pytest.mark.parametrize("name", ["leg", "stop"])
def test_the_axes_limits_are_linearised_with_the_tangent_of_the_durations_power(name):
    """|D u| <= limit T^k has the slope -k by log T, where the ratio itself has -k ratio."""
    problem, iterate = MOTIONS[name]("point")
    ((instances, predicted, true),) = slopes(problem, iterate, AxisRates(problem.transcription))
    orders = -instances.normals[:, 1]
    predicted[-1] += orders * (1 - instances.ratio)

    assert set(orders) == {1, 2, 3}
    assert_agree(predicted, true, 1e-6)


def test_the_axes_jacobian_on_a_cartesian_leg_matches_differences():
    problem, iterate = along_leg("point", cartesian=True)
    transcription = problem.transcription
    constraint = AxisRatesOnCurve(transcription, transcription.parameterisation.curve)
    ((_, predicted, true),) = slopes(problem, iterate, constraint)

    assert_agree(predicted, true, 1e-4)


@pytest.mark.parametrize("cartesian", [False, True])
def test_a_lagging_drives_commands_have_the_jacobians_that_differences_give(cartesian):
    trolley = replace(SITE.trolley, lag=0.4, range=(19.9, 25.1))
    crane = replace(SITE, slew=replace(SITE.slew, lag=0.3), trolley=trolley)
    problem, iterate = along_leg("point", crane=crane, cartesian=cartesian)
    found = slopes(problem, iterate, CommandLimits(problem.transcription, ENDS))

    assert len(found) == 4, "two speeds, and both ends of one range"
    for _, predicted, true in found:
        assert_agree(predicted, true, 1e-4)


def test_the_zones_jacobian_matches_differences_for_load_and_rope(load):
    problem, iterate = braking(load)
    site = Site((Cylinder("silo", (27, 3), 2, 60),), clearance=1, load_radius=0.5)
    constraint = ZoneClearance(problem.transcription.rig, site, wind=0, widest_swing=10)
    found = slopes(problem, iterate, constraint)

    assert len(found) >= 6
    for of_load, of_rope in zip(found[::2], found[1::2], strict=True):
        assert_agree(*of_load[1:], 0.01)
        # The nearest part of the rope is taken to move like its lower end.
        assert_agree(*of_rope[1:], 0.15)


def test_the_corridors_jacobian_matches_differences_also_by_the_handovers(load):
    joints = np.array([(0, 20, 30), (0, 20, 25), (0.3, 20, 25), (0.3, 25, 22)])
    lift = operation(load, joints[[0, -1]])
    search = corridor_search(replace(lift, corridor=segments_through(joints, lift.rig, 0.5)))
    (corridor,) = (each for each in search.problem.constraints if isinstance(each, Corridor))
    *walls, order = slopes(search.problem, search.guess, corridor)

    assert len(search.guess.handovers) == 2
    assert len(walls) >= 3
    for _, predicted, true in walls:
        assert_agree(predicted[:3], true[:3], 0.03)
        # The duration acts only through the swing, beside which the load's rise is not so small.
        assert_agree(predicted[3:4], true[3:4], 0.1)
        assert_agree(predicted[4:], true[4:], 0.01)
    assert_agree(*order[1:], 1e-6)


def test_the_rope_corridors_jacobian_matches_differences(load):
    problem, iterate = braking(load)
    joints = problem.trajectory(iterate)(np.array([0, iterate.duration]))
    segments = segments_through(joints + np.array([0, 3, 0]), problem.transcription.rig, None)
    found = slopes(problem, iterate, RopeCorridor(segments, np.array([0.5])))

    assert len(found) >= 9, "three points of the rope, on each length"
    for _, predicted, true in found:
        assert_agree(predicted, true, 0.01)


def test_the_stop_corridors_jacobian_matches_differences_across_a_handover(load):
    problem, iterate = braking(load)
    joints = problem.trajectory(iterate)(np.array([0, 4, iterate.duration]))
    joints += [[0, 0.1, 0], [0.01, 0, 0], [0, 0, 0.2]]
    line = CentreLine(segments_through(joints, problem.transcription.rig, None))
    constraint = StopCorridor(line, np.array([0.4, 0.35]), current=0, wind=0)
    (_, *in_order), *in_any_segment = slopes(problem, iterate, constraint)
    # The polygon turns with the load's offset. Its two sides that meet there give the distance.
    predicted, true = (each.reshape(4, -1, SIDES)[:, :, [0, -1]].mean(axis=2) for each in in_order)
    grid = Prediction(problem.transcription, problem.initial_conditions, iterate).crane.grid

    assert true.shape[1] == len(grid.time[1:]) + 3, "one handover has three checks"
    assert_agree(predicted, true, 0.01)
    assert len(in_any_segment) >= 3
    for _, predicted, true in in_any_segment:
        assert_agree(predicted, true, 0.01)
