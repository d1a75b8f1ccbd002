import pytest
from cranes import path_in_degrees

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_path
from crane_trajectory_planner.files.trajectory import read_trajectory

PATH = path_in_degrees((0, 20, 20), (0, 20, 30))


def with_columns(header, cells):
    return f"slew_deg,trolley_m,hoist_m,{header}\n0,20,20,{cells}\n0,20,30,"


@pytest.mark.parametrize(
    ("header", "cells", "named"),
    [
        ("max_speed_m_s,dwell_s", "0.05,60", "'max_speed_m_s', 'dwell_s'"),
        ("x_m,y_m", "20,0", "'x_m', 'y_m'"),
        ("radius_m", "21", "'radius_m'"),
        ("Load description,t", "stairs,12", "'Load description', 't'"),
        (",empty", "5,", "no. 4"),
    ],
)
def test_columns_that_are_not_read_are_named(saved, header, cells, named):
    with pytest.warns(UserWarning, match=f"file.csv: columns passed over: {named}$"):
        assert read_path(saved(with_columns(header, cells))) == PATH


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Weight", "7500"),
        ("Gross weight (t)", "ca. 7.5"),
        ("Total load", "7500"),
        ("Load (kN)", "75"),
        ("load", "7.5"),
        ("Gewicht", "7500"),
        ("Panel (tons)", "8"),
        ("SWL [t]", "8"),
        ("remark", "7.5 t"),
        ("Panel\ndeg,m,m,kg", "7500"),
    ],
)
def test_a_weight_that_would_not_be_read_is_refused(saved, header, cell):
    with pytest.raises(InputError, match=r"line 1: column .* may describe the load.*--load-mass"):
        read_path(saved(with_columns(header, cell)))


@pytest.mark.filterwarnings("error")
def test_an_empty_column_loses_nothing(saved):
    assert read_path(saved(with_columns("weight_kg,notes", ",-"))) == PATH


def test_a_trajectory_s_spare_columns_are_treated_alike(saved):
    content = "time,slew,trolley,hoist,{}\n0,0,2,3,900\n1,0,2,3,900"
    with pytest.warns(UserWarning, match="columns passed over: 'voltage'"):
        read_trajectory(saved(content.format("voltage")))
    with pytest.raises(InputError, match="'load_kg' may describe the load"):
        read_trajectory(saved(content.format("load_kg")))


@pytest.mark.parametrize("header", ["t_s", "T [s]", "t0", "load no"])
def test_a_time_or_a_loads_number_is_not_taken_for_a_weight(saved, header):
    with pytest.warns(UserWarning, match="passed over"):
        assert read_path(saved(with_columns(header, "12"))) == PATH
