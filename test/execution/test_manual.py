"""The manual's state diagram and fault table are those that the executor runs on."""

import re
from pathlib import Path

from crane_trajectory_planner.execution.faults import REACTIONS, Fault, Response
from crane_trajectory_planner.execution.states import TRANSITIONS, State

MANUAL = (Path(__file__).parents[2] / "docs" / "ros.md").read_text()
RESPONSES = {
    Response.VERIFIED_STOP: "Verified stop",
    Response.RAMP: "Ramp",
    Response.REROUTE: "New route",
    Response.WARN: "Warning",
}


def rows_under(heading):
    """Give the cells of the table whose first column has this heading."""
    lines = MANUAL.split(f"\n| {heading} |")[1].split("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_the_table_gives_each_faults_reaction_code_and_latch():
    expected = []
    for fault in Fault:
        response, code, latches = REACTIONS[fault]
        outcome = "That of the cause" if code is None else f"`{code.name}` {code.value}"
        latch = "Yes" if latches else "If the cause does" if code is None else "No"
        expected.append([f"`{fault.name}`", RESPONSES[response], outcome, latch])
    assert [[name, *reaction] for name, _, *reaction in rows_under("Fault")] == expected


def test_the_diagram_has_each_state_and_each_transition():
    assert [row[0] for row in rows_under("State")] == [f"`{state.name}`" for state in State]
    transitions = {(old.name, new.name) for old in State for new in TRANSITIONS[old].values()}
    assert set(re.findall(r"^    (\w+) --> (\w+)", MANUAL, re.MULTILINE)) == transitions
