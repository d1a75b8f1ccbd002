from pathlib import Path

import numpy as np
import pytest

from crane_trajectory_planner.files import read_plan


def test_the_stop_follows_the_lift_and_then_rests(crane_plan, lift):
    result = crane_plan(f"stop {lift} --at 0.5 --out stopped")
    plan, stopped = read_plan(lift), read_plan("stopped")
    before = np.linspace(0, 0.5, 20)
    assert result.status == 0
    assert "The stop takes over at 0.50 s" in result.out
    assert "gives up nothing" in result.out
    assert stopped.trajectory(before) == pytest.approx(plan.trajectory(before))
    assert stopped.duration < plan.duration
    assert not stopped.trajectory.velocity[-1].any()


def test_a_stop_says_what_it_gives_up_and_its_stored_plan_remembers(crane_plan):
    Path("gentle.yaml").write_text(Path("scale.yaml").read_text().replace("2.5 deg", "0.1 deg"))
    Path("run.csv").write_text("slew_deg,trolley_m,hoist_m\n0,1,1\n0,7,1\n")
    flags = "--optimizer sweep --select fastest --rope-tolerance 0.02 --no-report"
    assert crane_plan(f"plan run.csv --crane gentle.yaml {flags} --out lift").status == 0
    result = crane_plan("stop lift --at 18 --no-report --out stopped")
    assert result.status == 0
    assert "it gives up:\n  the rope tolerance: " in result.out
    assert "stillness: the rope swings by up to" in result.out
    assert read_plan("stopped").given_up == ("rope tolerance", "stillness")


@pytest.mark.parametrize(
    "line",
    [
        "lift --at -1 --out b",
        "lift --at inf --out b",
        "absent --at 1 --out b",
        "lift --at 1 --out ./lift",
    ],
)
def test_bad_input_leaves_the_plan_alone(crane_plan, lift, line):
    result = crane_plan(f"stop {line}")
    assert (result.status, result.out) == (2, "")
    assert read_plan(lift).stopped_at is None
