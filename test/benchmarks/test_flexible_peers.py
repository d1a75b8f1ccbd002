"""The flexible crane's two second opinions use different coordinates, and check each other."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases import ELASTIC_LOAD, FASTEST, elastic_lift
from benchmarks.peers.flexible_replay import replay
from benchmarks.peers.flexible_shooting import FlexibleShootingModel
from benchmarks.peers.move import moves_of
from benchmarks.peers.optimal_control import IpoptProblem
from benchmarks.peers.structure import Structure
from crane_trajectory_planner import Trajectory

CRANE, PATH = elastic_lift()
OPTIONS = FASTEST.updated({"load_mass": ELASTIC_LOAD})


@pytest.mark.parametrize(("leg", "least_time"), [(2, 28.74), (3, 15.38), (4, 13.65)])
def test_ipopts_move_uses_up_the_motion_that_it_may_leave(leg, least_time):
    # IPOPT's rope does not bounce.
    crane = replace(CRANE, flexibility=replace(CRANE.flexibility, rope=None))
    move = moves_of(PATH, crane)[leg]
    model = FlexibleShootingModel(move, Structure.of(crane, ELASTIC_LOAD), residual=0.014)
    motion = IpoptProblem(move, model).trajectory()
    left = replay(motion, crane, OPTIONS)

    assert motion.duration == pytest.approx(least_time, abs=0.02)
    assert max(left.load_motion, left.pivot_motion) == pytest.approx(0.014, abs=0.0005)


@pytest.mark.parametrize("sling_length", [0.0, 5.0])
def test_a_load_at_rest_hangs_where_the_statics_put_it(sling_length):
    options = OPTIONS.updated({"sling_length": sling_length})
    still = replay(Trajectory.at_rest([0.0, 45.0, 20.0]), CRANE, options)
    weight = 2300 * 9.81
    pitch, stretch = 45 * weight / 100e6, 20 * weight / 20e6
    expected = [45 + 26 * pitch, 0, 52 - 45 * pitch - 20 - stretch - sling_length]

    assert np.abs(still.load - expected).max() < 1e-6
