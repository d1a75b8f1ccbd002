import numpy as np
import pytest

from crane_trajectory_planner.files import read_plan


def test_the_stop_follows_the_lift_and_then_rests(crane_plan, lift):
    result = crane_plan(f"stop {lift} --at 0.5 --out stopped")
    plan, stopped = read_plan(lift), read_plan("stopped")
    before = np.linspace(0, 0.5, 20)
    assert result.status == 0
    assert "The stop takes over at 0.50 s" in result.out
    assert stopped.trajectory(before) == pytest.approx(plan.trajectory(before))
    assert stopped.duration < plan.duration
    assert not stopped.trajectory.velocity[-1].any()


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
