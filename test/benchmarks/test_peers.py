"""The peers are worth comparing with: they reach the known optima, and they cancel swing."""

import math

import pytest

from benchmarks.cases import reference_lift
from benchmarks.peers.move import moves_of
from benchmarks.peers.optimal_control import FatropProblem, IpoptProblem
from benchmarks.peers.shaping import UNSHAPED, ZV, ZVD, shaped
from crane_trajectory_planner import Trajectory, verify

CRANE, PATH = reference_lift()
MOVES = moves_of(PATH, CRANE)
HOIST_MOVE, TROLLEY_MOVE = MOVES[:2]


@pytest.mark.parametrize("peer", [IpoptProblem, FatropProblem])
def test_solver_finds_the_least_time_of_the_reference_lift_and_leaves_no_swing(peer):
    lift = Trajectory.joined([peer(move).trajectory() for move in MOVES])

    assert lift.duration == pytest.approx(45.19, abs=0.005)
    assert lift.position[-1] == pytest.approx(PATH.positions[-1])
    assert verify(lift, CRANE).residual_swing < CRANE.swing.max_residual


def test_rigid_motion_takes_the_time_of_a_jerk_limited_trapezoid():
    assert shaped(HOIST_MOVE, UNSHAPED).duration == pytest.approx(1.4 / 0.3 + 0.3 / 0.2 + 0.2 / 0.8)


def test_unshaped_trolley_move_leaves_the_load_swinging():
    assert verify(shaped(TROLLEY_MOVE, UNSHAPED), CRANE).residual_swing > math.radians(1)


@pytest.mark.parametrize(("shaper", "periods"), [(ZV, 0.5), (ZVD, 1.0)])
def test_shaper_cancels_a_trolley_moves_swing_for_its_delay(shaper, periods):
    motion = shaped(TROLLEY_MOVE, shaper)
    delay = motion.duration - shaped(TROLLEY_MOVE, UNSHAPED).duration

    assert delay == pytest.approx(periods * 2 * math.pi * math.sqrt(4.1 / 9.8))
    assert verify(motion, CRANE).passed
