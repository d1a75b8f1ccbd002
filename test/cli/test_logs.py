"""The loop of commissioning: simulate, compare, calibrate, and plan again."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from crane_trajectory_planner import calibrate, compare, read_crane, read_plan
from crane_trajectory_planner.files.calibrated_crane import calibrated_yaml
from crane_trajectory_planner.files.yaml_file import read_yaml
from crane_trajectory_planner.identification.parameters import with_values

EVERY_KEY = Path(__file__).parents[1] / "files/samples/every-key.yaml"


@pytest.fixture
def log(crane_plan, lift):
    line = f"simulate {lift} --rope-error 0.04 --drive-lag 0.2 --hold 15 --no-report --out run"
    assert crane_plan(line).status == 0
    return Path("run/log.csv")


def test_the_loop_finds_what_simulate_was_given(crane_plan, lift, log):
    compared = crane_plan(f"compare {lift} {log} --out compared")
    figures = {
        row[0]: row[1] for row in csv.reader(Path("compared/comparison.csv").read_text().split())
    }
    assert (compared.status, compared.err) == (0, "")
    assert "The lift differs from its plan: late drive, pendulum length." in compared.out
    assert float(figures["trolley_delay"]) == compare(read_plan(lift), log).axes[1].delay.value
    assert (
        "the trolley drive is late"
        in Path("compared/report.html").read_text(encoding="utf-8").lower()
    )

    result = crane_plan(f"calibrate {log} --crane scale.yaml --out new.yaml")
    crane = read_crane("new.yaml")
    assert result.status == 0
    assert re.search(r"trolley dead time \+ lag +0 +0\.2000 +0\.005\d +s", result.out)
    assert "slew.dead_time and slew.lag: the axis moves too little" in result.out
    assert crane.pendulum_offset == pytest.approx(0.13, abs=0.03)
    assert crane == calibrate(log, read_crane("scale.yaml")).crane
    assert crane_plan("plan short.csv --crane new.yaml --optimizer sweep").status == 0


def test_no_input_is_overwritten_and_a_refusal_writes_nothing(crane_plan, lift, log):
    Path("link.yaml").symlink_to("scale.yaml")
    before = [each.read_bytes() for each in (Path("scale.yaml"), log)]
    for out in ("scale.yaml", "link.yaml", "./run/../run/log.csv"):
        result = crane_plan(f"calibrate {log} --crane scale.yaml --out {out}")
        assert (result.status, "would replace the input" in result.err) == (2, True)
    assert crane_plan(f"compare {lift} {log} --out {lift}").status == 2
    result = crane_plan(f"calibrate {log} --crane site-crane --out new.yaml")
    assert (result.status, "--trolley-offset" in result.err) == (2, True)
    assert [each.read_bytes() for each in (Path("scale.yaml"), log)] == before
    assert not Path("new.yaml").exists()


def test_verify_reads_a_log_by_its_flags_and_points_to_compare(crane_plan, lift):
    trajectory = read_plan(lift).trajectory
    time = np.arange(0, trajectory.duration + 0.02, 0.02)
    rows = np.column_stack([time, trajectory(time) * [1, 1000, -1] + [0, 0, 5], 0 * time])
    np.savetxt("log.csv", rows, "%.3f", ",", header="time,slew,q2,hoist,swing_radial", comments="")
    line = "verify log.csv --crane scale.yaml --hoist-scale -1 --hoist-offset 5m"
    assert "set --trolley-joint" in crane_plan(line).err
    result = crane_plan(f"{line} --trolley-joint q2 --trolley-scale 0.001")
    assert result.status == 0
    assert "the hoist has steps of 0.001 m" in result.out
    assert "crane-plan compare" in result.err


def test_the_new_file_keeps_every_key_and_its_units_and_parts_aliases():
    crane = with_values(read_crane(EVERY_KEY), {"trolley.lag": 0.25, "pendulum_offset": -1e-5})
    text = calibrated_yaml(read_yaml(EVERY_KEY), crane, ["a\nname: b"])
    Path("new.yaml").write_text(text, encoding="utf-8")
    assert read_crane("new.yaml") == crane
    assert "jib_height: 200 ft" in text
    nameless = replace(read_crane("scale.yaml"), name="null")
    Path("new.yaml").write_text(calibrated_yaml(read_yaml("scale.yaml"), nameless, []))
    assert read_crane("new.yaml") == nameless
