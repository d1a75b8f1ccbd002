import csv
import multiprocessing
import os
import shutil
import socket
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from model_files import box_corners, obj_text

from crane_trajectory_planner.cli.batch import command
from crane_trajectory_planner.files import read_plan, read_site
from crane_trajectory_planner.many_lifts import pool
from crane_trajectory_planner.planning import plan_lift

BATCH = "batch week --crane scale.yaml --optimizer sweep --select fastest --no-report --out plans"


@pytest.fixture(autouse=True)
def week(workspace):  # noqa: ARG001
    Path("week").mkdir()
    for name in ("a.csv", "b.csv"):
        shutil.copy("short.csv", f"week/{name}")


def summary(column="status", folder="plans"):
    with Path(folder, "summary.csv").open(encoding="utf-8", newline="") as stream:
        return {row["file"]: row[column] for row in csv.DictReader(stream)}


def edit(file, old, new):
    Path(file).write_text(Path(file).read_text().replace(old, new))


def test_each_lift_gets_its_own_load_and_plan(crane_plan):
    Path("week/loads.csv").write_text("File;Load (t);Sling length (m)\nA;0,002;0,5\n")
    for ignored in ("site.yaml", ".hidden.csv", "~$open.xlsx"):
        Path("week", ignored).write_text("?")
    result = crane_plan(f"{BATCH} --load-mass 5".replace("--no-report", ""))
    a, b = read_plan("plans/a"), read_plan("plans/b")
    warning = "week/loads.csv has no row for 'b.csv', so the flags give the load"
    assert (result.status, result.err) == (0, f"crane-plan: warning: {warning}\n")
    assert (a.options.load.mass, a.options.load.sling_length, b.options.load.mass) == (2, 0.5, 5)
    assert a.options.workers == 1
    assert summary("duration_s") == {"a.csv": repr(a.duration), "b.csv": repr(b.duration)}
    assert f"{a.duration:.2f}" in result.out
    assert Path("plans/a/report.html").exists()


def test_a_weight_under_an_unknown_header_is_not_planned_as_an_empty_hook(crane_plan):
    line = f"{BATCH} --load-mass 0 --crane liebherr-172-ec-b-8"
    for name in "ab":
        Path(f"week/{name}.csv").write_text("slew_deg,trolley_m,hoist_m\n0,40,35\n0,40,34")
    loads = "file,{} (t),sling_length_m\na,7.5,4\nb,1,4"
    Path("week/loads.csv").write_text(loads.format("Gross weight"))
    result = crane_plan(line)
    assert (result.status, Path("plans").exists()) == (2, False)
    assert "'Gross weight (t)'" in result.err
    Path("week/loads.csv").write_text(loads.format("Load"))
    crane_plan(line)
    assert summary() == {"a.csv": "no safe plan", "b.csv": "planned"}


def test_loads_in_a_file_that_would_not_be_read_are_refused(crane_plan):
    Path("week/Loads.ods").touch()
    result = crane_plan(BATCH)
    assert result.status == 2
    assert "Loads.ods would not be read" in result.err


def test_what_is_passed_over_is_named_on_every_run(crane_plan):
    Path("week/c.txt").touch()
    Path("week/a.csv").write_text("slew_deg,trolley_m,hoist_m,dwell_s\n179,2,3,9\n-179,2,3,")
    for status in ("planned", "skipped"):
        result = crane_plan(f"{BATCH} --unwrap")
        assert (result.status, summary()["a.csv"]) == (0, status)
        assert summary("message")["a.csv"] == "week/a.csv: columns passed over: 'dwell_s'"
        assert "'c.txt'" in result.err
        assert "'dwell_s'" in result.err


