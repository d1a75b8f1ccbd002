import re
from pathlib import Path

import numpy as np

from crane_trajectory_planner.files import read_plan

HEADER = "time,slew,trolley,hoist"


def test_a_plan_of_ours_passes(crane_plan, lift):
    result = crane_plan(f"verify {lift}/trajectory.csv --crane scale.yaml --path short.csv")
    assert (result.status, result.err) == (0, "")
    assert f"Passed: {read_plan(lift).duration:.2f} s" in result.out
    assert "no path was given" not in result.out


def test_positions_alone_pass_and_the_unchecked_is_listed(crane_plan, lift):
    trajectory = read_plan(lift).trajectory
    time = np.linspace(0, trajectory.duration, 1000)
    rows = np.column_stack([time + 100, trajectory(time)])
    np.savetxt("bare.csv", rows, delimiter=",", header=HEADER)
    result = crane_plan("verify bare.csv --crane scale.yaml")
    assert result.status == 0
    assert re.search("Not checked:\n  peaks between the samples.*jerk.*\n  waypoints", result.out)


def test_a_move_that_ignores_the_swing_fails_whatever_it_claims(crane_plan):
    share = np.linspace(0, 1, 101)
    trolley = 2 + 0.5 * share**3 * (10 - 15 * share + 6 * share**2)
    rows = np.column_stack(np.broadcast_arrays(5 * share, 0, trolley, 3, 0))
    np.savetxt("naive.csv", rows, delimiter=",", header=f"{HEADER},swing_radial", comments="")
    result = crane_plan("verify naive.csv --crane scale.yaml")
    assert result.status == 3
    assert re.search(r"residual swing .* 0\.01 +deg .*FAILED", result.out)
    assert "its limit is 0.01 deg" in result.err


def test_another_load_or_path_is_judged_as_given(crane_plan, lift):
    Path("other.csv").write_text(Path("short.csv").read_text().replace("3.5", "4"))
    for flags in ("--sling-length 1", "--path other.csv"):
        assert crane_plan(f"verify {lift}/trajectory.csv --crane scale.yaml {flags}").status == 3


def test_unwrap_applies_to_the_trajectory_and_to_its_path(crane_plan):
    Path("wrapped.csv").write_text("slew_deg,trolley_m,hoist_m\n179,2,3\n-179,2,3")
    crane_plan("plan wrapped.csv --crane scale.yaml --optimizer sweep --no-report --unwrap --out a")
    header = Path("a/trajectory.csv").read_text().split()[0]
    rows = np.loadtxt("a/trajectory.csv", delimiter=",", skiprows=1)
    rows[rows[:, 1] > np.pi, 1] -= 2 * np.pi
    np.savetxt("log.csv", rows, delimiter=",", header=header)
    line = "verify a/trajectory.csv --crane scale.yaml --path wrapped.csv"
    assert crane_plan(line).status == 3
    assert crane_plan(f"{line} --unwrap".replace("a/trajectory", "log")).status == 0


def test_a_path_is_no_trajectory(crane_plan):
    result = crane_plan("verify short.csv --crane scale.yaml")
    assert result.status == 2
    assert "no column for time" in result.err
