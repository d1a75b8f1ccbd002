from math import radians
from pathlib import Path

import pytest
from cranes import REFERENCE_LIFT, SITE_LIFT, path_in_degrees

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.files import read_path
from crane_trajectory_planner.files.path import path_csv
from crane_trajectory_planner.model.path import LiftPath, Waypoint
from crane_trajectory_planner.model.values import MAX_WAYPOINTS

EXAMPLES = Path(__file__).parents[2] / "examples"
HEADER, ROWS = "slew_deg,trolley_m,hoist_m\n", "83,2.4,5.5\n-7.5,12,4.125\n"
CLEAN = HEADER + ROWS
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
IN_WORDS = "Slew angle (°),Trolley [m],Rope length in metres\n" + ROWS
PATH = path_in_degrees((83, 2.4, 5.5), (-7.5, 12, 4.125))

SAME = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": HEADER + '83,"2,4","5,5"\n"-7,5",12,"4,125"\n',
    "three decimals throughout": "slew_deg;trolley_m;hoist_m\n83,000;2,400;5,500\n-7,500;12;4,125",
    "spaces": CLEAN.replace(",", " ").replace("\n", " \n"),
    "numpy.savetxt": "# slew_deg trolley_m hoist_m\n8.3e+01 2.4e+00 5.5e+00\n-7.5e+00 12 4.125",
    "aligned columns": 'Slew (deg)  Trolley [m]\t"Rope length m"\n  83   2.4\t5.5\n-7.5  12\t4.125',
    "spaces and a row of units": "slew trolley hoist\n(deg) (m) (m)\n" + ROWS.replace(",", " "),
    "a comment that lists columns": f"# slew trolley hoist stop corridor\n{CLEAN}",
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": IN_WORDS.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows text": IN_WORDS.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "titles and empty rows": f"Lift 12, tower B\nSlew,anticlockwise\n\n{HEADER},,\n{ROWS} \n\n",
    "Excel's separator line": "sep=;\n" + EUROPEAN,
    "comments": f"# exported\n{HEADER}# lift-off, then slew, then down, slowly\n{ROWS}",
    "a commented header": f"# {CLEAN}",
    "a code fence": f"```csv\n{CLEAN}```\n",
    "a repeated header": HEADER + ROWS.replace("\n", "\n" + HEADER, 1),
    "order, case, extras": "No,HOIST_M,Note,SlewDeg,Trolley M\n#1,5.5,a,83,2.4\n#2,4.125,,-7.5,12",
    "a note of two lines": f'note,{HEADER}"pick,\nthen go",83,2.4,5.5\n,-7.5,12,4.125',
    "an extra column named like an alias": f"rope,{HEADER}A,83,2.4,5.5\nB,-7.5,12,4.125",
    "a total": f"id,{HEADER}1,83,2.4,5.5\n2,-7.5,12,4.125\nTotal,75.5,14.4,9.625",
    "headers in words": IN_WORDS,
    "a row of units": "Slew,Trolley,Hoist\n(deg),[m],m\n" + ROWS,
    "units in the cells": "slew,trolley,hoist\n83°,2.4 m,550 cm\n-7.5 deg,12m,4125 mm",
    "millimetres": 'slew_deg,trolley_mm,hoist_mm\n83,"2,400","5,500"\n-7.5,12 000,4125',
    "thousands points": "slew_deg;trolley_mm;hoist_mm\n83;2.400;5.500\n-7,5;12.000,0;4.125",
    "typographic signs": CLEAN.replace("-", "\N{MINUS SIGN}").replace("83", "\uff18\uff13"),
    "exponents": HEADER + "8.3E+1,24e-1,+5.5\n-7.5,12.,4.125",
    "trailing separators": CLEAN.replace("\n", ",\n"),
}