def test_a_stored_plan_that_fails_a_check_is_planned_again(crane_plan, monkeypatch):
    def read_as_failed(folder):
        plan = read_plan(folder)
        checks = (replace(plan.verification.checks[0], passed=False),)
        return replace(plan, verification=replace(plan.verification, checks=checks))

    crane_plan(BATCH)
    monkeypatch.setattr(command, "read_plan", read_as_failed)
    assert crane_plan(BATCH).status == 0
    assert summary() == {"a.csv": "planned", "b.csv": "planned"}


def test_a_bad_file_or_load_spoils_no_other_lift(crane_plan):
    Path("week/c.csv").write_bytes(b"\0\1\0\0")
    Path("week/d.csv").write_text("slew_deg,trolley_m,hoist_m\n0,99,3")
    Path("week/loads.csv").write_text("file,load_mass_kg\nb.csv,heavy\naa.csv,1")
    result = crane_plan(BATCH)
    failed = dict.fromkeys(["aa.csv", "b.csv", "c.csv", "d.csv"], "bad input")
    assert (result.status, summary()) == (2, {"a.csv": "planned"} | failed)
    assert "did you mean 'a.csv'" in summary("message")["aa.csv"]
    assert result.err.count("crane-plan: error:") == 4


def test_a_lift_that_is_no_longer_safe_loses_its_old_plan(crane_plan):
    crane_plan(BATCH)
    edit("scale.yaml", "swing:", "load_chart: {includes_hook: false, rows: [[8, 10]]}\nswing:")
    Path("week/loads.csv").write_text("file,load_mass_kg\na,5\nb,50")
    assert crane_plan(BATCH).status == 3
    assert summary() == {"a.csv": "planned", "b.csv": "no safe plan"}
    assert not list(Path("plans/b").iterdir())


@pytest.mark.parametrize(
    ("change", "flags", "redone"),
    [
        (lambda: edit("week/a.csv", ",", ";"), "--workers 2", ""),
        (lambda: edit("week/a.csv", "3.5", "3.6"), "", "a"),
        (lambda: Path("week/loads.csv").write_text("file,load_kg\nb,1"), "", "b"),
        (lambda: Path("plans/b/trajectory.csv").write_text("time"), "", "b"),
        (lambda: edit("scale.yaml", "0.25", "0.24"), "", "ab"),
        (lambda: None, "--sling-length 0.2", "ab"),
    ],
    ids=["nothing", "path", "load", "damaged plan", "crane", "options"],
)
def test_a_rerun_plans_only_what_changed(crane_plan, change, flags, redone):
    crane_plan(BATCH)
    before = {name: Path("plans", name, "plan.json").stat().st_ino for name in "ab"}
    change()
    assert crane_plan(f"{BATCH} {flags}").status == 0
    for name in "ab":
        rewritten = Path("plans", name, "plan.json").stat().st_ino != before[name]
        assert rewritten == (name in redone)
        assert summary()[f"{name}.csv"] == ("planned" if rewritten else "skipped")


@pytest.mark.skipif(multiprocessing.get_start_method() != "fork", reason="workers miss the patch")
def test_a_lift_that_kills_its_worker_spoils_no_other(crane_plan, monkeypatch):
    def plan_or_die(path, crane, options):
        return os._exit(1) if options.load.mass else plan_lift(path, crane, options)

    monkeypatch.setattr(command, "plan_lift", plan_or_die)
    Path("week/loads.csv").write_text("file,load_kg\na,1")
    assert crane_plan(f"{BATCH} --workers 1").status == 1
    assert summary() == {"a.csv": "failed", "b.csv": "planned"}


def test_the_summary_has_the_figures_of_a_schedule_after_its_own(crane_plan):
    for name in ("a", "b"):
        Path(f"week/{name}.csv").write_text("slew_deg,trolley_m,hoist_m\n0,20,20\n0,30,20")
    result = crane_plan(f"{BATCH.replace('scale.yaml', 'liebherr-172-ec-b-8')} --load-mass 2t")
    assert "4 t, " in result.out
    assert Path("plans/summary.csv").read_text().startswith("file,status,duration_s,effort,resi")
    assert float(summary("weight_kg")["a.csv"]) == 2000
    assert float(summary("greatest_radius_m")["a.csv"]) == pytest.approx(30, abs=0.01)
    assert 0 < float(summary("utilisation")["a.csv"]) < 1
    assert float(summary("energy_kwh")["a.csv"]) > 0


