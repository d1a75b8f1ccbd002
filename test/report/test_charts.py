import numpy as np
import pytest

from crane_trajectory_planner.report.charts import history
from crane_trajectory_planner.report.wording import quantity


@pytest.mark.parametrize("count", [1, 2, 1501, 144_001])
def test_thinning_keeps_the_ends_and_the_peaks(count):
    time, values = np.arange(count) / 10, np.random.default_rng(1).normal(size=count)
    trace = history(time, values, "noise")
    assert len(trace["x"]) <= 3002
    assert (trace["x"][0], trace["x"][-1]) == (0, time[-1])
    assert (min(trace["y"]), max(trace["y"])) == pytest.approx((min(values), max(values)), abs=1e-6)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (np.pi / 18, "rad/s^2", "10°/s²"),
        (-1e-12, "m", "0 m"),
        (0.00012, "m", "0.00012 m"),
        (12345.6, "kg", "12,346 kg"),
        (0.25, "", "0.25"),
    ],
)
def test_quantities_read_plainly(value, unit, text):
    assert quantity(value, unit) == text
