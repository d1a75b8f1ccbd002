import json
from pathlib import Path

import pytest
from cranes import SITE_ZONES

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_site
from crane_trajectory_planner.files.site import site_data
from crane_trajectory_planner.model.site import Cylinder, Prism, Sector, Site

EXAMPLE = Path(__file__).parents[2] / "examples" / "site-zones.yaml"


def test_the_example_is_the_site_that_the_tests_use():
    assert read_site(EXAMPLE) == SITE_ZONES


def test_a_stored_site_reads_back(saved):
    assert read_site(saved(json.dumps(site_data(SITE_ZONES)))) == SITE_ZONES


def test_a_zone_may_lack_a_name_and_be_in_feet(saved):
    file = saved("zones:\n- cylinder: {center: [0, 100 ft], radius: 10 ft, height: 30}")
    assert read_site(file) == Site((Cylinder("zones.1", (0, 30.48), 3.048, 30),))


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        ("{name: a}", "exactly one of box, cylinder, sector"),
        ("{sector: {slew: [0, 1]}, box: {}}", "exactly one of"),
        ("{cilinder: {}}", "did you mean 'cylinder'"),
        ("{box: {center: [0, 0], size: [1, 1, 1]}}", "zones.1.box.center needs 3 values"),
        ("{box: {center: [0, 0, 0]}}", "zones.1.box.size is missing"),
        ("{name: a, box: {center: [0, 0, 0], size: [1, -1, 1]}}", "zone 'a': size must be pos"),
        ("{sector: {slew: [350 deg, 10 deg]}}", "across zero"),
        ("{sector: {slew: [0, 1]}, applies_to: lod}", "did you mean 'load'"),
        ("{cylinder: {center: [0, 0], radius: 1, base: 9, height: 5}}", "base must lie below"),
        ("{prism: {outline: [[0, 0], [1, 1]], top: 5}}", "needs 3 to 1000 corners"),
        ("{prism: {outline: [[0, 0], [1, 1], [1, 0], [0, 1]], top: 5}}", "crosses itself"),
        ("{sector: {slew: [200, 290 deg]}}", "give each its unit"),
    ],
)
def test_a_wrong_zone_is_refused_with_its_line(saved, zone, message):
    with pytest.raises(InputError, match=f"site.yaml, line 3: .*{message}"):
        read_site(saved(f"clearance: 1\nzones:\n  - {zone}", "site.yaml"))


def test_prisms_raised_cylinders_and_airspace_read_back(saved):
    site = read_site(
        saved("""zones:
- {name: road, prism: {outline: [[0, 0], [8, 0], [0, 100 ft]], base: 0, top: 9}, applies_to: load}
- {name: jib, cylinder: {center: [62, 30], radius: 45, base: 34, height: 39}}
- {name: wall, sector: {slew: [0, 1]}, applies_to: all}
""")
    )
    assert site.zones == (
        Prism("road", ((0, 0), (8, 0), (0, 30.48)), 9, 0, "load"),
        Cylinder("jib", (62, 30), 45, 39, 34),
        Sector("wall", (0, 1), applies_to="all"),
    )
    assert read_site(saved(json.dumps(site_data(site)))) == site
