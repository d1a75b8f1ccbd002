import json
from pathlib import Path

import pytest
from cranes import SITE_ZONES

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_site
from crane_trajectory_planner.files.site import site_data
from crane_trajectory_planner.model.site import Cylinder, Site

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
        ("{sector: {slew: [200, 290 deg]}}", "give each its unit"),
    ],
)
def test_a_wrong_zone_is_refused_with_its_line(saved, zone, message):
    with pytest.raises(InputError, match=f"site.yaml, line 3: .*{message}"):
        read_site(saved(f"clearance: 1\nzones:\n  - {zone}", "site.yaml"))
