from pathlib import Path

import pytest
from days import summary_of, write_day

SCHEDULE = (
    "schedule day.csv --crane liebherr-172-ec-b-8 --optimizer sweep --select fastest --out plans"
)


def test_the_day_is_printed_and_a_refusal_sets_the_exit_status(crane_plan):
    rows = {"id": "=1+1", "description": "@x"}, {"id": "B", "load_mass_kg": ""}
    write_day("day.csv", *rows, {"id": "C", "to_x_m": 50, "load_mass_kg": 7000})
    result = crane_plan(f"{SCHEDULE} --start 07:30 --no-report")
    assert result.status == 3
    assert "The day runs from 07:30:00 to 07:33:" in result.out
    assert "1 planned, 1 bad input, 1 no safe plan" in result.out
    assert "error: B: day.csv, line 3: the weight is missing" in result.err
    assert "the largest radius for this weight" in result.err
    first = summary_of("plans")[0]
    assert (first["id"], first["description"]) == ("'=1+1", "'@x")
    assert Path("plans", first["folder"], "plan.json").exists()
    assert "report.html" not in Path("plans/index.html").read_text()


@pytest.mark.parametrize(("flags", "message"), [("--start 25:00", "time of day"), ("", "day.csv")])
def test_bad_input_writes_nothing(crane_plan, flags, message):
    result = crane_plan(f"{SCHEDULE} {flags}")
    assert (result.status, message in result.err) == (2, True)
    assert not Path("plans").exists()