REFUSED = {
    "nothing": ("", "is empty"),
    "only a header": (HEADER, "line 1: the path is empty"),
    "no header": (ROWS, "no header.*slew_deg,trolley_m,hoist_m"),
    "a survey's columns": (
        "Site 4\nPoint,Northing (m),Easting (m),Elevation (m)\n1,20,5,30",
        r"line 2: .*'Point', 'Northing \(m\)', 'Easting \(m\)', 'Elevation \(m\)'.*x_m,y_m,z_m",
    ),
    "a gap between spaces": ("id x_m y_m z_m stop\n1 2 3 4", "line 2.*4 values under 5.*as -"),
    "no unit": ("# t\nslew,trolley_m,hoist_m\n" + ROWS, "line 2.*'slew' has no unit.*slew_deg"),
    "an ambiguous unit": (CLEAN.replace("deg", "grad"), "line 1.*'slew_grad'.*deg or rad"),
    "a wrong kind of unit": (CLEAN.replace("trolley_m", "trolley_deg"), "'trolley_deg'.*m or"),
    "hook height": (CLEAN.replace("hoist_m", "Hook height (m)"), "line 1.*rope length.*hoist_m"),
    "hoist height": (CLEAN.replace("hoist_m", "hoist_height_m"), "height above the ground"),
    "a missing column": (
        "slew_deg,trolley\n1,2",
        "no column for hoist among 'slew_deg', 'trolley'",
    ),
    "a column twice": (f"slew_rad,{HEADER}1,2,3,4", "'slew_rad' and 'slew_deg' both"),
    "both coordinates": (f"x_m,y_m,z_m,{HEADER}1,2,3,4,5,6", "keep one set"),
    "a misspelt corridor": (f"coridor_m,{HEADER}1,2,3,4", "'coridor_m'.*'corridor'"),
    "a corridor without unit": (f"corridor,{HEADER}1,2,3,4", "'corridor' has no unit"),
    "a corridor of zero": (f"corridor_m,{HEADER}0,2,3,4", "line 2: a corridor must"),
    "an unclear stop": (f"stop,{HEADER}maybe,2,3,4", "line 2: stop must be yes"),
    "NaN": (CLEAN.replace("12", "NaN"), "line 3: 'trolley_m' needs a finite number, not 'NaN'"),
    "overflow": (CLEAN.replace("12", "1e999"), "line 3.*finite"),
    "a huge number": (CLEAN.replace(",12,", ",1e99,"), "waypoint 2: trolley.*ordinary size"),
    "an empty cell": (CLEAN.replace("12", ""), "line 3.*an empty cell"),
    "a short row": (CLEAN + "1,2", "line 4.*'hoist_m'"),
    "a spreadsheet error": (CLEAN.replace("83", "#REF!"), "line 2.*#REF!"),
    "a date": (CLEAN.replace("2.4", "02.04.2024"), "line 2.*02.04.2024"),
    "feet and inches": (CLEAN.replace("12", "12 ft 6 in"), "line 3"),
    "a cell in another unit": (CLEAN.replace("12", "12 ft"), "line 3.*not in the unit"),
    "bare decimal commas": (CLEAN.replace(".", ","), "line 2.*5 values under 3.*semicolons"),
    "thousands or decimals": ("x_mm;y_mm;z_mm\n2.400;0;0", "line 2.*may mean 2.4 or 2400"),
    "mixed decimal marks": (EUROPEAN.replace("4,125", "4.125"), "line 3.*may mean"),
    "an open quote": (f'{HEADER.strip()},note\n1,2,3,"big\n4,5,6,\n', "line 2.*not closed"),
    "a picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    "an old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
    "too many rows": (HEADER + "1,2,3\n" * (MAX_WAYPOINTS + 1), f"limit of {MAX_WAYPOINTS}"),
    "too many columns": (CLEAN + "," * 2000, "limit of 1000"),
    "too long a line": (CLEAN + "1" * 200_000, "line longer than the limit"),
}


def test_the_examples_are_the_lifts_that_the_tests_use():
    assert read_path(EXAMPLES / "reference-lift.csv") == REFERENCE_LIFT
    assert read_path(str(EXAMPLES / "site-lift.csv")) == SITE_LIFT


