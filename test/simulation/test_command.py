import numpy as np
import pytest
from scipy.interpolate import BPoly

from crane_trajectory_planner.simulation.command import (
    Command,
    RefusedError,
    evaluate,
    hermite,
)


@pytest.mark.parametrize("given", [1, 2, 3], ids=["line", "cubic", "quintic"])
def test_the_given_derivatives_decide_the_degree(given):
    first, last = [0.3, -0.7, 1.1][:given], [1.2, 0.4, -0.9][:given]
    expected = BPoly.from_derivatives([0, 1.7], [first, last])
    for at in np.linspace(0, 1.7, 7):
        assert evaluate(hermite(first, last, 1.7), at) == pytest.approx(
            [float(expected(at, order)) for order in range(3)], abs=1e-12
        )


def test_accelerations_without_velocities_are_ignored():
    command = Command((1,), None, [1.0], [[2.0]], [[]], [[5.0]])
    assert command.point(0, 0) == [2.0]


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (Command((), None, [1], [[]]), "joints"),
        (Command((2,), None, [1], [[1]]), "joints"),
        (Command((1, 2), None, [1], [[1, 1]]), "joints"),
        (Command((1,), None, [], []), "no points"),
        (Command((1,), None, [1], [[1, 2]]), "positions"),
        (Command((1,), None, [1], [[]]), "positions"),
        (Command((1,), None, [1], [[1]], [[0, 0]]), "velocities"),
        (Command((1,), None, [1], [[1]], [[0]], [[0, 0]]), "accelerations"),
        (Command((1,), None, [1, 1], [[1], [2]]), "strictly increase"),
        (Command((1,), None, [1], [[1]], [[1.3e-7]]), "not at rest"),
        (Command((1,), 8.9, [1], [[1]]), "in the past"),
    ],
)
def test_what_the_real_controller_refuses_is_refused(command, reason):
    with pytest.raises(RefusedError, match=reason):
        command.require_acceptable((1,), now=10.0)
