from math import radians

import pytest

from crane_trajectory_planner.files import read_path, read_site
from crane_trajectory_planner.files.loads import read_loads
from crane_trajectory_planner.files.trajectory import read_trajectory
from crane_trajectory_planner.model.options import Options

pytestmark = pytest.mark.filterwarnings("ignore:.*another encoding fits")

SITE = "clearance: 1\nzones:\n  - {{name: {}, sector: {{slew: [10°, 20°]}}}}\n"
UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1251") for name in ("Школа", "Жилой дом", "ЛЭП 10 кВ", "Железная дорога")),
        *((name, "cp1252") for name in ("rail", "Bürogebäude", "Straße", "Tür", "école", "grúa")),
        *((name, "utf-8") for name in ("潦炒杠奸" * 3, "crew 👩‍🔧 ✅", "level \N{MINUS SIGN}1")),
        *((name, encoding) for name in ("rail", "Tür", "Школа", "学校") for encoding in UNICODE),
    ],
)
def test_a_zone_keeps_its_name_in_each_encoding(saved, name, encoding):
    [zone] = read_site(saved(SITE.format(name).encode(encoding))).zones
    assert (zone.name, zone.slew) == (name, (radians(10), radians(20)))


@pytest.mark.parametrize("rows", [1, 500])
@pytest.mark.parametrize("sign", "°º")
def test_a_windows_file_keeps_the_one_sign_in_its_header(saved, sign, rows):
    content = f"Slew ({sign});Trolley (m);Hoist (m)\r\n" + "90;20;40\r\n" * rows
    assert read_path(saved(content.encode("cp1252"))).waypoints[0].position[0] == radians(90)
    content = "file;Area (m²)\r\n" + "".join(f"{n};12\r\n" for n in range(rows))
    assert read_loads(saved(content.encode("cp1252")), Options())["0"].load.area == 12


def test_a_typographic_minus_does_not_hide_that_a_file_is_utf_8(saved):
    file = saved("time,slew,trolley,hoist\n0,0,20,30\n1,\N{MINUS SIGN}0.02,21.25,29.5\n")
    assert read_trajectory(file).position[1, 0] == -0.02


def test_a_file_that_fits_two_encodings_says_how_it_was_read(saved):
    with pytest.warns(UserWarning, match="is read as Windows-125.*save the file as UTF-8"):
        read_site(saved(SITE.format("Block Ä").encode("cp1252")))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["cp1252", *UNICODE])
def test_a_file_that_can_be_read_in_one_way_only_needs_no_warning(saved, encoding):
    read_site(saved(("#" * 60 + "\n" + SITE.format("rail")).encode(encoding)))
