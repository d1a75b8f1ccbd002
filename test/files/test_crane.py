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

EXAMPLES = Path(__file__).parents[2] / "examples"
EVERY_KEY = Path(__file__).with_name("samples") / "every-key.yaml"
TEXT = EVERY_KEY.read_text(encoding="utf-8")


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
    text = TEXT.replace("swing:\n", "swing:\n  max_lean: 5 deg\n") + (
        "outline: {mast_width: 200 cm, jib_length: 52, counter_jib_length: 16, height_above_jib: 3}"
    )
    crane = read_crane(saved(text))
    assert (crane.outline, crane.swing.max_lean) == (Outline(2, 52, 16, 3), radians(5))
    stored = yaml.safe_dump(json.loads(json.dumps(crane_data(crane))))
    assert read_crane(saved(stored)) == crane
    assert crane_data(crane) == asdict(crane)
    parts = [crane, *filter(is_dataclass, vars(crane).values())]
    assert all(f"{field.name}:" in text for part in parts for field in fields(part))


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
