"""The manual's tables and examples agree with the code."""

import re
from inspect import signature
from math import degrees
from pathlib import Path

import pytest

from crane_trajectory_planner.cli.flags import description, flag
from crane_trajectory_planner.cli.parser import parse
from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.files import read_crane, read_path, read_site
from crane_trajectory_planner.files.crane import built_in_cranes
from crane_trajectory_planner.files.loads import read_loads
from crane_trajectory_planner.files.schedule import read_schedule
from crane_trajectory_planner.model.options import OPTION_SPECS, Options

DOCS = Path(__file__).parents[2] / "docs"


def section(page, title):
    return (DOCS / page).read_text(encoding="utf-8").split(f"\n## {title}\n")[1].split("\n## ")[0]


def rows(text):
    lines = (line.split("|")[1:-1] for line in text.splitlines() if line.startswith("| `"))
    return [[cell.strip().replace("`", "") for cell in line] for line in lines]


def example(page, title):
    Path("example").write_text(re.search(r"```\w+\n(.*?)```", section(page, title), re.DOTALL)[1])
    return "example"


def test_the_table_of_options_is_the_declaration():
    table = rows(section("cli.md", "Options"))
    assert [row[0] for row in table] == [flag(name) for name in OPTION_SPECS]
    for (_, value, default, meaning), spec in zip(table, OPTION_SPECS.values(), strict=True):
        assert (default or "None", meaning) == (str(spec.default), description(spec))
        assert not spec.choices or value == ", ".join(spec.choices)


def test_the_defaults_of_simulate_are_the_function_s():
    defaults = {flag(name): each.default for name, each in signature(simulate).parameters.items()}
    defaults["--sensor-noise"] = degrees(defaults["--sensor-noise"])
    for name, default, _ in rows(section("cli.md", "simulate")):
        assert defaults[name] is None or float(default) == pytest.approx(defaults[name])


def test_every_command_line_shown_parses():
    text = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("cli.md", "cranes.md"))
    lines = re.findall(r"^crane-plan ([^>\n]*)", text, re.MULTILINE)
    assert len({parse(line.split()).module for line in lines}) == 11


def test_the_built_in_cranes_are_listed():
    assert {row[0] for row in rows(section("cranes.md", "Built-in cranes"))} == {*built_in_cranes()}


def test_the_files_shown_are_read():
    assert read_crane(example("cranes.md", "Crane files")).name == "north-tower"
    assert read_path(example("files.md", "Paths")).waypoints[1][1:] == (True, 0.1)
    assert len(read_site(example("files.md", "Sites")).zones) == 5
    assert read_loads(example("files.md", "Loads"), Options())["monday-1.csv"].load.area == 4
    (row,) = read_schedule(example("schedules.md", "The spreadsheet"), Options())
    assert row.task.options.load.mass == 2160