@pytest.mark.filterwarnings("ignore:.*(passed over|another encoding)")
@pytest.mark.parametrize("form", SAME)
def test_each_way_of_saving_gives_exactly_the_same_path(saved, form):
    assert read_path(saved(SAME[form])) == PATH


@pytest.mark.parametrize("fault", REFUSED)
def test_a_wrong_or_ambiguous_file_is_refused_with_its_name_and_the_cause(saved, fault):
    content, message = REFUSED[fault]
    with pytest.raises(PathError, match=f"file.csv.*{message}"):
        read_path(saved(content))


def test_feet_and_radians_are_converted(saved):
    path = read_path(saved("slew_rad,Trolley [ft],hoist_in\n1.5,100,120"))
    assert path == LiftPath([(1.5, 30.48, 3.048)])


def test_slew_angles_are_taken_literally(saved):
    path = read_path(saved(HEADER + "170,3,3\n-170,3,3\n550,3,3"))
    assert list(path.positions[:, 0]) == [radians(170), radians(-170), radians(550)]


@pytest.mark.parametrize(
    ("given", "short"),
    [
        ((179, -179, -170, 175), (179, 181, 190, 175)),
        ((350, 10, 730), (350, 370, 370)),
        ((-90, 90, -90), (-90, 90, -90)),
    ],
)
def test_unwrapped_slew_takes_the_short_way_and_a_half_turn_keeps_its_own(saved, given, short):
    path = read_path(saved(HEADER + "".join(f"{each},3,3\n" for each in given)), unwrap=True)
    assert list(path.positions[:, 0]) == pytest.approx([radians(each) for each in short])


def test_a_cartesian_path_has_nothing_to_unwrap(saved):
    with pytest.warns(UserWarning, match="no slew angle to unwrap"):
        path = read_path(saved("x_m,y_m,z_m\n9,2,3\n-9,2,3"), unwrap=True)
    assert path == LiftPath([(9, 2, 3), (-9, 2, 3)], cartesian=True)


def test_a_corridor_that_belongs_to_no_leg_is_named(saved):
    with pytest.warns(UserWarning, match="first waypoint's corridor is passed over"):
        read_path(saved(f"corridor_m,{HEADER}0.1,0,3,3\n,9,3,3"))


def test_a_cartesian_path_keeps_its_stops_and_corridors(saved):
    file = saved("X (m),Y (m),Z (m),Stop,corridor_cm\n1,2,3,,\n1,2,9,TRUE,5\n4,5,9,0,150")
    waypoints = [
        Waypoint((1, 2, 3)),
        Waypoint((1, 2, 9), True, 0.05),
        Waypoint((4, 5, 9), False, 1.5),
    ]
    assert read_path(file) == LiftPath(waypoints, cartesian=True)


def test_the_most_waypoints_allowed_are_read(saved):
    assert len(read_path(saved(HEADER + "1,2,3\n" * MAX_WAYPOINTS)).waypoints) == MAX_WAYPOINTS


def test_an_oversized_file_is_refused(saved):
    file = saved(CLEAN)
    with file.open("ab") as stream:
        stream.truncate(65 * 2**20)
    with pytest.raises(PathError, match="limit of 64 MB"):
        read_path(file)


@pytest.mark.parametrize("name", ["absent.csv", ".", "a\0b"])
def test_what_cannot_be_opened_is_named(tmp_path, name):
    with pytest.raises(PathError, match="cannot read"):
        read_path(tmp_path / name)


@pytest.mark.parametrize("cartesian", [False, True])
def test_a_written_path_reads_back(saved, cartesian):
    waypoints = [((-7.1, 12.125, 1e-7), False, None), ((1 / 3, 5_800_000.125, 2.4), True, 1.125)]
    path = LiftPath(waypoints, cartesian=cartesian)
    read = read_path(saved(path_csv(path)))
    assert read.positions == pytest.approx(path.positions, rel=0, abs=1e-11)
    assert [each[1:] for each in read.waypoints] == [each[1:] for each in waypoints]
    assert read.cartesian == cartesian
