import json
from dataclasses import asdict, fields, is_dataclass
from math import radians
from pathlib import Path

import pytest
import yaml
from cranes import SCALE, SITE

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.files.crane import crane_data
from crane_trajectory_planner.model.crane import (
    AxisLimits,
    Crane,
    Drives,
    LoadChart,
    Outline,
    SwingLimits,
)
from crane_trajectory_planner.model.flexibility import Flexibility, Pitch, RopeStretch, Twist

EXAMPLES = Path(__file__).parents[2] / "examples"
EVERY_KEY = Path(__file__).with_name("samples") / "every-key.yaml"
TEXT = EVERY_KEY.read_text(encoding="utf-8")
FLEXIBILITY = """
flexibility:
  twist: {frequency: 0.2 Hz, damping: 2%, inertia: 20000 t m^2}
  pitch: {frequency: 0.3, damping: 0.03, stiffness: 100000 kNm/rad, pivot_depth: 26 m}
  rope: {stiffness: 20 MN, damping: 0.04}
  max_residual: 15 mm
  tolerance: 10%
  max_uncertain_residual: 4 cm
"""


def test_the_examples_and_their_built_in_twins_are_the_cranes_that_the_tests_use():
    assert read_crane(EXAMPLES / "scale-crane.yaml") == read_crane(SCALE.name) == SCALE
    assert read_crane(EXAMPLES / "site-crane.yaml") == read_crane(SITE.name) == SITE


def test_datasheet_units_become_si():
    assert read_crane(EVERY_KEY) == Crane(
        name="every-key",
        source="Datasheet 7, page 2",
        assumptions=("Everything.",),
        gravity=9.81456,
        jib_height=60.96,
        ground_height=-4.5,
        hook_mass=453.59237,
        max_wind_speed=20,
        slew=AxisLimits(
            radians(4.8), radians(0.8), radians(2), 0.01, (-radians(270), radians(270))
        ),
        trolley=AxisLimits(1.27, 0.3, None, 0.1, (3.048, 50)),
        hoist=AxisLimits(2, 0.3, None, 0.1, (3.048, 50), ((2500, 2), (10_000, 0.5))),
        swing=SwingLimits(radians(2.5), 0.04, radians(0.01), radians(0.2), 1.5),
        load_chart=LoadChart(((20, 10_000), (50, 3000)), includes_hook=True),
        drives=Drives(2e7, 400, 0.85),
    )


def test_every_field_of_the_model_has_a_key(saved):
    # The sample stays as the first release read it, so later keys are added here.
    drive = "slew:\n  dead_time: 150 ms\n  lag: 0.2\n  min_speed: 0.02 rpm\n"
    text = TEXT.replace("slew:\n", drive).replace("swing:\n", "swing:\n  max_lean: 5 deg\n")
    text += "pendulum_offset: 40 cm\n"
    text += FLEXIBILITY + (
        "outline: {mast_width: 200 cm, jib_length: 52, counter_jib_length: 16, height_above_jib: 3}"
    )
    crane = read_crane(saved(text))
    assert (crane.outline, crane.swing.max_lean) == (Outline(2, 52, 16, 3), radians(5))
    stored = yaml.safe_dump(json.loads(json.dumps(crane_data(crane))))
    assert read_crane(saved(stored)) == crane
    assert crane_data(crane) == asdict(crane)
    parts = [crane, *filter(is_dataclass, vars(crane).values())]
    assert all(f"{field.name}:" in text for part in parts for field in fields(part))


def test_flexibility_without_a_part_that_flexes_is_refused(saved):
    with pytest.raises(InputError, match="flexibility needs twist, pitch or rope"):
        read_crane(saved(TEXT + "\nflexibility: {max_residual: 5 cm}\n"))


def test_flexibility_becomes_si(saved):
    assert read_crane(saved(TEXT + FLEXIBILITY)).flexibility == Flexibility(
        Twist(0.2, 0.02, 2e7), Pitch(0.3, 0.03, 1e8, 26), RopeStretch(2e7, 0.04), 0.015, 0.1, 0.04
    )


