from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE

from crane_trajectory_planner import Load
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import LoadChart

# The load moment rises, falls, and rises again where the capacity stays the same.
CHART = LoadChart(((10, 8000), (20, 4500), (30, 2500), (40, 2500), (50, 1700)), True)


def greatest_radius(mass):
    return Rig(replace(SITE, load_chart=CHART, hook_mass=0.0), Load(mass=mass)).max_load_radius


def test_the_greatest_radius_is_where_the_chart_stops_carrying_the_load():
    for mass in (*np.linspace(100, 8000, 301), 4500, 2500, 1700):
        radius = greatest_radius(mass)
        assert CHART.capacity(radius) >= mass > CHART.capacity(radius * (1 + 1e-12))


def test_a_load_that_is_too_heavy_everywhere_has_no_radius():
    assert greatest_radius(8001) == pytest.approx(0)
