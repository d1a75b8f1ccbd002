"""A plan's folder: trajectory.csv, plan.json, report.html and site.npz."""

from __future__ import annotations

import json
import math
import os
import platform
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.energy import drive_energy
from crane_trajectory_planner.dynamics.hook_offset import hook_offset
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.crane import crane_data, crane_from
from crane_trajectory_planner.files.document import Entry, list_of, quantities, quantity, record
from crane_trajectory_planner.files.folder import write_files
from crane_trajectory_planner.files.stored_site import GEOMETRY_FILE, read_stored_site, stored_site
from crane_trajectory_planner.files.text import MEGABYTE, FileName, decoded, quoted, read_bytes
from crane_trajectory_planner.files.trajectory import read_trajectory, trajectory_csv
from crane_trajectory_planner.files.units import RATIO
from crane_trajectory_planner.model.draft import Draft
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath, Waypoint
from crane_trajectory_planner.model.plan import Change, FormerBerth, Plan, PlannedOperation
from crane_trajectory_planner.model.schedule import LiftDetails, SharedParts
from crane_trajectory_planner.model.trajectory import TICK
from crane_trajectory_planner.verification.verdicts import EDITION, verified_plan

#: The version of plan.json's layout. Adding an optional key does not change it.
FORMAT = 1
MAX_PLAN_BYTES = 64 * MEGABYTE
TRAJECTORY_FILE, REPORT_FILE, PLAN_FILE = "trajectory.csv", "report.html", "plan.json"
#: What a route's folder has as well: its path, or the picture of its refusal.
PATH_FILE, PICTURE_FILE = "path.csv", "no-route.png"
#: Every file that a plan's folder may have, with plan.json last.
PLAN_FILES = (TRAJECTORY_FILE, REPORT_FILE, GEOMETRY_FILE, PLAN_FILE)

# The packages whose versions can change a plan, or the damping of its swing.
_PACKAGES = ("crane_trajectory_planner", "numpy", "scipy", "numba", "pymoo", "daqp")
_SCHEDULE_KEYS = (*asdict(LiftDetails()), "inputs", "route_notes")
_number = quantity(RATIO)
_OPERATION = record(
    PlannedOperation,
    axis=Entry.text,
    start_time=_number,
    duration=_number,
    effort=_number,
    front=list_of(quantities(RATIO, RATIO)),
)


def _index(entry: Entry) -> int:
    return int(_number(entry))


_CHANGE = record(
    Change,
    time=_number,
    sets_off=_number,
    waypoint=_index,
    new_obstacles=list_of(_index),
    former_berth=record(
        FormerBerth, centre=quantities(RATIO, RATIO, RATIO), heading=_number, creep_height=_number
    ),
)


def write_plan(plan: Plan, directory: FileName, *, report: bool = True) -> None:
    """Write a plan's folder: trajectory.csv, plan.json and report.html.

    If the site has models, site.npz keeps their triangles. The files are replaced together or not
    at all.

    Args:
        plan: The plan to store.
        directory: The folder, which is created if it is missing.
        report: Whether to write report.html. If not, an older report in the folder is removed.

    Raises:
        InputError: The folder cannot be written.
    """
    write_files(directory, plan_files(plan, details_for(directory), report=report))


def details_for(directory: FileName) -> LiftDetails:
    """Give a lift that has no id the name of its folder."""
    return LiftDetails(Path(os.path.abspath(directory)).name)  # noqa: PTH100 (no link is followed)


def plan_files(
    plan: Plan,
    details: LiftDetails,
    *,
    report: bool,
    sharing: SharedParts | None = None,
    draft: Draft | None = None,
) -> dict[str, str | bytes | None]:
    """Give the content of each of the plan's files for `write_files`, with plan.json last.

    A schedule's plan comes with its `sharing`, and with the `draft` that a rerun may take over.
    """
    site, geometry = stored_site(plan.options.site, sharing) if plan.options.site else (None, None)
    data, page = _plan_data(plan, site), None
    if draft:
        data["schedule"] = asdict(details) | {"inputs": draft.inputs, "route_notes": draft.notes}
    if report:
        from crane_trajectory_planner.report.plan_page import plan_report

        page = plan_report(plan, details, sharing)
    return {
        TRAJECTORY_FILE: trajectory_csv(plan.trajectory, plan.verification.swing),
        REPORT_FILE: page,
        GEOMETRY_FILE: geometry,
        PLAN_FILE: json.dumps(_without_non_finite(data), indent=1) + "\n",
    }


def read_plan(directory: FileName) -> Plan:
    """Read a plan's folder, and verify the plan again. The stored verdict is not trusted.

    A plan that fails only checks that were added after it was stored still opens. Its
    `verification` then reports the failures, and this package refuses to run it or to stop it.

    Args:
        directory: A folder that `write_plan` or `crane-plan` wrote.

    Raises:
        InputError: A file is missing or invalid.
        UnsafeError: The plan fails a check that it passed when it was stored.
    """
    data, root = _document(directory)
    # Unknown keys are allowed. The stored results are not read, because they are computed again.
    parts = root.keys(data, required=("duration", "crane", "path", "options", "operations"))
    trajectory = read_trajectory(Path(directory, TRAJECTORY_FILE))
    if not math.isclose(trajectory.duration, _number(parts["duration"]), abs_tol=TICK):
        raise root.error(f"{TRAJECTORY_FILE} has another duration, so it is not this plan's")
    return verified_plan(
        crane=crane_from(parts["crane"]),
        path=_path(parts["path"]),
        options=_options(parts, data["options"], Path(directory)),
        trajectory=trajectory,
        operations=list_of(_OPERATION)(parts["operations"]),
        notes=list_of(Entry.text)(parts["notes"]) if "notes" in parts else (),
        stopped_at=_number(parts["stopped_at"]) if "stopped_at" in parts else None,
        given_up=list_of(Entry.text)(parts["given_up"]) if "given_up" in parts else (),
        changes=list_of(_CHANGE)(parts["changes"]) if "changes" in parts else (),
        edition=_index(parts["edition"]) if "edition" in parts else 1,
    )


