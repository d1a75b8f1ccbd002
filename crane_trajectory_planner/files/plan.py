"""A plan's folder: trajectory.csv, plan.json and report.html."""

from __future__ import annotations

import json
import math
import platform
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from crane_trajectory_planner.dynamics.energy import drive_energy
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.crane import crane_data, crane_from
from crane_trajectory_planner.files.document import Entry, list_of, quantities, quantity, record
from crane_trajectory_planner.files.folder import write_files
from crane_trajectory_planner.files.site import site_data, site_from
from crane_trajectory_planner.files.text import MEGABYTE, FileName, decoded, quoted, read_bytes
from crane_trajectory_planner.files.trajectory import read_trajectory, trajectory_csv
from crane_trajectory_planner.files.units import RATIO
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath, Waypoint
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.verification.verdicts import EDITION, verified_plan

FORMAT = 1
MAX_PLAN_BYTES = 64 * MEGABYTE
TRAJECTORY_FILE, REPORT_FILE, PLAN_FILE = "trajectory.csv", "report.html", "plan.json"

_PACKAGES = ("crane_trajectory_planner", "numpy", "scipy", "pymoo", "daqp")
_number = quantity(RATIO)
_OPERATION = record(
    PlannedOperation,
    axis=Entry.text,
    start_time=_number,
    duration=_number,
    effort=_number,
    front=list_of(quantities(RATIO, RATIO)),
)


def write_plan(plan: Plan, directory: FileName, *, report: bool = True) -> None:
    """Write the plan's files, all or none. Without `report`, an older report is removed."""
    write_files(directory, plan_files(plan, report=report))


def plan_files(plan: Plan, *, report: bool) -> dict[str, str | None]:
    """Give the text of each of the plan's files, for `write_files`."""
    page = None
    if report:
        from crane_trajectory_planner.report import plan_report

        page = plan_report(plan)
    return {
        TRAJECTORY_FILE: trajectory_csv(plan.trajectory, plan.verification.swing),
        REPORT_FILE: page,
        PLAN_FILE: json.dumps(_finite(_plan_data(plan)), indent=1) + "\n",
    }


def read_plan(directory: FileName) -> Plan:
    """Read a plan's folder and verify it afresh: the stored verdict is not trusted.

    A plan that fails raises VerificationError, unless it fails only checks that are newer than
    it is. Then its `verification` reports them, and nothing will run it or build on it.
    """
    file = Path(directory, PLAN_FILE)
    text = decoded(read_bytes(file, MAX_PLAN_BYTES), str(file))
    try:
        data = json.loads(text)
        root = Entry.of(data, str(file))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON: {error}") from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        stated = data.get("format") if isinstance(data, dict) else None
        raise root.error(f"its format is {quoted(stated)}, and this version reads format {FORMAT}")
    # Other keys are results, which follow from these.
    parts = root.keys(data, required=("duration", "crane", "path", "options", "operations"))
    trajectory = read_trajectory(Path(directory, TRAJECTORY_FILE))
    if not math.isclose(trajectory.duration, _number(parts["duration"]), abs_tol=1e-6):
        raise root.error(f"{TRAJECTORY_FILE} has another duration, so it is not this plan's")
    return verified_plan(
        crane=crane_from(parts["crane"]),
        path=_path(parts["path"]),
        options=_options(parts["options"], data["options"]),
        trajectory=trajectory,
        operations=list_of(_OPERATION)(parts["operations"]),
        notes=list_of(Entry.text)(parts["notes"]) if "notes" in parts else (),
        stopped_at=_number(parts["stopped_at"]) if "stopped_at" in parts else None,
        given_up=list_of(Entry.text)(parts["given_up"]) if "given_up" in parts else (),
        edition=int(_number(parts["edition"])) if "edition" in parts else 1,
    )


def _plan_data(plan: Plan) -> dict[str, Any]:
    verification, site = plan.verification, plan.options.site
    energy = drive_energy(plan.trajectory, Rig(plan.crane, plan.options.load))
    return {
        "format": FORMAT,
        # A plan that fails is one of an older edition, and must open again as such.
        "edition": EDITION if verification.passed else 1,
        "duration": plan.duration,
        "effort": plan.effort,
        "energy": energy and {"kwh": energy.kwh, "peak_power": energy.peak_power},
        "stopped_at": plan.stopped_at,
        "given_up": plan.given_up,
        "notes": plan.notes,
        "verification": {
            "passed": verification.passed,
            "residual_swing": verification.residual_swing,
            "highest_wind": verification.highest_wind and asdict(verification.highest_wind),
            "checks": [asdict(check) for check in verification.checks],
            "unchecked": verification.unchecked,
        },
        "operations": [asdict(operation) for operation in plan.operations],
        "crane": crane_data(plan.crane),
        "path": {
            "cartesian": plan.path.cartesian,
            "waypoints": [waypoint._asdict() for waypoint in plan.path.waypoints],
        },
        "options": plan.options.by_name() | {"site": site and site_data(site)},
        "versions": {"python": platform.python_version()} | {n: version(n) for n in _PACKAGES},
    }


def version(package: str) -> str | None:
    """Give an installed package's version."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _finite(data: Any) -> Any:
    """Put null for the numbers that JSON lacks."""
    if isinstance(data, dict):
        return {key: _finite(each) for key, each in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(each) for each in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _path(entry: Entry) -> LiftPath:
    keys = ("cartesian", "waypoints")
    given = entry.keys(keys, required=keys)
    waypoints = list_of(_waypoint)(given["waypoints"])
    cartesian = given["cartesian"].flag()
    with entry.blamed():
        return LiftPath(waypoints, cartesian=cartesian)


def _waypoint(entry: Entry) -> Waypoint:
    given = entry.keys(Waypoint._fields, required=("position", "stop"))
    a, b, c = given["position"].quantities(RATIO, RATIO, RATIO)
    corridor = _number(given["corridor"]) if "corridor" in given else None
    return Waypoint((a, b, c), given["stop"].flag(), corridor)


def _options(entry: Entry, values: dict[str, Any]) -> Options:
    given = entry.keys(Options().by_name())
    site = site_from(given["site"]) if "site" in given else None
    with entry.blamed():
        return Options().updated(values | {"site": site})