def test_files_of_one_stem_keep_their_plans_apart(crane_plan):
    shutil.copy("short.csv", "week/a.tsv")
    assert crane_plan(BATCH).status == 0
    assert {each.name for each in Path("plans").iterdir()} == {"a.csv", "a.tsv", "b", "summary.csv"}


def test_plans_may_go_beside_their_paths(crane_plan):
    assert [crane_plan(f"{BATCH} --out week").status for _ in range(2)] == [0, 0]
    assert summary(folder="week") == {"a.csv": "skipped", "b.csv": "skipped"}


def test_users_text_stays_text_in_the_summary(crane_plan):
    for name in ("=1+1.csv", "@x;-2.csv", "\tü\n.csv", os.fsdecode(b"\xff.csv")):
        Path("week", name).touch()
    crane_plan(BATCH)
    assert set(summary()) > {"'=1+1.csv", "'@x;'-2.csv", "\\tü\\n.csv", "\\udcff.csv"}


@pytest.mark.parametrize(("folder", "message"), [("absent", "cannot read"), ("empty", "no path")])
def test_a_folder_without_lifts_is_bad_input(crane_plan, folder, message):
    Path("empty").mkdir()
    result = crane_plan(BATCH.replace("week", folder))
    assert result.status == 2
    assert message in result.err


def test_a_dask_cluster_makes_the_same_plans_without_seeing_the_files(crane_plan, monkeypatch):
    from distributed import LocalCluster

    crane_plan(BATCH.replace("plans", "local"))
    Path("week/c.csv").write_text("slew_deg,trolley_m,hoist_m\n0,99,3")
    Path("elsewhere").mkdir()
    with monkeypatch.context() as away:
        away.chdir("elsewhere")
        cluster = LocalCluster(
            n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        )
    with cluster:
        result = crane_plan(f"{BATCH} --scheduler {cluster.scheduler_address}")
    assert result.status == 2
    assert summary() == {"a.csv": "planned", "b.csv": "planned", "c.csv": "bad input"}
    assert read_plan("plans/a").duration == read_plan("local/a").duration
    assert not list(Path("elsewhere").iterdir())


def test_a_scheduler_that_does_not_answer_is_bad_input(crane_plan, monkeypatch):
    monkeypatch.setattr(pool, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = crane_plan(f"{BATCH} --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert result.status == 2
    assert "cannot reach a Dask scheduler" in result.err


def test_without_dask_the_error_names_the_extra(crane_plan, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[dask]" in crane_plan(f"{BATCH} --scheduler unused").err


def test_a_lift_is_planned_again_only_if_the_sites_model_has_changed(crane_plan):
    Path("week/b.csv").write_text("x_m,y_m,z_m\n100,203,1\n100,203,1.2")
    Path("week/shed.obj").write_text(obj_text(box_corners((80, 180, 0), (84, 182, 1))))
    Path("week/site.yaml").write_text(
        "crane_pose: {position: [100, 200, 0], yaw: 90 deg}\nmodels: [{file: shed.obj, unit: m}]"
    )
    line = f"{BATCH} --site week/site.yaml"
    for status in ("planned", "skipped"):
        result = crane_plan(line)
        assert (result.err, summary()) == ("", {"a.csv": status, "b.csv": status})
    edit("week/shed.obj", "84.0", "85.0")
    Path("week/a.csv").write_text("?")
    crane_plan(line)
    assert summary() == {"a.csv": "bad input", "b.csv": "planned"}
    assert list(Path("plans/a").iterdir()) == []
    assert read_plan("plans/b").options.site == read_site("week/site.yaml")
