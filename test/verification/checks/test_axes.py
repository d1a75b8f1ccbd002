from dataclasses import replace

import numpy as np
import pytest
from cranes import SCALE
from lifts import check_named, failed, slowly_through

from crane_trajectory_planner import LiftPath, Options, Trajectory, UnsafeError, verify
from crane_trajectory_planner.model.plan import PlannedOperation
from crane_trajectory_planner.verification import verified_plan


@pytest.mark.parametrize("axis", ["slew", "trolley", "hoist"])
@pytest.mark.parametrize(
    ("quantity", "excess"), [("speed", 0.002), ("acceleration", 0.002), ("jerk", 0.02)]
)
def test_each_axis_limit_is_enforced_on_its_own(lift, axis, quantity, excess):
    name = f"{axis} {quantity}"
    limit = {f"max_{quantity}": check_named(lift.verification, name).value / (1 + excess)}
    crane = replace(SCALE, **{axis: replace(getattr(SCALE, axis), **limit)})
    assert failed(lift.trajectory, crane) == [name]


def test_limits_hold_between_samples_and_not_only_at_them():
    position = [(0, 2, 3.0), (0, 2, 3.05)]
    hop = Trajectory([0, 0.1], position, np.zeros((2, 3)), np.zeros((2, 3)))
    assert check_named(verify(hop, SCALE), "hoist speed").value == pytest.approx(0.5 * 15 / 8)


def test_a_trajectory_must_end_at_rest(lift):
    assert failed(lift.trajectory.between(0, 3)) == ["motion at the ends, as a share of the limits"]


def test_a_plan_that_reverses_an_axis_names_the_operation():
    path = LiftPath([(0, 3, 3), (0, 3, 2)])
    trajectory = slowly_through(LiftPath([(0, 3, 3), (0, 3, 2.2), (0, 3, 2.8), (0, 3, 2)]))
    with pytest.raises(UnsafeError, match=r"operation 1 \(hoist\).*reversal") as raised:
        verified_plan(
            crane=SCALE,
            path=path,
            options=Options(),
            trajectory=trajectory,
            operations=[PlannedOperation("hoist", 0.0, 120.0, 0.0)],
        )
    assert raised.value.value > raised.value.bound


def test_calling_a_lift_a_stop_excuses_no_speed(lift):
    slower = replace(SCALE, hoist=replace(SCALE.hoist, max_speed=0.2))
    parts = {"path": lift.path, "options": lift.options, "operations": lift.operations}
    with pytest.raises(UnsafeError, match="hoist speed"):
        verified_plan(crane=slower, trajectory=lift.trajectory, stopped_at=3.0, **parts)
