import re
from math import radians
from pathlib import Path

import numpy as np
import pytest

from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.files.trajectory import read_trajectory


def test_both_runs_stand_beside_the_plan(crane_plan, lift):
    result = crane_plan(f"simulate {lift} --rope-error -0.15 --out run")
    row = re.search(r"residual swing \(deg\)(.*)", result.out)[1]
    planned, undamped, damped = map(float, row.split())
    trajectory = read_trajectory("run/trajectory.csv")
    assert result.status == 0
    assert max(planned, damped) < undamped
    assert trajectory.position[-1] == pytest.approx([0, 2.5, 3.5], abs=1e-4)
    assert trajectory.velocity[-1] == pytest.approx(0, abs=1e-4)
    assert np.diff(trajectory.time).max() <= 0.1 + 1e-9
    assert "with damping" in Path("run/report.html").read_text(encoding="utf-8").lower()


def test_the_flags_reach_the_damped_run_that_is_written(crane_plan, lift):
    crane_plan(
        f"simulate {lift} --damping --rope-error 0.1 --seed 3 --drive-lag 0.05 --sensor-noise 0.02 "
        "--sensor-delay 0.15 --hold 1 --no-report --out run"
    )
    sensor = {"sensor_noise": radians(0.02), "sensor_delay": 0.15, "seed": 3}
    run = simulate(read_plan(lift), damping=True, rope_error=0.1, drive_lag=0.05, hold=1, **sensor)
    assert np.array_equal(read_trajectory("run/trajectory.csv").position, run.trajectory.position)
    assert not Path("run/report.html").exists()


@pytest.mark.parametrize(
    "flags", ["--out lift", "--out run --rope-error -2", "--out run --wind -1"]
)
def test_bad_input_writes_nothing(crane_plan, lift, flags):
    before = (lift / "trajectory.csv").read_bytes()
    assert crane_plan(f"simulate {lift} {flags}").status == 2
    assert (lift / "trajectory.csv").read_bytes() == before
    assert not Path("run").exists()
