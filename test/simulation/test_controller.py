import math

import pytest
from simulated import START, scale_crane, smooth_move

from crane_trajectory_planner.model.values import TROLLEY
from crane_trajectory_planner.simulation.command import Command, RefusedError
from crane_trajectory_planner.simulation.controller import Goal, GoalStatus

MOVE = smooth_move((0, 1, 0), 8)


def trolley_command(start=None):
    return Command.of(MOVE, start).only((TROLLEY,))


@pytest.mark.parametrize(("start", "progress"), [(None, 3), (98.0, 5), (101.0, 2)])
def test_the_stamp_sets_the_start(start, progress):
    crane = scale_crane(time=100.0)
    crane.send(MOVE, start)
    crane.advance_to(103.0)
    assert crane.position == pytest.approx(MOVE(progress), abs=1e-12)
    assert crane.velocity == pytest.approx(MOVE(progress, 1), abs=1e-10)


def test_a_future_stamp_interpolates_to_the_first_point():
    crane = scale_crane()
    crane.controllers[TROLLEY].follow(Command((TROLLEY,), 4.0, [0.0], [[3.0]]))
    crane.advance_to(1.0)
    assert crane.position[TROLLEY] == pytest.approx(2.25)


def test_a_first_point_at_time_zero_is_a_step():
    crane = scale_crane()
    crane.controllers[TROLLEY].follow(Command((TROLLEY,), None, [0.0], [[2.05]]))
    crane.advance_to(0.001)
    assert crane.position[TROLLEY] == 2.05
    assert crane.swing()[0] == pytest.approx(-0.05 / START[2], rel=1e-3)


def test_one_controller_takes_its_joints_in_any_order():
    crane = scale_crane(groups=[(0, 1, 2)])
    crane.controllers[0].follow(Command.of(MOVE).only((2, 0, 1)))
    crane.advance_to(9.0)
    assert crane.position == (0.5, 3.0, 4.0)


def test_a_cancel_holds_at_once_so_the_load_swings():
    crane = scale_crane()
    controller = crane.controllers[TROLLEY]
    goal = controller.start_goal(trolley_command())
    crane.advance_to(4.0)
    controller.cancel(goal)
    crane.advance_to(10.0)
    assert goal.status is GoalStatus.CANCELED
    assert crane.position[TROLLEY] == pytest.approx(2.5)
    assert crane.residual() > math.radians(1)


def test_a_new_goal_aborts_the_old_one_and_succeeds_at_its_end():
    crane = scale_crane()
    first = crane.controllers[TROLLEY].start_goal(trolley_command())
    second = crane.controllers[TROLLEY].start_goal(trolley_command())
    crane.controllers[TROLLEY].cancel(first)
    crane.advance_to(7.9)
    assert (first.status, second.status) == (GoalStatus.PREEMPTED, GoalStatus.ACTIVE)
    crane.advance_to(8.0)
    assert second.status is GoalStatus.SUCCEEDED


@pytest.mark.parametrize("from_desired_state", [False, True])
def test_a_replacement_starts_from_the_measured_state_unless_told_otherwise(from_desired_state):
    crane = scale_crane(lag=0.3, from_desired_state=from_desired_state)
    crane.send(MOVE)
    crane.advance_to(4.0)
    crane.send(MOVE.between(4.5, 8), 4.5)
    expected = MOVE(4.0)[TROLLEY] if from_desired_state else crane.position[TROLLEY]
    assert MOVE(4.0)[TROLLEY] - crane.position[TROLLEY] > 0.05
    assert crane.controllers[TROLLEY].desired()[TROLLEY][0] == pytest.approx(expected)


def test_a_refused_command_leaves_the_old_one_running():
    crane = scale_crane()
    crane.send(MOVE)
    crane.controllers[TROLLEY].refusing = True
    with pytest.raises(RefusedError, match="not running"):
        crane.controllers[TROLLEY].follow(Command((TROLLEY,), None, [1.0], [[1.0]]))
    crane.advance_to(8.0)
    assert crane.position[TROLLEY] == pytest.approx(3.0)


@pytest.mark.parametrize(
    ("goal", "status"),
    [
        (Goal(), GoalStatus.SUCCEEDED),
        (Goal(path_tolerance={TROLLEY: 0.1}), GoalStatus.PATH_TOLERANCE_VIOLATED),
        (Goal(goal_tolerance={TROLLEY: 0.1}), GoalStatus.ACTIVE),
        (Goal(goal_tolerance={TROLLEY: 0.1}, goal_time=1), GoalStatus.GOAL_TOLERANCE_VIOLATED),
    ],
)
def test_only_a_tolerance_makes_a_stall_end_the_goal(goal, status):
    crane = scale_crane()
    crane.drives[TROLLEY].stalled = True
    crane.controllers[TROLLEY].start_goal(trolley_command(), goal)
    crane.advance_to(60.0)
    assert crane.position == START
    assert goal.status is status


def test_speed_scaling_stretches_the_timing():
    crane = scale_crane()
    crane.controllers[TROLLEY].speed_scale = 0.5
    crane.send(MOVE)
    crane.advance_to(6.0)
    assert crane.position == pytest.approx(MOVE(3.0))
    assert crane.velocity == pytest.approx(MOVE(3.0, 1) / 2)


def test_a_vanished_controller_holds_until_it_is_back():
    crane = scale_crane()
    controller = crane.controllers[TROLLEY]
    goal = controller.start_goal(trolley_command())
    controller.vanish()
    with pytest.raises(RefusedError):
        controller.follow(trolley_command())
    crane.advance_to(5.0)
    assert (goal.status, crane.position) == (GoalStatus.LOST, START)
    controller.reappear()
    controller.follow(trolley_command())
    crane.advance_to(13.0)
    assert crane.position[TROLLEY] == pytest.approx(3.0)


def test_nan_is_accepted_and_moves_nothing():
    crane = scale_crane()
    crane.controllers[TROLLEY].follow(Command((TROLLEY,), None, [1.0], [[math.nan]]))
    crane.advance_to(2.0)
    assert (crane.position, crane.residual()) == (START, 0)


@pytest.mark.parametrize(("splices", "progress"), [(False, 5), (True, 2)])
def test_a_splicing_controller_takes_a_replacements_past_stamp_for_now(splices, progress):
    crane = scale_crane(time=100.0, splices=splices)
    crane.send(MOVE, 100.0)
    crane.advance_to(103.0)
    crane.send(MOVE, 100.0)
    crane.advance_to(105.0)
    assert crane.position == pytest.approx(MOVE(progress), abs=1e-12)


@pytest.mark.parametrize("splices", [False, True])
def test_only_a_splicing_controller_keeps_to_the_old_command_until_the_stamp(splices):
    crane = scale_crane(splices=splices)
    crane.send(MOVE)
    crane.advance_to(1.0)
    crane.controllers[TROLLEY].follow(Command((TROLLEY,), 4.0, [2.0], [[1.0]]))
    crane.advance_to(4.0)
    assert (crane.position == pytest.approx(MOVE(4.0))) == splices
    crane.advance_to(6.0)
    assert crane.position[TROLLEY] == pytest.approx(1.0)


def test_a_splicing_controller_that_holds_position_honours_a_past_stamp():
    crane = scale_crane(time=100.0, splices=True)
    crane.controllers[TROLLEY].start_goal(Command((TROLLEY,), None, [0, 1], [[START[1]]] * 2))
    crane.advance_to(102.0)
    crane.send(MOVE, 100.0)
    crane.advance_to(103.0)
    assert crane.position == pytest.approx(MOVE(3.0), abs=1e-12)
