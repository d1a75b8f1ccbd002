import os
import re
import shutil
from dataclasses import replace
from datetime import time
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
import trimesh
from days import CRANE, QUICK, files_of, planned_day, statuses, summary_of, write_day
from model_files import ifc_box, ifc_text

from benchmarks.peers.day_check import Part, gaps_of_day
from crane_trajectory_planner import InputError, plan_schedule, plan_stop, read_plan, read_site
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.planning.schedule.moves import Move

CLEAR = replace(QUICK, site=Site((), clearance=1.0))
# A wall across the way of all later lifts, a lift that is too heavy, and one onto a load.
WALL = {"id": "wall", "to_y_m": 0, "load_length_m": 14, "load_height_m": 6, "sling_length_m": 8}
DAY = (
    WALL | {"from_y_m": -14},
    {"id": "first"},
    {"id": "heavy", "to_x_m": 45, "load_mass_kg": 4000},
    {"id": "on top", "to_z_m": 1},
    {"id": "unweighed", "load_mass_kg": ""},
    {"id": "behind", "from_x_m": -20, "to_x_m": -20},
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("day")


@pytest.fixture(scope="module")
def day(folder):
    return planned_day(folder, *DAY, options=CLEAR, start=time(23, 55))


@pytest.fixture
def rerun(day, folder, tmp_path):  # noqa: ARG001
    """Plan some rows into a copy of the day's folder."""
    shutil.copytree(folder / "out", tmp_path / "out")
    return partial(planned_day, tmp_path, options=CLEAR, start=time(23, 55))


def edited(name, **changes):
    return [row | changes if row["id"] == name else row for row in DAY]


def interrupt(done, _total):
    if done == 2:
        raise KeyboardInterrupt


def box(size, underside):
    return trimesh.creation.box(size).apply_translation(np.add(underside, [0, 0, size[2] / 2]))


def same_files(one, other):
    """Compare two days, but for the name of the file that a bad row's message gives."""
    both = [
        {name: re.sub(rb"[^ >\",]*day\.csv", b"", data) for name, data in files_of(out).items()}
        for out in (one, other)
    ]
    return both[0] == both[1]


class TestOneDay:
    """These share one planned day."""

    def test_a_row_that_fails_spoils_no_other(self, day):
        failed = {2: "no safe plan", 4: "bad input"}
        assert statuses(day) == [failed.get(n, "planned") for n in range(len(DAY))]
        assert [lift.id for lift in day.lifts] == [row["id"] for row in DAY]

    def test_every_lift_and_return_is_clear_of_what_was_set_down_before_it(self, day):
        boxes = [((14, 1, 6), (20, 0, 0)), *(((2, 1, 1), at) for at in ((20, 10, 0), (20, 10, 1)))]
        boxes.append(((2, 1, 1), (-20, 10, 0)))
        parts = [Part(x.folder, box(*each)) for x, each in zip(day.planned, boxes, strict=True)]
        gaps = list(gaps_of_day([box((1, 1, 1), (99, 99, 0))], parts))
        assert 0.999 < gaps[1].in_flight < 4, "the wall is in this lift's way"
        assert min(min(each.in_flight, each.returning) for each in gaps) > 0.999
        assert min(each.held for each in gaps) > 0
        assert max(each.miss for each in gaps) < 0.01

    def test_the_clock_adds_rigging_lifts_and_returns(self, day, folder):
        for lift, following in pairwise(day.planned):
            motion, back = read_plan(lift.folder), read_plan(lift.folder / "return")
            assert lift.end - lift.start == pytest.approx(120 + motion.duration + 60)
            assert following.start - lift.end == pytest.approx(back.duration)
            assert back.options.load.mass == 0
            ends = back.verification.load_position[[0, -1], :2]
            berths = [lift.track[-1][:2], following.track[0][:2]]
            assert np.allclose(ends, berths, atol=0.01)
        assert not (day.planned[-1].folder / "return").exists()
        *rows, total = summary_of(folder / "out")
        assert (rows[0]["start"], rows[0]["start_s"]) == ("23:55:00", "0.0")
        assert re.fullmatch(r"00:\d\d:\d\d \+1 d", total["end"])
        assert float(total["end_s"]) == pytest.approx(day.duration, abs=1e-3)

    def test_the_totals_are_the_sums_and_the_worst_of_the_rows(self, day, folder):  # noqa: ARG002
        *rows, total = summary_of(folder / "out")

        def column(name):
            return [float(row[name]) for row in rows if row[name]]

        for name in ("cycle_s", "return_s", "energy_kwh", "weight_kg"):
            assert float(total[name]) == pytest.approx(sum(column(name)), abs=1e-3)
        assert (total["id"], float(total["weight_kg"])) == ("Total", 8000)
        for name in ("greatest_radius_m", "utilisation"):
            assert float(total[name]) == max(column(name))
        assert 0.999 < float(total["least_clearance_m"]) <= min(column("least_clearance_m"))

    def test_the_least_clearance_is_that_in_flight_and_not_at_a_berth(self, day):
        lift = day.lifts[3]
        checks = {each.name: each.value for each in read_plan(lift.folder).verification.checks}
        assert checks["clearance to model 'loads set down' at the set point"] < 0.01
        assert lift.figures.least_clearance == checks["clearance to model 'loads set down'"]

    def test_a_refusal_has_its_picture_its_remedy_and_the_lifts_planned_without_it(self, day):
        heavy = day.lifts[2]
        assert [file.name for file in heavy.folder.iterdir()] == ["no-route.png"]
        assert "largest radius for this weight is 30 m" in heavy.message
        assert "planned without it in place: 'on top', 'behind'" in heavy.message
        assert [x.planned_without for x in day.planned[1:]] == [
            (),
            ("heavy",),
            ("heavy", "unweighed"),
        ]
        assert "planned without 'heavy' in place" in read_plan(day.lifts[3].folder).notes[0]

    def test_a_stored_lift_has_its_own_site_and_can_be_stopped(self, day):
        plan = read_plan(day.lifts[3].folder)
        (loads,) = plan.options.site.models
        assert [element.label for element in loads.elements] == ["lift 'wall'", "lift 'first'"]
        assert plan_stop(plan, 10.0).verification.passed

    def test_a_lift_copied_without_the_shared_folder_says_what_it_lacks(self, day, tmp_path):
        shutil.copytree(day.lifts[1].folder, tmp_path / "alone")
        with pytest.raises(InputError, match="copy the whole day"):
            read_plan(tmp_path / "alone")

    def test_one_worker_and_an_interruption_give_the_same_files(self, day, folder, tmp_path):  # noqa: ARG002
        settings = {"options": CLEAR, "start": time(23, 55)}
        with pytest.raises(KeyboardInterrupt):
            planned_day(tmp_path, *DAY, workers=3, progress=interrupt, **settings)
        assert not (tmp_path / "out/schedule.csv").exists()
        resumed = planned_day(tmp_path, *DAY, workers=1, **settings)
        assert statuses(resumed)[:4] == ["skipped", "skipped", "no safe plan", "planned"]
        assert same_files(tmp_path / "out", folder / "out")

    def test_a_new_time_or_weight_replans_no_other_lift(self, rerun, tmp_path):
        before = {file: file.stat().st_mtime_ns for file in tmp_path.glob("out/*/plan.json")}
        again = rerun(*edited("first", load_mass_kg=2100, rig_time_s=500))
        assert [x.status for x in again.planned] == ["skipped", "planned", "skipped", "skipped"]
        assert {x.return_status for x in again.planned[:-1]} == {"skipped"}
        changed = [
            file.parent.name for file, then in before.items() if file.stat().st_mtime_ns != then
        ]
        assert changed == ["first"]

    def test_a_moved_load_replans_the_lifts_near_it_and_gives_a_new_run_s_files(
        self, rerun, tmp_path
    ):
        rows = edited("wall", to_y_m=1)
        assert [x.status for x in rerun(*rows).planned] == ["planned"] * 3 + ["skipped"]
        planned_day(tmp_path, *rows, options=CLEAR, start=time(23, 55), out="fresh")
        assert same_files(tmp_path / "out", tmp_path / "fresh")

    def test_no_plan_is_left_of_a_row_that_is_gone_or_now_fails(self, rerun, tmp_path):
        (tmp_path / "out/on top/photo.jpg").write_text("mine")
        rerun(DAY[0], DAY[1] | {"load_mass_kg": ""})
        kept = {name for name in files_of(tmp_path / "out") if not name.startswith("common")}
        assert kept == {"index.html", "schedule.csv", "on top/photo.jpg"} | {
            f"wall/{name}" for name in ("path.csv", "plan.json", "trajectory.csv")
        }

    def test_an_interrupted_rerun_leaves_no_plan_for_the_site_as_it_was(self, rerun, tmp_path):
        rows = edited("first", to_x_m=21)
        with pytest.raises(KeyboardInterrupt):
            rerun(*rows, progress=interrupt)
        plans = [file.parent.name for file in tmp_path.glob("out/*/plan.json")]
        assert sorted(plans) == ["first", "wall"]
        assert not (tmp_path / "out/on top/return/plan.json").exists()
        assert statuses(rerun(*rows))[-1] == "skipped"
        assert not list(tmp_path.rglob(".withdrawn"))

    def test_a_stored_motion_that_was_altered_is_planned_again(self, rerun, tmp_path):
        shutil.copy(tmp_path / "out/first/trajectory.csv", tmp_path / "out/wall")
        assert statuses(rerun(DAY[0])) == ["planned"]


def test_a_place_that_is_taken_is_refused_and_one_that_stayed_empty_is_not(tmp_path):
    rows = {"id": "heavy", "load_mass_kg": 9000}, {"id": "first"}, {"id": "second"}
    day = planned_day(tmp_path, *rows)
    assert statuses(day) == ["no safe plan", "planned", "no safe plan"]
    assert "at no radius" in day.lifts[0].message
    assert "lift 'first'" in day.lifts[2].message


def test_a_load_that_is_picked_up_again_leaves_its_place_free(tmp_path):
    onwards = {"id": "onwards", "from_y_m": 10, "to_x_m": 26}
    day = planned_day(tmp_path, {"id": "first"}, onwards, {"id": "next"})
    assert statuses(day) == ["planned"] * 3
    assert day.lifts[1].start == day.lifts[0].end


def test_the_highest_wind_of_a_remedy_can_be_planned_and_no_higher(tmp_path):
    sail = {"load_area_m2": 20, "load_mass_kg": 500}
    (lift,) = planned_day(tmp_path, sail | {"wind_m_s": 12}).lifts
    wind = float(re.search(r"mean wind of up to ([\d.]+) m/s", lift.message)[1])
    rows = sail | {"wind_m_s": wind + 0.1}, sail | {"id": "B", "wind_m_s": wind}
    assert statuses(planned_day(tmp_path, *rows)) == ["no safe plan", "planned"]


def test_a_return_ends_in_the_turn_in_which_the_next_lift_starts(tmp_path):
    crane = replace(CRANE, slew=replace(CRANE.slew, range=(-1.5 * np.pi, 1.5 * np.pi)))
    west = {"from_x_m": -20, "to_x_m": -20}
    day = planned_day(tmp_path, west, west | {"id": "B", "from_y_m": 4, "to_y_m": -4}, crane=crane)
    first, second = (lift.folder for lift in day.lifts)
    slews = [
        read_plan(x).trajectory.position[[0, -1], 0] for x in (first, first / "return", second)
    ]
    assert np.allclose([slews[0][1], slews[1][1]], [slews[1][0], slews[2][0]], atol=1e-3)


def test_a_return_that_cannot_be_made_is_reported(tmp_path):
    # Its slings hang down further than the hook can rise above the load.
    high = {"to_z_m": 38, "load_length_m": 10}
    lift, _ = planned_day(tmp_path, high, {"id": "B", "to_x_m": 30}).lifts
    assert (lift.status, lift.return_status) == ("planned", "bad input")
    assert "the empty return after it has no plan" in lift.message
    assert lift.picture.exists()


@pytest.mark.filterwarnings("ignore:.*not yet built")
def test_elements_are_absent_until_their_turn_and_may_touch(tmp_path):
    slabs = [ifc_box(n, at=(0, y, 3), size=(6, 1.2, 0.2)) for n, y in ((20, 0), (30, 1.2))]
    walls = [ifc_box(n, at=(x, 0, 0), size=(0.2, 2.4, 3)) for n, x in ((40, 0), (50, 5.8))]
    roof = ifc_box(60, at=(0, 0, 6), size=(6, 2.4, 0.2))
    (tmp_path / "house.ifc").write_text(ifc_text(*slabs, *walls, roof))
    (tmp_path / "site.yaml").write_text(
        "crane_pose: {position: [1000, 2000, 50], yaw: 70 deg}\nclearance: 1\n"
        "models: [{file: house.ifc, position: [1020, 2005, 50], yaw: 90 deg}]"
    )
    blank = dict.fromkeys(("to_x_m", "to_y_m", "to_z_m", "load_length_m", "load_width_m"), "")
    blank |= {"load_height_m": "", "from_x_m": 1020, "from_y_m": 1990, "from_z_m": 50}
    rows = [blank | {"id": f"S{n}", "element": f"{n:022}"} for n in (20, 30)]
    options = replace(QUICK, site=read_site(tmp_path / "site.yaml"))
    assert statuses(planned_day(tmp_path, rows[0], options=options)) == ["no safe plan"]

    day = planned_day(tmp_path, *rows, options=options, built_below=55)

    first, second = (read_plan(lift.folder) for lift in day.lifts)
    assert second.options.load.size == pytest.approx((6, 1.2, 0.2))
    assert second.options.to_heading == pytest.approx(np.pi / 2)
    assert [sum(len(m.faces) for m in x.options.site.models) for x in (first, second)] == [24, 36]
    assert first.options.load.footprint is None
    assert "outer 10 mm" in second.notes[0]
    assert any("footprint" in each for each in second.verification.unchecked)
    fixed = [box((2.4, 0.2, 3), (1018.8, y, 50)) for y in (2005.1, 2010.9)]
    meshes = [box((1.2, 6, 0.2), (x, 2008, 53)) for x in (1019.4, 1018.2)]
    parts = [Part(lift.folder, mesh) for lift, mesh in zip(day.lifts, meshes, strict=True)]
    for gaps in gaps_of_day(fixed, parts, joint=0.01):
        assert (gaps.in_flight > 0.999, gaps.held > 0, gaps.miss < 0.01) == (True,) * 3


def test_a_lift_that_kills_its_worker_spoils_no_other(tmp_path, monkeypatch):
    planned = Move.planned

    def plan_or_die(move, earlier=None):
        return os._exit(1) if move.options.load.mass == 1 else planned(move, earlier)

    monkeypatch.setattr(Move, "planned", plan_or_die)
    day = planned_day(tmp_path, {"load_mass_kg": 1}, {"id": "B"})
    assert statuses(day) == ["failed", "planned"]


def test_a_dask_cluster_makes_the_same_day(tmp_path):
    from distributed import LocalCluster

    rows = {"id": "heavy", "load_mass_kg": 9000}, {"id": "A"}, {"id": "B", "to_z_m": 1}
    planned_day(tmp_path, *rows, out="local")
    address = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **address) as cluster:
        planned_day(tmp_path, *rows, scheduler=cluster.scheduler_address)
    assert same_files(tmp_path / "out", tmp_path / "local")


@pytest.mark.parametrize("name", ["index.html", "schedule.csv", "A", "A/path.csv", "common/x.js"])
def test_a_file_that_no_schedule_wrote_is_never_replaced(tmp_path, name):
    file = tmp_path / "out" / name
    file.parent.mkdir(parents=True)
    file.write_text("mine")
    with pytest.raises(InputError, match="which no schedule has written"):
        planned_day(tmp_path, {})
    assert files_of(tmp_path / "out") == {name: b"mine"}


def test_a_point_out_of_reach_has_its_line(tmp_path):
    (lift,) = planned_day(tmp_path, {"to_x_m": 99}).lifts
    assert lift.message.startswith("line 2: the set point: trolley is")


def test_the_results_never_replace_the_schedule(tmp_path):
    file = write_day(tmp_path / "schedule.csv", {})
    with pytest.raises(InputError, match="would replace"):
        plan_schedule(file, CRANE, out=tmp_path)
    assert [each.name for each in tmp_path.iterdir()] == ["schedule.csv"]
