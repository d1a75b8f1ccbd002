"""Unsafe lifts as a user would write them, each beside a safe twin that is still planned."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from crane_trajectory_planner import UnsafeError, plan_stop, read_plan, simulate, write_plan

QUICK = "--optimizer sweep --select fastest --workers 1 --no-report --out lift"
SLEW = [(0, 50, 40), (90, 50, 40)]
SHORT_SLEW = [(0, 15, 40), (90, 15, 40)]
OUTLINE = "outline: {mast_width: 2, jib_length: 65, counter_jib_length: 16, height_above_jib: 3}"
FAR = "{name: far, cylinder: {center: [-50, -50], radius: 1, height: 1}}"
THROUGH_A_TOWER = Path(__file__).parents[1] / "files" / "samples" / "format-1-jib-in-a-tower"


@pytest.fixture
def plan(crane_plan):
    """Plan these rows on the site crane, with more keys for the crane and a site's text."""

    def run(rows, flags="", site=None, crane=""):
        lines = ["slew_deg,trolley_m,hoist_m", *(",".join(map(str, row)) for row in rows)]
        Path("path.csv").write_text("\n".join(lines))
        Path("crane.yaml").write_text(f"{Path('examples/site-crane.yaml').read_text()}\n{crane}")
        if site:
            Path("site.yaml").write_text(site)
            flags += " --site site.yaml"
        return crane_plan(f"plan path.csv --crane crane.yaml {QUICK} {flags}")

    return run


def refused(result, *words):
    return result.status == 3 and all(word in result.err for word in words)


def checks():
    return {check.name: check for check in read_plan("lift").verification.checks}


def tower(height=120, more="", center="[28, 28]"):
    zone = f"{{name: tower, cylinder: {{center: {center}, radius: 8, height: {height}}}{more}}}"
    return f"clearance: 2\nzones: [{zone}]"


def test_a_jib_may_not_pass_through_a_tower(plan):
    assert refused(plan(SHORT_SLEW, site=tower()), "jib", "'tower'")
    assert plan(SHORT_SLEW, site=tower(more=", applies_to: load")).status == 0
    over_it = plan(SHORT_SLEW, site=tower(height=65))
    assert checks()["clearance of the jib to zone 'tower'"].value == pytest.approx(5, abs=0.002)
    assert "the counter-jib" in over_it.out.partition("Not checked")[2]


@pytest.mark.parametrize(
    ("part", "center", "height"),
    [("jib", "[51, 51]", 120), ("counter-jib", "[-14, -14]", 120), ("mast", "[-7, -7]", 10)],
)
def test_each_part_of_the_outline_is_checked(plan, part, center, height):
    site = tower(height, center=center)
    assert refused(plan(SHORT_SLEW, site=site, crane=OUTLINE), f"of the {part} to zone 'tower'")
    assert plan(SHORT_SLEW, site=site).status == 0


def test_what_stands_on_the_jib_must_pass_below_a_neighbours_jib(plan):
    site = "zones: [{name: other, cylinder: {center: [62, 30], radius: 45, base: %s, height: 80}}]"
    assert refused(plan(SHORT_SLEW, site=site % 72, crane=OUTLINE), "jib", "'other'")
    assert "counter-jib" not in plan(SHORT_SLEW, site=site % 74, crane=OUTLINE).out
    assert checks()["clearance of the jib to zone 'other'"].value == pytest.approx(1, abs=0.002)


def test_a_corridor_gives_the_jib_no_leave_to_turn_into_a_zone(plan):
    site = "zones: [{name: wall, box: {center: [-5.3, 50, 60], size: [10, 10, 120]}}]"
    assert plan([(90, 6, 40), (90, 6, 30), (0, 6, 30)], "--corridor 2", site).status == 0
    assert np.degrees(read_plan("lift").trajectory.position[:, 0].max()) < 90.31


@pytest.mark.parametrize(
    ("unsafe", "safe", "part"),
    [((0, 3, 40), (0, 4.5, 40), "mast"), ((0, 20, 3), (0, 20, 4), "jib")],
)
def test_a_large_load_clears_the_crane(plan, unsafe, safe, part):
    site = f"load_radius: 4\nzones: [{FAR}]"
    assert refused(plan([(0, 20, 40), unsafe], site=site), f"clearance to the {part}")
    assert plan([(0, 20, 40), safe], site=site).status == 0


