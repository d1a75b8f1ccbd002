"""The words and figures of a plan, as rows for the templates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.hook_offset import hook_offset
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import OPTION_SPECS
from crane_trajectory_planner.model.plan import Check, Plan, PlannedOperation
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import AXES, TROLLEY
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


def offset_rows(plan: Plan, rig: Rig) -> Iterator[Row]:
    """Give how much lower and further out the hook hangs than the joints alone put it."""
    if offset := hook_offset(plan.path, rig):
        for name, each in (
            ("at the path's start", offset.start),
            ("at the path's end", offset.end),
            ("at most", offset.greatest),
        ):
            yield name, f"{each.lower:.3f} m", f"{each.further_out:.3f} m"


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
    yield from _flexibility_rows(crane)
    yield from drive_rows(crane)


def drive_rows(crane: Crane) -> Iterator[Row]:
    """Give the dead time, the lag and the least speed of each drive that states any."""
    for name, axis, unit in zip(AXES, crane.axes, joint_units(kinematics_of(crane)), strict=True):
        figures = [
            ("dead time", axis.dead_time, "s"),
            ("lag", axis.lag, "s"),
            ("least speed", axis.min_speed, f"{unit}/s"),
        ]
        if stated := [f"{noun} {quantity(value, of)}" for noun, value, of in figures if value]:
            yield f"{sentence(name)} drive", ", ".join(stated)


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


def _flexibility_rows(crane: Crane) -> Iterator[Row]:
    if (flexibility := crane.flexibility) is None:
        return

    def damping(ratio: float) -> str:
        return f"damping {quantity(100 * ratio, '%')}"

    if twist := flexibility.twist:
        inertia = f"inertia {quantity(crane.twist_inertia / 1000, 't m^2')}"
        yield "Twist", f"{quantity(twist.frequency, 'Hz')}, {damping(twist.damping)}, {inertia}"
    if pitch := flexibility.pitch:
        mode = f"{quantity(pitch.frequency, 'Hz')}, {damping(pitch.damping)}"
        stiffness = f"stiffness {number(pitch.stiffness / 1000)} kN m/rad"
        yield "Pitch", f"{mode}, {stiffness}, pivot depth {quantity(pitch.pivot_depth, 'm')}"
    if rope := flexibility.rope:
        yield "Rope", f"stiffness {quantity(rope.stiffness / 1000, 'kN')}, {damping(rope.damping)}"
    if flexibility.tolerance:
        yield "Frequency tolerance", quantity(100 * flexibility.tolerance, "%")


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
    response = response_to(plan.trajectory, plan.crane)
    joints = response(np.array([operation.start_time, operation.end_time]))
    for (start, end), unit in zip(joints.T, joint_units(kinematics_of(plan.crane)), strict=True):
        first, last = quantity(start, unit), quantity(end, unit)
        yield first if first == last else f"{first} → {last}"
