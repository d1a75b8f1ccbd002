"""`crane-plan compare`: set a crane's log beside the plan that it was sent."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from crane_trajectory_planner.cli.console import (
    DONE,
    aligned_columns,
    headed_list,
    print_diagnostic,
    print_lines,
)
from crane_trajectory_planner.cli.flags import joints_from, with_flags
from crane_trajectory_planner.commissioning import compare
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.files.folder import require_not_among, require_writable, write_files
from crane_trajectory_planner.files.plan import PLAN_FILE, REPORT_FILE
from crane_trajectory_planner.files.spreadsheet import Value, csv_text
from crane_trajectory_planner.model.identification import Comparison
from crane_trajectory_planner.model.values import AXIS_UNITS
from crane_trajectory_planner.report.comparison_page import comparison_report
from crane_trajectory_planner.report.identification import (
    comparison_verdict,
    swing_rows,
    tracking_rows,
)

_TABLE_FILE = "comparison.csv"


def run(arguments: Namespace) -> int:
    out: Path | None = arguments.out
    if out:
        require_writable(out)
        require_not_among(out / _TABLE_FILE, [arguments.log])
        if (out / PLAN_FILE).exists():
            raise InputError(f"the report would replace the plan's in {out}; choose another --out")
    plan = read_plan(arguments.plan)
    comparison = compare(plan, arguments.log, joints=joints_from(arguments))
    if out:
        name = Path(arguments.log).name
        page = comparison_report(plan, comparison, name) if arguments.report else None
        write_files(out, {REPORT_FILE: page, _TABLE_FILE: csv_text(_figures(comparison))})
    for note in comparison.notes:
        print_diagnostic("warning", note)
    print_lines(*_lines(comparison))
    return DONE


def _lines(comparison: Comparison) -> Iterator[str]:
    yield from (f"The lift starts {round(comparison.start, 2) + 0.0:.2f} s into the log.", "")
    yield from aligned_columns(tracking_rows(comparison), "<>>>>>")
    if swing := swing_rows(comparison):
        yield from ("", *aligned_columns(swing, "<>>"))
    causes = [with_flags(each.message) for each in comparison.causes]
    yield from headed_list("Likely causes", causes)
    yield from headed_list("Not compared", comparison.unchecked)
    yield from ("", comparison_verdict(comparison))


def _figures(comparison: Comparison) -> Iterator[list[Value]]:
    """Give the rows of comparison.csv, in SI."""
    yield ["figure", "value", "unit"]
    yield ["start", comparison.start, "s"]
    for each, unit in zip(comparison.axes, AXIS_UNITS, strict=True):
        for name in ("max_error", "rms_error", "final_error"):
            yield [f"{each.axis}_{name}", getattr(each, name), unit]
        yield [f"{each.axis}_delay", each.delay.value if each.delay else None, "s"]
    for name, value in vars(comparison.swing).items() if comparison.swing else ():
        yield [f"swing_{name}", value, "rad"]