def test_the_loads_underside_stays_above_the_ground(plan):
    flags = "--corridor 2 --load-mass 1000 --crane liebherr-172-ec-b-8"
    rows = [(0, 30, 40), (0, 30, 49.9), (0, 50, 49.9), (60, 50, 49.9), (60, 50, 40)]
    assert plan(rows, flags, f"load_radius: 2\nzones: [{FAR}]").status == 0
    assert read_plan("lift").verification.load_position[:, 2].min() >= 2
    too_large = plan(rows, flags, f"load_radius: 3\nzones: [{FAR}]")
    assert (too_large.status, "load_radius of 3 m, below ground" in too_large.err) == (2, True)


def test_the_rope_may_not_cut_a_thin_wire(plan):
    site = (
        "zones: [{name: wire, box: {center: [25, 43.3, %s], size: [30, .005, .005], yaw: 60 deg}}]"
    )
    assert refused(plan(SLEW, site=site % 45), "'wire'")
    assert plan(SLEW, site=site % 29.9).status == 0


def test_empty_slings_still_hang_there(plan):
    site = "zones: [{name: beam, box: {center: [35.4, 35.4, 27], size: [10, .5, .5], yaw: 45 deg}}]"
    assert refused(plan(SLEW, "--load-mass 0 --sling-length 6", site), "'beam'")
    assert plan(SLEW, "--load-mass 0 --sling-length 2", site).status == 0


def test_a_prism_may_be_concave(plan):
    outline = "[[30, -20], [30, -3], [58, -3], [58, 3], [30, 3], [30, 20], [70, 20], [70, -20]]"
    site = f"zones: [{{name: court, prism: {{outline: {outline}, base: 0, top: 50}}}}]"
    assert refused(plan([(0, 20, 40), (0, 59, 40)], site=site), "'court'")
    assert plan([(0, 20, 40), (0, 50, 40)], site=site).status == 0
    assert checks()["clearance to zone 'court'"].value == pytest.approx(3, abs=0.002)


def test_each_zone_near_the_lift_has_its_own_figure(plan):
    poles = [("a", 55, 0), ("b", 0, 58), ("far", -50, -50)]
    zones = [
        f"{{name: {n}, cylinder: {{center: [{x}, {y}], radius: 1, height: 40}}}}"
        for n, x, y in poles
    ]
    assert plan(SLEW, site=f"zones: [{', '.join(zones)}]").status == 0
    gaps = {name: check.value for name, check in checks().items() if "zone" in name}
    expected = {"clearance to zone 'a'": 4, "clearance to zone 'b'": 7}
    assert gaps == pytest.approx(expected, abs=0.3)


def test_the_lean_in_the_wind_is_a_check_of_its_own(plan):
    panel = "--load-mass 500 --load-area 12"
    assert refused(plan(SLEW, f"{panel} --wind 15"), "lean", "15 m aside", "max_lean")
    assert "lean in the wind (up to 1.80 m)" in plan(SLEW, f"{panel} --wind 5").out


def test_the_crane_may_bound_the_lean_itself(crane_plan):
    crane = Path("scale.yaml").read_text().replace("{max_radial", "{max_lean: 1 deg, max_radial")
    Path("scale.yaml").write_text(crane)
    line = f"plan short.csv --crane scale.yaml {QUICK} --load-mass 500 --load-area 12 --wind"
    assert refused(crane_plan(f"{line} 5"), "lean", "1 deg")
    assert crane_plan(f"{line} 3").status == 0


def test_the_lean_counts_as_deflection(crane_plan):
    crane = (
        Path("scale.yaml").read_text().replace("{max_radial", "{max_deflection: 0.1, max_radial")
    )
    Path("scale.yaml").write_text(crane)
    line = f"plan short.csv --crane scale.yaml {QUICK} --load-mass 500 --load-area 12 --wind"
    assert refused(crane_plan(f"{line} 5"), "lean", "max_deflection")
    assert crane_plan(f"{line} 3").status == 0
    swing = np.abs(read_plan("lift").verification.swing).max() * 3
    assert checks()["load deflection"].value == pytest.approx(swing + 0.0486, abs=0.001)


