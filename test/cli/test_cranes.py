from pathlib import Path

from crane_trajectory_planner.files.crane import built_in_cranes, read_crane


def test_the_list_has_every_built_in_crane(crane_plan):
    names = [line.split()[0] for line in crane_plan("cranes").out.splitlines()[1:]]
    assert names == list(built_in_cranes())


def test_a_printed_crane_is_a_crane_file(crane_plan):
    Path("mine.yaml").write_text(crane_plan("cranes potain-md-1600").out)
    assert read_crane("mine.yaml") == read_crane("potain-md-1600")


def test_an_unknown_name_suggests_the_nearest(crane_plan):
    result = crane_plan("cranes liebherr-172")
    assert result.status == 2
    assert "did you mean 'liebherr-172-ec-b-8'" in result.err


def test_a_row_gives_the_radii_the_height_and_the_capacities(crane_plan):
    (row,) = (line for line in crane_plan("cranes").out.splitlines() if "potain" in line)
    height = f"{read_crane('potain-md-1600').jib_height:g}"
    assert row.split()[1:] == ["6.5", "to", "70", height, "40", "22.1"]
