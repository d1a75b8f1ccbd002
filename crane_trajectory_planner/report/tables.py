"""The words and figures of a plan, as rows for the templates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.hook_offset import hook_offset
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import OPTION_SPECS, Options
from crane_trajectory_planner.model.plan import Check, Plan, PlannedOperation
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import AXES, TROLLEY, listed
from crane_trajectory_planner.report.wording import (
    coordinates,
    joint_units,
    number,
    quantity,
    seconds,
    sentence,
)

Row = tuple[str, ...]

_ALWAYS_SHOWN = ("profile", "optimizer", "select")
_SHOWN_WITH_THE_CRANE = ("load_mass", "hook_mass", "sling_length", "load_size")
# These bear on every load with a size, and on no other.
_FOR_A_SIZED_LOAD = ("from_heading", "to_heading", "landing_speed", "landing_height")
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
    if rig.load.size:
        yield "Load size", load_size(rig.load.size)
    if rig.hook_mass:
        yield "Hook block", quantity(rig.hook_mass, "kg")
    if crane.load_chart:
        counted = "counts as load" if crane.load_chart.includes_hook else "is allowed for"
        yield "Load chart", f"the hook block {counted}"
    if rig.load.sling_length:
        yield "Slings", quantity(rig.load.sling_length, "m")
    if crane.pendulum_offset:
        yield "Pendulum offset", quantity(crane.pendulum_offset, "m")
    yield "Model", "single pendulum" if pendulum.mass_ratio is None else "double pendulum"
    yield from _flexibility_rows(crane)
    yield from drive_rows(crane)


def load_size(size: Sequence[float]) -> str:
    """Write a box's length, width and height."""
    return " \N{MULTIPLICATION SIGN} ".join(map(number, size)) + " m"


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
    given_in = "x, y and z" if plan.path.cartesian else "slew, trolley and hoist"
    yield "Waypoints", f"{len(plan.path.waypoints):,}, in {given_in}"
    for name, value in plan.options.by_name().items():
        if isinstance(value, Site):
            yield from _site_rows(value, is_load_sized=bool(plan.options.load.size))
        elif _is_shown(name, value, plan.options):
            yield sentence(name.replace("_", " ")), _option_text(value, OPTION_SPECS[name].unit)


def _is_shown(name: str, value: object, options: Options) -> bool:
    if name in _SHOWN_WITH_THE_CRANE or (name == "select" and options.within):
        return False
    if name in _FOR_A_SIZED_LOAD:
        return bool(options.load.size and (name != "landing_speed" or options.landing_height))
    return value != OPTION_SPECS[name].default or name in _ALWAYS_SHOWN


def _site_rows(site: Site, *, is_load_sized: bool) -> Iterator[Row]:
    margins = f"clearance {quantity(site.clearance, 'm')}"
    if not is_load_sized:
        margins += f", load radius {quantity(site.load_radius, 'm')}"
    yield "Site", f"{listed([zone.name for zone in site.zones]) or 'no zones'}; {margins}"
    if site.models:
        triangles = sum(len(model.faces) for model in site.models)
        names = listed([model.name for model in site.models])
        yield "Models", f"{names}; {triangles:,} triangles"
    if (pose := site.crane_pose) != Pose():
        yaw = quantity(pose.yaw, "rad")
        yield "Crane pose", f"mast at {coordinates(pose.position)}, slew 0 at {yaw} from site x"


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
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(map(quantity, value, _SWING_UNITS))
    return quantity(value, unit) if isinstance(value, float) else str(value)


def _joint_changes(plan: Plan, operation: PlannedOperation) -> Iterator[str]:
    response = response_to(plan.trajectory, plan.crane)
    joints = response(np.array([operation.start_time, operation.end_time]))
    for (start, end), unit in zip(joints.T, joint_units(kinematics_of(plan.crane)), strict=True):
        first, last = quantity(start, unit), quantity(end, unit)
        yield first if first == last else f"{first} → {last}"
