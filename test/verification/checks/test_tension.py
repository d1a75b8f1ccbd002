from dataclasses import replace

import pytest
from cranes import SCALE
from lifts import densely, failed, quickest, slowly_through

from crane_trajectory_planner import LiftPath
from crane_trajectory_planner.model.crane import AxisLimits


@pytest.mark.parametrize(("seconds", "slack"), [(0.8, True), (1.0, False)])
def test_a_hoist_that_outruns_gravity_slackens_its_rope(seconds, slack):
    # A step of 1 m peaks at 7.5 / seconds^2 m/s^2.
    crane = replace(SCALE, hoist=AxisLimits(9, 30, range=(0.3, 6.5)))
    drop = slowly_through(LiftPath([(0, 2, 2), (0, 2, 3)]), seconds)
    assert failed(drop, crane) == ["rope tension, as a share of the weight"] * slack


def test_a_hoist_that_could_outrun_gravity_is_planned_with_a_taut_rope():
    crane = replace(SCALE, hoist=AxisLimits(9, 30, range=(0.3, 6.5)))
    plan = quickest(LiftPath([(0, 2, 1), (0, 2, 6)]), crane)
    assert 0.7 * SCALE.gravity < densely(plan.trajectory, 2)[:, 2].max() < 0.81 * SCALE.gravity
