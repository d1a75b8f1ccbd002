"""`crane-plan simulate`: run a stored plan on the simulated crane, without and with damping."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from crane_trajectory_planner.cli.console import (
    DONE,
    aligned_columns,
    print_diagnostic,
    print_lines,
    progress_bar,
)
from crane_trajectory_planner.cli.tables import format_value
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.files.folder import require_writable, write_files
from crane_trajectory_planner.files.logs.simulated import LOG_FILE, simulated_log
from crane_trajectory_planner.files.plan import PLAN_FILE, REPORT_FILE, TRAJECTORY_FILE
from crane_trajectory_planner.files.trajectory import trajectory_csv
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.simulation import Simulation
from crane_trajectory_planner.report.run import Run, flex_in_metres
from crane_trajectory_planner.report.simulation_page import simulation_report
from crane_trajectory_planner.report.wording import MILLIMETRES_PER_METRE, number

_SETTINGS = (
    "rope_error",
    "frequency_error",
    "wind",
    "seed",
    "drive_lag",
    "sensor_noise",
    "sensor_delay",
    "hold",
)


def run(arguments: Namespace) -> int:
    plan = read_plan(arguments.plan)
    require_writable(arguments.out)
    if (arguments.out / PLAN_FILE).exists():
        raise InputError(f"the run would replace the plan in {arguments.out}; choose another --out")
    runs: list[Simulation] = []
    with progress_bar("Simulating") as progress:
        for damping in (False, True):
            progress(len(runs), 2)
            runs.append(simulate(plan, damping=damping, **_settings(arguments)))
    chosen = runs[arguments.damping]
    files = {
        REPORT_FILE: simulation_report(plan, runs) if arguments.report else None,
        TRAJECTORY_FILE: trajectory_csv(chosen.trajectory, chosen.swing),
        LOG_FILE: simulated_log(chosen),
    }
    write_files(arguments.out, files)
    for fault in filter(None, (each.fault for each in runs)):
        print_diagnostic("warning", f"damping faded out: {fault}")
    if plan.options.site and plan.options.site.has_obstacles:
        print_diagnostic("note", "the simulated load is not checked against zones and models")
    which = "with" if arguments.damping else "without"
    print_lines(
        *_comparison(plan, runs), "", f"The run {which} damping is written to {arguments.out}"
    )
    return DONE


def _settings(arguments: Namespace) -> dict[str, Any]:
    """Give the arguments of `simulate` whose flags were given."""
    settings = {name: getattr(arguments, name) for name in _SETTINGS}
    return {name: value for name, value in settings.items() if value is not None}


def _comparison(plan: Plan, runs: list[Simulation]) -> list[str]:
    """Lay out the planned figures beside those of both runs."""
    residual = plan.verification.residual_swing
    figures = [
        ("length of the run (s)", "s", plan.duration, [each.trajectory.duration for each in runs]),
        ("residual swing (deg)", "rad", residual, [each.residual_swing for each in runs]),
        ("peak swing (deg)", "rad", None, [each.peak_swing for each in runs]),
        ("RMS swing (deg)", "rad", None, [each.rms_swing for each in runs]),
        ("trolley from its target (m)", "m", None, [each.target_error for each in runs]),
        ("largest correction (m)", "m", None, [each.max_correction for each in runs]),
    ]
    rows = [
        [
            label,
            *(
                "" if value is None else format_value(value, unit)
                for value in (planned, *simulated)
            ),
        ]
        for label, unit, planned, simulated in figures
    ]
    header = ["", "planned", "without damping", "with damping"]
    return aligned_columns([header, *_flexing_rows(plan, runs), *rows], "<>>>")


def _flexing_rows(plan: Plan, runs: list[Simulation]) -> Iterator[list[str]]:
    """Give what a flexible crane still does at the end, and how far it yields on the way."""
    if (flexibility := plan.crane.flexibility) is None:
        return
    rig, columns = Rig(plan.crane, plan.options.load), []
    everything: list[Run | Simulation] = [Run.planned(plan), *runs]
    for each in everything:
        if each.after_rest and each.flex is not None:
            peaks = abs(flex_in_metres(rig, each.trajectory.position, each.flex)).max(axis=0)
            columns.append([each.after_rest.load, each.after_rest.jib, *peaks])
    limit = f"mm, limit {number(MILLIMETRES_PER_METRE * flexibility.max_residual)}"
    labels = [
        f"residual motion of the load ({limit})",
        f"residual motion of the jib ({limit})",
        "greatest twist at the pivot (mm)",
        "greatest pitch at the pivot (mm)",
        "greatest stretch of the rope (mm)",
    ]
    for label, *metres in zip(labels, *columns, strict=True):
        yield [label, *(f"{MILLIMETRES_PER_METRE * each:.1f}" for each in metres)]
