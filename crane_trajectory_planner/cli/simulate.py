"""crane-plan simulate."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from crane_trajectory_planner.cli.console import DONE, columns, complain, progress_bar, say
from crane_trajectory_planner.cli.tables import shown
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.files.folder import require_writable, write_files
from crane_trajectory_planner.files.plan import PLAN_FILE, REPORT_FILE, TRAJECTORY_FILE
from crane_trajectory_planner.files.trajectory import trajectory_csv
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.simulation import Simulation
from crane_trajectory_planner.report import simulation_report

_SETTINGS = ("rope_error", "wind", "seed", "drive_lag", "sensor_noise", "sensor_delay", "hold")


def run(given: Namespace) -> int:
    plan = read_plan(given.plan)
    require_writable(given.out)
    if (given.out / PLAN_FILE).exists():
        raise InputError(f"the run would replace the plan in {given.out}; choose another --out")
    runs: list[Simulation] = []
    with progress_bar("Simulating") as progress:
        for damping in (False, True):
            progress(len(runs), 2)
            runs.append(simulate(plan, damping=damping, **_settings(given)))
    chosen = runs[given.damping]
    files = {
        REPORT_FILE: simulation_report(plan, runs) if given.report else None,
        TRAJECTORY_FILE: trajectory_csv(chosen.trajectory, chosen.swing),
    }
    write_files(given.out, files)
    for fault in filter(None, (each.fault for each in runs)):
        complain("warning", f"damping faded out: {fault}")
    which = "with" if given.damping else "without"
    say(*_comparison(plan, runs), "", f"The run {which} damping is written to {given.out}")
    return DONE


def _settings(given: Namespace) -> dict[str, Any]:
    settings = {name: getattr(given, name) for name in _SETTINGS}
    return {name: value for name, value in settings.items() if value is not None}


def _comparison(plan: Plan, runs: list[Simulation]) -> list[str]:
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
        [label, *("" if value is None else shown(value, unit) for value in (planned, *simulated))]
        for label, unit, planned, simulated in figures
    ]
    return columns([["", "planned", "without damping", "with damping"], *rows], "<>>>")