def read_draft(directory: FileName) -> Draft:
    """Read the motion of a schedule's plan without verifying it, or raise InputError."""
    data, root = _document(directory)
    parts = root.keys(data, required=("schedule", "path", "operations"))
    stored = parts["schedule"].keys(_SCHEDULE_KEYS, required=("inputs", "route_notes"))
    return Draft(
        stored["inputs"].text(),
        _path(parts["path"]),
        read_trajectory(Path(directory, TRAJECTORY_FILE)),
        list_of(_OPERATION)(parts["operations"]),
        list_of(Entry.text)(stored["route_notes"]),
    )


def read_revision(directory: FileName) -> str:
    """Read the revision of a schedule's plan, or raise InputError."""
    data, root = _document(directory)
    stored = root.keys(data, required=("schedule",))["schedule"]
    return stored.keys(_SCHEDULE_KEYS, required=("revision",))["revision"].text()


def _document(directory: FileName) -> tuple[dict[str, Any], Entry]:
    """Give the content of a folder's plan.json, both as it is and as an entry."""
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
    return data, root


def _plan_data(plan: Plan, site: dict[str, Any] | None) -> dict[str, Any]:
    verification = plan.verification
    rig = Rig(plan.crane, plan.options.load)
    energy = drive_energy(response_to(plan.trajectory, plan.crane), rig)
    offset = hook_offset(plan.path, rig)
    return {
        "format": FORMAT,
        # Only a plan from the first edition of the checks can fail. It keeps that edition, or it
        # could not be read back.
        "edition": EDITION if verification.passed else 1,
        "duration": plan.duration,
        "effort": plan.effort,
        "energy": energy and {"kwh": energy.kwh, "peak_power": energy.peak_power},
        "hook_offset": offset and asdict(offset),
        "stopped_at": plan.stopped_at,
        "given_up": plan.given_up,
        "changes": [asdict(change) for change in plan.changes],
        "notes": plan.notes,
        "verification": {
            "passed": verification.passed,
            "residual_swing": verification.residual_swing,
            "highest_wind": verification.highest_wind and asdict(verification.highest_wind),
            "dead_band": verification.dead_band and asdict(verification.dead_band),
            "checks": [asdict(check) for check in verification.checks],
            "unchecked": verification.unchecked,
        },
        "operations": [asdict(operation) for operation in plan.operations],
        "crane": crane_data(plan.crane),
        "path": {
            "cartesian": plan.path.cartesian,
            "waypoints": [waypoint._asdict() for waypoint in plan.path.waypoints],
            "in_crane_base": plan.path.in_crane_base,
        },
        "options": plan.options.by_name() | {"site": site},
        "load_footprint": plan.options.load.footprint,
        "versions": {"python": platform.python_version()}
        | {n: _installed_version(n) for n in _PACKAGES},
    }


def _installed_version(package: str) -> str | None:
    """Give a package's version, or None if it is not installed."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _without_non_finite(data: Any) -> Any:
    """Replace infinities and NaN, which JSON cannot hold, with None."""
    if isinstance(data, dict):
        return {key: _without_non_finite(each) for key, each in data.items()}
    if isinstance(data, list | tuple):
        return [_without_non_finite(each) for each in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _path(entry: Entry) -> LiftPath:
    keys = ("cartesian", "waypoints")
    given = entry.keys((*keys, "in_crane_base"), required=keys)
    waypoints = list_of(_waypoint)(given["waypoints"])
    cartesian = given["cartesian"].flag()
    in_crane_base = "in_crane_base" in given and given["in_crane_base"].flag()
    with entry.locating_errors():
        return LiftPath(waypoints, cartesian=cartesian, in_crane_base=in_crane_base)


def _waypoint(entry: Entry) -> Waypoint:
    given = entry.keys(Waypoint._fields, required=("position", "stop"))
    a, b, c = given["position"].quantities(RATIO, RATIO, RATIO)
    corridor = _number(given["corridor"]) if "corridor" in given else None
    return Waypoint((a, b, c), given["stop"].flag(), corridor)


def _options(parts: dict[str, Entry], values: dict[str, Any], directory: Path) -> Options:
    entry = parts["options"]
    given = entry.keys(Options().by_name())
    site = read_stored_site(given["site"], directory) if "site" in given else None
    with entry.locating_errors():
        options = Options().updated(values | {"site": site})
    if "load_footprint" not in parts:
        return options
    footprint = list_of(quantities(RATIO, RATIO))(parts["load_footprint"])
    with parts["load_footprint"].locating_errors():
        return replace(options, load=replace(options.load, footprint=footprint))
