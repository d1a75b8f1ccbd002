from math import radians

import pytest

from crane_trajectory_planner.cli.flags import flag
from crane_trajectory_planner.cli.parser import parse
from crane_trajectory_planner.model.options import OPTION_SPECS

PLAN, STOP, SIMULATE = "plan a --crane c", "stop a --out b", "simulate a --out b"


@pytest.mark.parametrize(
    ("command", "name", "text", "value"),
    [
        (PLAN, "load_mass", "4.8 t", 4800),
        (PLAN, "load_mass", "4,8t", 4800),
        (PLAN, "load_mass", "4.800", 4.8),
        (PLAN, "load_mass", "48_00", 4800),
        (PLAN, "hook_mass", "1000 lb", 453.59237),
        (PLAN, "load_area", "12 m²", 12),
        (PLAN, "corridor", "50 cm", 0.5),
        (PLAN, "wind", "36 km/h", 10),
        (PLAN, "gust", "72km/h", 20),
        (PLAN, "within", "2 min", 120),
        (PLAN, "rope_tolerance", "5%", 0.05),
        (PLAN, "initial_swing", "-1°,0.02 rad,1,0.1rad/s", (radians(-1), 0.02, radians(1), 0.1)),
        (STOP, "at", "1500 ms", 1.5),
        (SIMULATE, "rope_error", "-10%", -0.1),
        (SIMULATE, "sensor_noise", "0.1", radians(0.1)),
        (SIMULATE, "sensor_noise", "0.002 rad", 0.002),
    ],
)
def test_a_flag_takes_the_units_that_files_take(command, name, text, value):
    assert getattr(parse([*command.split(), flag(name), text]), name) == pytest.approx(value)


def test_a_bare_number_is_si_for_every_option_but_a_heading():
    for name in (name for name, spec in OPTION_SPECS.items() if spec.kind == "number"):
        assert getattr(parse([*PLAN.split(), flag(name), "0.3"]), name) == (
            pytest.approx(0.005236, rel=1e-4) if name.endswith("heading") else 0.3
        )


@pytest.mark.parametrize(
    ("flags", "value"), [([], None), (["--one-way"], True), (["--no-one-way"], False)]
)
def test_a_switch_is_on_off_or_left_to_the_crane(flags, value):
    assert parse([*PLAN.split(), *flags]).one_way is value
