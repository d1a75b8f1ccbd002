"""Lifts that have a target and no path."""

import numpy as np
import pytest
from cranes import SCALE
from lift_bench import QUICK, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.request import Request, Target
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.options import Load

LOAD = Load(sling_length=0.4, size=(0.4, 0.2, 0.1))


def move(bench, target, **settings):
    options = QUICK.updated({"sling_length": LOAD.sling_length, "load_size": LOAD.size})
    return bench.executor.submit(Request(Target(*target), options, Settings(**settings)))


def test_a_route_is_never_run_blind():
    bench = Bench(load=LOAD)
    bench.encoders = lambda *_: {}
    bench.finish(move(bench, (2.0, 0.0, 4.0), require_joint_states=False), Code.NO_JOINT_STATES)
    assert not bench.controllers.sent


def test_a_new_target_replaces_a_running_lift_and_the_same_one_does_not():
    bench, settings = Bench((0.0, 2.0, 2.0), load=LOAD), {"stop_latency": 3.0}
    first = move(bench, (5.0, 0.0, 4.0), **settings)
    bench.run_until(lambda: bench.crane.position[1] > 2.5 or first.outcome)
    settings["replace_running_lift"] = True
    assert move(bench, (5.0, 0.0, 4.0), **settings).outcome.code == Code.BUSY
    bench.finish(move(bench, (3.0, 1.0, 4.0), **settings), Code.OK)
    assert first.outcome.code == Code.CANCELED
    underside = kinematics_of(SCALE).hook(np.array(bench.crane.position), 0.45)
    assert underside == pytest.approx([3, 1, 4], abs=1e-3)