def test_gusts_count_against_the_cranes_limit(plan):
    limit = "max_wind_speed: 20"
    assert refused(plan(SLEW, "--wind 19", crane=limit), "gusts is 28.5 m/s", "20 m/s")
    assert refused(plan(SLEW, "--wind 10 --gust 21", crane=limit), "gusts is 21 m/s")
    assert plan(SLEW, "--wind 13", crane=limit).status == 0
    assert plan(SLEW, "--wind 19 --gust 20", crane=limit).status == 0


def test_a_plan_with_a_load_area_states_its_highest_wind(plan):
    # tan(10 deg) = 1.225 / 2 * 1.2 * 12 v^2 / (500 * 9.81) at v = 9.90 m/s.
    assert "wind for this lift: 9.9 m/s" in plan(SLEW, "--load-mass 500 --load-area 12").out
    stored = json.loads(Path("lift/plan.json").read_text())["verification"]["highest_wind"]
    assert (stored["mean"], stored["limited_by"][:4]) == (9.9, "lean")
    assert "Highest wind" not in plan(SLEW, "--load-mass 500").out


def test_flexing_and_the_static_chart_are_listed_as_not_checked(plan):
    result = plan(SHORT_SLEW, "--crane liebherr-172-ec-b-8 --load-mass 1000")
    listed = result.out.partition("Not checked:")[2]
    assert all(words in listed for words in ("flexing", "taken as static", "wind", "drives"))


@pytest.mark.parametrize(("peak", "status"), [(59.9, 3), (55.9, 0)])
def test_a_range_holds_between_samples_without_accelerations(crane_plan, peak, status):
    header = "time,slew,trolley,hoist,slew_velocity,trolley_velocity,hoist_velocity"
    rows = [(0, 40, 0), (20, peak, 0.8), (40, peak, -0.8), (60, 40, 0)]
    lines = [f"{time},0,50,{rope},0,0,{speed}" for time, rope, speed in rows]
    Path("over.csv").write_text("\n".join([header, *lines]))
    result = crane_plan("verify over.csv --crane site-crane")
    assert (result.status, "hoist maximum is 63.9 m" in result.err) == (status, bool(status))


def test_a_stored_plan_that_fails_a_newer_check_opens_whole():
    plan = read_plan(THROUGH_A_TOWER)
    stored = json.loads((THROUGH_A_TOWER / "plan.json").read_text())
    assert stored["verification"]["passed"]
    assert (plan.duration, len(plan.operations)) == (stored["duration"], 1)
    assert [each.name for each in plan.verification.failures] == [
        "clearance of the jib to zone 'tower'"
    ]
    write_plan(plan, "copy")
    assert "Not safe" in Path("copy/report.html").read_text(encoding="utf-8")
    assert not read_plan("copy").verification.passed


def test_nothing_runs_or_builds_on_a_stored_plan_that_fails(crane_plan):
    shutil.copytree(THROUGH_A_TOWER, "old")
    for use in (simulate, lambda plan: plan_stop(plan, 1.0)):
        with pytest.raises(UnsafeError, match="jib to zone 'tower'"):
            use(read_plan("old"))
    for line in ("simulate old --out new", "stop old --at 1 --out new"):
        assert refused(crane_plan(line), "jib to zone 'tower'")
    assert not Path("new").exists()


def test_a_plan_of_this_edition_that_fails_any_check_is_not_opened(plan):
    assert plan(SHORT_SLEW, site=tower(height=65)).status == 0
    file = Path("lift/plan.json")
    file.write_text(file.read_text().replace('"height": 65.0', '"height": 120.0'))
    with pytest.raises(UnsafeError, match="jib to zone 'tower'"):
        read_plan("lift")


def test_the_mast_need_not_clear_what_it_stands_on(plan):
    site = "clearance: 1\nzones: [{name: slab, box: {center: [0, 0, %s], size: [200, 200, 2]}}]"
    assert plan(SHORT_SLEW, site=site % -1, crane=OUTLINE).status == 0
    assert refused(plan(SHORT_SLEW, site=site % 5, crane=OUTLINE), "mast", "'slab'")
