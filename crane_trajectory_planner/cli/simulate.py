"""`crane-plan simulate`: run a stored plan on the simulated crane, without and with damping."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from crane_trajectory_planner.cli.console import (
    DONE,
    aligned_columns,
    print_diagnostic,
    print_lines,
    progress_bar,
)
from crane_trajectory_planner.cli.tables import format_value
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.files.folder import require_writable, write_files
from crane_trajectory_planner.files.plan import PLAN_FILE, REPORT_FILE, TRAJECTORY_FILE
from crane_trajectory_planner.files.trajectory import trajectory_csv
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.simulation import Simulation
from crane_trajectory_planner.report.simulation_page import simulation_report

_SETTINGS = ("rope_error", "wind", "seed", "drive_lag", "sensor_noise", "sensor_delay", "hold")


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
    }
    write_files(arguments.out, files)
    for fault in filter(None, (each.fault for each in runs)):
        print_diagnostic("warning", f"damping faded out: {fault}")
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
        ("axes rest after (s)", "s", plan.duration, [each.trajectory.duration for each in runs]),
        ("residual swing (deg)", "rad", residual, [each.residual_swing for each in runs]),
        ("peak swing (deg)", "rad", None, [each.peak_swing for each in runs]),
        ("RMS swing (deg)", "rad", None, [each.rms_swing for each in runs]),
        ("distance from the target (m)", "m", None, [each.target_error for each in runs]),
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
    return aligned_columns([["", "planned", "without damping", "with damping"], *rows], "<>>>")
