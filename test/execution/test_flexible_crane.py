"""The executor's view of the load on a crane that flexes: before a lift, and after the ramp."""

import re
from dataclasses import replace

import numpy as np
import pytest
from lift_bench import QUICK, Bench
from simulated import quintic_move

from benchmarks.damping_cases import watch
from crane_trajectory_planner import LiftPath, Load, plan_lift, read_crane
from crane_trajectory_planner.dynamics.free_motion import free_motion
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.commands.commander import Commander
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.swing_report import swing_after_ramp
from crane_trajectory_planner.simulation.sensor import SwingSensor

ELASTIC, LOAD = read_crane("site-crane-elastic"), Load(mass=2000)
OPTIONS = replace(QUICK, load=LOAD)
START, TARGET = (0.5, 30.0, 12.0), (0.56, 30.0, 12.0)
# Few stops have to be planned.
SETTINGS = {"stop_latency": 10.0}


def elastic_bench(**simulation):
    return Bench(START, ELASTIC, LOAD, sensor=SwingSensor(noise=np.radians(0.05)), **simulation)


def left(bench):
    load = bench.crane.load
    return free_motion(load.pendulum, np.array(load.state), np.array(bench.crane.position))


def test_a_swing_that_hardly_moves_the_jib_is_planned_for():
    bench = elastic_bench(swing=np.radians([0.6, 0.4]))
    lift = bench.submit(START, TARGET, options=OPTIONS, **SETTINGS)
    bench.finish(lift, Code.OK)
    assert lift.plan.options.initial_swing
    assert left(bench).load < 0.04


def test_no_lift_starts_while_the_jib_rings():
    bench = elastic_bench()
    bench.crane.send(quintic_move((0.005, 0, 0), 2, START))
    bench.run_until(lambda: bench.crane.time > 103)
    lift = bench.submit(bench.crane.position, TARGET, options=OPTIONS, **SETTINGS)
    stated = re.search(r"the jib moves by about ([\d.]+) m", bench.finish(lift, Code.NOT_AT_REST))
    assert float(stated[1]) == pytest.approx(left(bench).jib, rel=0.25)


def test_the_swing_after_a_ramp_is_reported_with_the_jibs_motion(monkeypatch):
    monkeypatch.setattr(Commander, "stop", lambda *_: False)
    bench = elastic_bench(from_desired_state=True)
    bench.crane.sensor.failure = "silent"
    lift = bench.submit(START, (1.0, 30.0, 12.0), options=OPTIONS, **SETTINGS)
    bench.run_until(lambda: bench.crane.velocity[0] > 0.004)
    bench.executor.cancel(lift)
    message = bench.finish(lift, Code.CANCELED)
    stated = re.search(r"([\d.]+) deg, with the jib moving by ([\d.]+) m \(predicted\)", message)
    assert float(stated[1]) == pytest.approx(np.degrees(left(bench).swing), rel=0.05)
    assert float(stated[2]) == pytest.approx(left(bench).jib, rel=0.05)


def test_a_well_observed_jib_is_reported_as_measured():
    rig = Rig(ELASTIC, LOAD)
    bench, estimator = elastic_bench(swing=np.radians([0, 1.5])), SwingEstimator(rig)
    watch(bench.crane, estimator, 20)
    plan = plan_lift(LiftPath([START]), ELASTIC, OPTIONS)
    reported = swing_after_ramp(plan, Command(0.0, plan.trajectory), estimator, followed=False)
    assert reported.source == "measured"
    assert reported.jib == pytest.approx(left(bench).jib, rel=0.25)
