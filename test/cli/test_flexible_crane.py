"""What the commands say of a crane that flexes."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from crane_trajectory_planner.cli import stop
from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.model.plan import FREQUENCY_TOLERANCE, STILLNESS

HEADLINE = r"residual motion ([\d.]+) mm at the load and ([\d.]+) mm at the jib \(limit 20 mm"
CRANE = "--crane site-crane-elastic --load-mass 2000"


def checked_millimetres():
    checks = read_plan("elastic").verification.checks
    return [1000 * each.value for each in checks if each.name.startswith("residual motion")]


def headline(out):
    return [float(each) for each in re.search(HEADLINE, out).groups()]


def test_plan_and_verify_lead_with_the_residual_motion(crane_plan, elastic_lift):
    for result in (elastic_lift, crane_plan(f"verify elastic/trajectory.csv {CRANE}")):
        assert headline(result.out) == pytest.approx(checked_millimetres(), abs=0.051)
        assert "residual swing" not in result.out


def test_the_stated_offset_is_where_the_verified_load_hangs(elastic_lift):
    plan = read_plan("elastic")
    end = json.loads(Path("elastic/plan.json").read_text())["hook_offset"]["end"]
    hook = [44 + end["further_out"], 0, 52 - 20 - end["lower"]]
    assert plan.verification.load_position[-1] == pytest.approx(hook, abs=0.02)
    assert re.search(rf"end +{end['lower']:.3f} m +{end['further_out']:.3f} m", elastic_lift.out)
    (note,) = plan.notes
    assert f"{end['lower']:.3f} m and {end['further_out']:.3f} m at the last" in note


@pytest.mark.usefixtures("elastic_lift")
def test_a_stop_explains_what_it_gives_up_and_states_the_motion_that_it_leaves(
    crane_plan, monkeypatch
):
    def abrupt_stop(plan, at):
        """Cut the lift short. Its checks still tell of the stillness at the lift's own end."""
        given_up = (FREQUENCY_TOLERANCE, STILLNESS)
        cut = plan.trajectory.between(0, plan.trajectory.time[30])
        verification = replace(plan.verification, swing=plan.verification.swing[:31])
        return replace(
            plan, trajectory=cut, verification=verification, stopped_at=at, given_up=given_up
        )

    monkeypatch.setattr(stop, "plan_stop", abrupt_stop)
    out = crane_plan("stop elastic --at 2 --no-report --out stopped").out
    load, jib = re.search(HEADLINE + ", given up", out).groups()
    assert float(load) > 100
    assert "  the frequency tolerance: " in out
    assert f"the load goes on moving by {load} mm and the jib by {jib} mm" in out


@pytest.mark.usefixtures("elastic_lift")
def test_simulate_shows_what_a_frequency_error_leaves(crane_plan):
    out = crane_plan("simulate elastic --frequency-error -15% --no-report --out run").out
    planned, undamped, _ = map(float, re.search(r"of the jib \(.*\)(.*)", out)[1].split())
    run = simulate(read_plan("elastic"), frequency_error=-0.15)
    assert planned == pytest.approx(checked_millimetres()[1], abs=0.051)
    assert undamped == pytest.approx(1000 * run.after_rest.jib, abs=0.051)


def test_a_rigid_crane_has_no_frequency_to_be_in_error(crane_plan, lift):
    result = crane_plan(f"simulate {lift} --frequency-error 0.1 --out run")
    assert result.status == 2
    assert "needs a crane that twists or pitches" in result.err


@pytest.mark.usefixtures("elastic_lift")
def test_a_batch_s_summary_has_the_residual_motion_beside_its_limit(crane_plan):
    Path("week").mkdir()
    Path("out.csv").rename("week/good.csv")
    Path("week/bad.csv").write_text("?")
    flags = "--optimizer sweep --select fastest --no-report --out plans"
    out = crane_plan(f"batch week {CRANE} {flags}").out
    bad, good = csv.DictReader(Path("plans/summary.csv").read_text().splitlines())
    left = [1000 * float(good[f"residual_{name}_m"]) for name in ("load", "jib", "limit")]
    assert left == pytest.approx([*checked_millimetres(), 20])
    assert bad["residual_load_m"] == ""
    assert re.search(" +".join(f"{each:.1f}" for each in left), out)


def test_the_list_of_cranes_says_what_flexes(crane_plan):
    (row,) = (line for line in crane_plan("cranes").out.splitlines() if "elastic" in line)
    assert row.endswith("twist 0.2 Hz; pitch 0.3 Hz; rope stretch")