def test_the_twists_inertia_is_by_default_that_of_the_slew_drive(saved):
    text = TEXT + FLEXIBILITY.replace(", inertia: 20000 t m^2", "")
    assert read_crane(saved(text)).twist_inertia == 2e7
    without_drives = "\n".join(line for line in text.splitlines() if not line.startswith("drives"))
    with pytest.raises(InputError, match=r"flexibility\.twist\.inertia is missing.*kg m\^2"):
        read_crane(saved(without_drives))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("frequency: 0.2 Hz, ", "", "line 37: flexibility.twist.frequency is missing.* Hz"),
        ("0.2 Hz", "-0.2 Hz", "line 37: flexibility.twist.frequency must be 0.02 to 10 Hz"),
        ("0.2 Hz", "5 s", "flexibility.twist.frequency cannot be in 's'.* Hz"),
        ("2%", "2", "flexibility.twist.damping must be 0 to 0.5 of critical damping"),
        ("20000 t m^2", "20000", r"line 37: flexibility.twist.inertia must be at least .* kg m\^2"),
        ("100000 kNm/rad", "100000", "line 38: flexibility.pitch.stiffness must be .* N m/rad"),
        ("stiffness: 100000 kNm/rad, ", "", "flexibility.pitch.stiffness is missing.* N m/rad"),
        ("26 m", "26000", "flexibility.pitch.pivot_depth must be 0 to .* m,"),
        ("20 MN", "20", "line 39: flexibility.rope.stiffness must be at least 100 N"),
        ("20 MN", "1e30", "flexibility.rope.stiffness must be a finite number.* N"),
        ("15 mm", "15", "line 40: flexibility.max_residual must be 0.001 to 1 m"),
        ("10%", "10", "flexibility.tolerance must be 0 to 0.3 of each frequency"),
        ("slew:\n", "slew:\n  dead_time: 150\n", "line 10: slew.dead_time must be 0 to 2 s"),
        ("slew:\n", "slew:\n  lag: -0.1\n", "slew.lag must be 0 to 2 s"),
        ("slew:\n", "slew:\n  min_speed: 1 rpm\n", "slew.min_speed must be 0 to 30% .* rad/s"),
    ],
)
def test_a_missing_negative_or_absurd_figure_is_named_with_its_unit(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read_crane(saved((TEXT + FLEXIBILITY).replace(old, new)))


@pytest.mark.parametrize(
    "content",
    [TEXT.encode("utf-16"), TEXT.encode("cp1252"), TEXT.replace("\n", "\r\n"), f"---\n{TEXT}..."],
    ids=["UTF-16", "Windows text", "CRLF", "document marks"],
)
@pytest.mark.filterwarnings("ignore:.*another encoding fits")
def test_the_way_of_saving_does_not_matter(saved, content):
    assert read_crane(saved(content)) == read_crane(EVERY_KEY)


def test_scalars_escape_yaml_s_own_typing(saved):
    crane = read_crane(saved(TEXT.replace("every-key", "no").replace("200 ft", "070")))
    assert (crane.name, crane.jib_height) == ("no", 70)


def test_a_crane_without_a_name_is_called_after_its_file(saved):
    assert read_crane(saved(TEXT.replace("name: every-key", ""), "north.yaml")).name == "north"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_speed: 0.8", "max_sped: 0.8", "line 12: unknown key 'slew.max_sped'.*'max_speed'"),
        ("  max_speed: 0.8 rpm\n", "", "line 9: slew.max_speed is missing"),
        ("0.8 rpm", "-0.8 rpm", "line 12: slew.max_speed must be positive"),
        ("0.8 rpm", "0.8 m/s", "line 12: slew.max_speed cannot be in 'm/s'.*rpm"),
        ("0.8 rpm", ".nan", "line 12: slew.max_speed must be a finite number"),
        ("0.8 rpm", "[1]", "line 12: slew.max_speed must be a single value"),
        ("max_jerk: null", "max_jerk:", "line 20: trolley.max_jerk must be a finite number"),
        ("1000 lb", "1 ton", "line 7: hook_mass cannot be in 'ton'.*kg or t or lb"),
        ("1000 lb", "1,100 lb", "line 7: hook_mass.*may mean 1.1 or 1100"),
        ("0.4 t", "0,4 t", "line 34: unknown key.*write decimals with a point"),
        ("[10 ft, 50 m]", "[10, 150 ft]", "line 16: trolley.range has a unit on some values only"),
        ("[10 ft, 50 m]", "[2,5, 50]", "line 16: trolley.range needs 2 values, not 3"),
        ("[10 ft, 50 m]", "[50, 3]", "line 16: trolley.range must run from low to high"),
        ("0.04", "2.5", "line 27: swing.max_tangential.*without a unit is in radians"),
        ("  includes_hook: yes\n", "", "line 31: load_chart.includes_hook is missing"),
        ("hook: yes", "hook: partly", "line 32: load_chart.includes_hook must be true or false"),
        ("3 000 kg", "30 t", "line 31: load_chart, row 2"),
        ("hook_mass: 1000 lb", "gravity: 9", "line 7: 'gravity' is also given on line 4"),
        ("  max_speed: 2\n", "\tmax_speed: 2\n", "line 23: not valid YAML.*not tabs"),
        ("*linear", "*other", "line 22: the alias 'other' needs"),
        ("swing:", "---\nswing:", "line 26: a second document"),
    ],
)
def test_a_fault_is_named_with_its_line_and_its_remedy(saved, old, new, message):
    with pytest.raises(InputError, match=f"crane.yaml, {message}"):
        read_crane(saved(TEXT.replace(old, new, 1), "crane.yaml"))


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# nothing yet", "is empty"),
        ("- a list", "must hold keys"),
        ("[" * 21 + "]" * 21, "nested more than the limit of 20"),
        (LAUGHS, "more values than the limit of 100000"),
        ("a: &a x\nb: [" + "*a, " * 1001 + "]", "more aliases than the limit of 1000"),
        ("a: &a [*a]", "needs a complete anchor"),
        ("#" * (2**20 + 1), "limit of 1 MB"),
    ],
    ids=["empty", "list", "nesting", "expansion", "aliases", "cycle", "size"],
)
def test_yaml_beyond_the_limits_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_crane(saved(content))


def test_an_unknown_name_suggests_the_nearest_built_in_crane():
    with pytest.raises(InputError, match="did you mean 'potain-md-1600'"):
        read_crane("Potain MD 1600")


def test_a_file_wins_over_a_built_in_name_but_a_folder_does_not(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(TEXT, SCALE.name)
    (tmp_path / SITE.name).mkdir()
    assert read_crane(SCALE.name).name == "every-key"
    assert read_crane(SITE.name) == SITE
