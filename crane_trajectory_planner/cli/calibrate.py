"""`crane-plan calibrate`: fit a crane to its logs, and write the new crane file."""

from __future__ import annotations

import math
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
from crane_trajectory_planner.cli.flags import joints_from, options_from
from crane_trajectory_planner.commissioning import calibrate
from crane_trajectory_planner.files.calibrated_crane import calibrated_yaml
from crane_trajectory_planner.files.crane import crane_file, crane_from
from crane_trajectory_planner.files.folder import require_not_among, require_writable, write_files
from crane_trajectory_planner.files.logs.bags import BAG_METADATA
from crane_trajectory_planner.files.yaml_file import read_yaml
from crane_trajectory_planner.identification.calibration import LENGTH
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.identification import Calibration
from crane_trajectory_planner.model.values import listed
from crane_trajectory_planner.report.identification import estimate_rows, fit_rows
from crane_trajectory_planner.report.wording import number


def run(arguments: Namespace) -> int:
    source, out = crane_file(arguments.crane), arguments.out
    document, options = read_yaml(source), options_from(arguments)
    crane = crane_from(document)
    # A bag's file may be named alone, and the rest of that bag is an input all the same.
    bags = [f for each in arguments.logs if ((f := Path(each).parent) / BAG_METADATA).exists()]
    require_not_among(out, [source, *arguments.logs, *bags])
    require_writable(out.parent)
    calibration = calibrate(arguments.logs, crane, options, joints=joints_from(arguments))
    lines = list(_lines(calibration, crane))
    logs = listed(arguments.logs)
    heading = f"{Path(source).name}, calibrated on {logs}. Any comments are in that file."
    comments = [heading, "", *lines, *headed_list("Warnings", calibration.notes), ""]
    write_files(out.parent, {out.name: calibrated_yaml(document, calibration.crane, comments)})
    for note in calibration.notes:
        print_diagnostic("warning", note)
    print_lines(*lines, "", f"The calibrated crane is written to {out}")
    return DONE


def _lines(calibration: Calibration, original: Crane) -> Iterator[str]:
    yield from aligned_columns(estimate_rows(calibration), "<>>><")
    yield from ("", *aligned_columns(fit_rows(calibration), "<>>><"), "")
    old, new = original.flexibility, calibration.crane.flexibility
    if old and new and old.tolerance != new.tolerance:
        now, before = (number(100 * each.tolerance) for each in (new, old))
        yield f"flexibility.tolerance is now {now}%, and was {before}%."
    for each in calibration.estimates:
        if each.name.startswith(LENGTH):
            share = math.ceil(1000 * each.uncertainty / each.value) / 10
            yield f"A --rope-tolerance of {share:g}% covers the pendulum's length."
    yield from headed_list("Not identified, and left as it was", calibration.unchanged)
