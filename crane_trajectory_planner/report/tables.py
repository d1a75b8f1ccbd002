"""The words and figures of a plan, as rows for the templates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.options import OPTION_SPECS
from crane_trajectory_planner.model.plan import Check, Plan, PlannedOperation
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import TROLLEY
from crane_trajectory_planner.report.wording import joint_units, number, quantity, seconds, sentence

Row = tuple[str, ...]

_ALWAYS_SHOWN = ("profile", "optimizer", "select")
_SHOWN_WITH_THE_CRANE = ("load_mass", "hook_mass", "sling_length")
# A site may have thousands of zones. Those after this many are only counted.
_ZONES_NAMED = 12
_SWING_UNITS = ("rad", "rad", "rad/s", "rad/s")


@dataclass(frozen=True)
class CheckRow:
    """One check in words. `share` is how much of the limit it uses, where that has a meaning."""

    name: str
    value: str
    limit: str
    time: str
    share: float | None
    passed: bool

    @classmethod
    def of(cls, check: Check) -> CheckRow:
        """Put a check into words."""
        # The end of a range is a position, so a share of it would depend on where zero lies.
        is_position = check.at_least or check.name.endswith(" maximum")
        return cls(
            sentence(check.name),
            quantity(check.value, check.unit),
            f"{'≥' if check.at_least else '≤'} {quantity(check.limit, check.unit)}",
            seconds(check.time),
            None if is_position or check.limit <= 0 else max(0.0, check.value / check.limit),
            check.passed,
        )


def joint_headings(rig: Rig) -> list[str]:
    """Name the joints' columns of `operation_rows`."""
    is_angle = rig.kinematics.revolute[TROLLEY]
    return ["Slew", "Jib angle" if is_angle else "Trolley radius", "Rope length"]


def operation_rows(plan: Plan) -> Iterator[Row]:
    """Give each operation's number, axis, times, effort, and where it leaves the axes."""
    for count, operation in enumerate(plan.operations, start=1):
        times = seconds(operation.start_time), seconds(operation.duration)
        yield (
            str(count),
            operation.axis,
            *times,
            number(operation.effort),
            *_joint_changes(plan, operation),
        )


def crane_rows(plan: Plan, rig: Rig) -> Iterator[Row]:
    """Give what a reader must know of the crane and of what hangs from it."""
    crane, pendulum = plan.crane, rig.pendulum
    yield "Crane", crane.name
    yield "Source", crane.source or "not stated"
    yield "Jib height", quantity(crane.jib_height, "m")
    yield "Load", "mass not stated" if rig.load.mass is None else quantity(rig.load.mass, "kg")
    if rig.hook_mass:
        yield "Hook block", quantity(rig.hook_mass, "kg")
    if crane.load_chart:
        counted = "counts as load" if crane.load_chart.includes_hook else "is allowed for"
        yield "Load chart", f"the hook block {counted}"
    if rig.load.sling_length:
        yield "Slings", quantity(rig.load.sling_length, "m")
    yield "Model", "single pendulum" if pendulum.mass_ratio is None else "double pendulum"


def option_rows(plan: Plan) -> Iterator[Row]:
    """Give the path, the options that are always shown, and every other that was set."""
    coordinates = "x, y and z" if plan.path.cartesian else "slew, trolley and hoist"
    yield "Waypoints", f"{len(plan.path.waypoints):,}, in {coordinates}"
    for name, value in plan.options.by_name().items():
        spec = OPTION_SPECS[name]
        if name in _SHOWN_WITH_THE_CRANE or (name == "select" and plan.options.within):
            continue
        if value != spec.default or name in _ALWAYS_SHOWN:
            yield sentence(name.replace("_", " ")), _option_text(value, spec.unit)


def _option_text(value: object, unit: str) -> str:
    if isinstance(value, Site):
        names = ", ".join(zone.name for zone in value.zones[:_ZONES_NAMED]) or "no zones"
        if len(value.zones) > _ZONES_NAMED:
            names += f" and {len(value.zones) - _ZONES_NAMED:,} more"
        clearance, radius = quantity(value.clearance, "m"), quantity(value.load_radius, "m")
        return f"{names}; clearance {clearance}, load radius {radius}"
    if isinstance(value, tuple):
        return ", ".join(map(quantity, value, _SWING_UNITS))
    return quantity(value, unit) if isinstance(value, float) else str(value)


def _joint_changes(plan: Plan, operation: PlannedOperation) -> Iterator[str]:
    joints = plan.trajectory(np.array([operation.start_time, operation.end_time]))
    for (start, end), unit in zip(joints.T, joint_units(kinematics_of(plan.crane)), strict=True):
        first, last = quantity(start, unit), quantity(end, unit)
        yield first if first == last else f"{first} → {last}"
