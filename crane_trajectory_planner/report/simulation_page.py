"""The page that sets a plan beside its runs on the simulated crane."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.simulation import Simulation
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report import charts, tables
from crane_trajectory_planner.report.flexing import after_rest_charts, flex_charts
from crane_trajectory_planner.report.histories import Histories
from crane_trajectory_planner.report.page import render_page
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.scene import Scene
from crane_trajectory_planner.report.wording import millimetres, quantity, seconds

_NOT_APPLICABLE = "\N{EN DASH}"
# A plan may use all of a swing limit, so a run is flagged only beyond this multiple of it.
_WARNING_SHARE = 1.01


def simulation_report(plan: Plan, simulations: Sequence[Simulation]) -> str:
    """Give one HTML page, to be stored as UTF-8, for runs with or without damping, or both."""
    rig = Rig(plan.crane, plan.options.load)
    ordered = sorted(simulations, key=lambda simulation: simulation.damping)
    simulated = list(_runs(ordered))
    runs = [replace(Run.planned(plan), color=charts.INK, dash="dot"), *simulated]
    histories = Histories(plan, rig, runs)
    offsets = [_distance_from_plan(plan, run) for run in runs]
    return render_page(
        "simulation.html.j2",
        plan=plan,
        crane_name=plan.crane.name,
        residuals=[
            (run.name, _residual(simulation))
            for run, simulation in zip(simulated, ordered, strict=True)
        ],
        warnings=list(_warnings(plan, simulated, ordered)),
        results=list(_result_rows(plan, runs, ordered)),
        settings=list(_setting_rows(plan, ordered)),
        scene=Scene(plan, Route.of(plan, rig), runs),
        histories=histories,
        from_plan=histories.compared(
            "Trolley from its planned place", "Distance", "m", offsets, []
        ),
        flex=flex_charts(histories),
        after_rest=after_rest_charts(histories),
        crane=list(tables.crane_rows(plan, rig)),
        options=list(tables.option_rows(plan)),
    )


def _runs(simulations: Sequence[Simulation]) -> Iterator[Run]:
    kinds = [
        (False, "Without damping", (charts.ORANGE, charts.GREY)),
        (True, "With damping", (charts.BLUE, charts.GREEN, charts.SKY)),
    ]
    for damping, name, colors in kinds:
        alike = [each for each in simulations if each.damping == damping]
        for count, (each, color) in enumerate(zip(alike, cycle(colors)), start=1):
            label = f"{name} ({count})" if len(alike) > 1 else name
            states = each.trajectory, each.swing, each.load_position
            yield Run(
                label,
                *states,
                color,
                rope_error=each.rope_error,
                flex=each.flex,
                after_rest=each.after_rest,
            )


def _residual(simulation: Simulation) -> str:
    if left := simulation.after_rest:
        return f"{millimetres(left.load)} / {millimetres(left.jib)}"
    return quantity(simulation.residual_swing, "rad")


def _distance_from_plan(plan: Plan, run: Run) -> Array:
    pivot = kinematics_of(plan.crane).pivot
    planned = pivot(response_to(plan.trajectory, plan.crane)(run.trajectory.time))
    return np.asarray(np.linalg.norm(pivot(run.trajectory.position) - planned, axis=1))


def _warnings(plan: Plan, runs: Sequence[Run], simulations: Sequence[Simulation]) -> Iterator[str]:
    limits = {"radial": plan.crane.swing.max_radial, "tangential": plan.crane.swing.max_tangential}
    for run, simulation in zip(runs, simulations, strict=True):
        if simulation.fault:
            yield f"{run.name}, the correction faded out: {simulation.fault}"
        for (name, limit), peak in zip(limits.items(), np.abs(run.swing).max(axis=0), strict=True):
            if peak > _WARNING_SHARE * limit:
                reached, allowed = quantity(peak, "rad"), quantity(limit, "rad")
                yield f"{run.name}, the {name} swing reaches {reached}; its limit is {allowed}"


def _result_rows(
    plan: Plan, runs: Sequence[Run], simulations: Sequence[Simulation]
) -> Iterator[tables.Row]:
    def row(
        name: str, unit: str, planned: float | None, of: Callable[[Simulation], float | None]
    ) -> tables.Row:
        values = [planned, *map(of, simulations)]
        return name, *(_NOT_APPLICABLE if each is None else quantity(each, unit) for each in values)

    found = plan.verification
    peak = float(np.linalg.norm(found.swing, axis=1).max())
    durations = [plan.duration, *(each.trajectory.duration for each in simulations)]
    if flexibility := plan.crane.flexibility:
        limit = millimetres(flexibility.max_residual)
        left = [(each.load, each.jib) for run in runs if (each := run.after_rest)]
        for part, distances in zip(("load", "jib"), zip(*left, strict=True), strict=True):
            name = f"Residual motion of the {part} (the plan's limit is {limit})"
            yield name, *map(millimetres, distances)
    yield row("Residual swing", "rad", found.residual_swing, lambda each: each.residual_swing)
    yield row("Peak swing", "rad", peak, lambda each: each.peak_swing)
    yield row("RMS swing", "rad", None, lambda each: each.rms_swing)
    yield "Length of the run", *map(seconds, durations)
    yield row("Trolley from its target", "m", None, lambda each: each.target_error)
    yield row(
        "Largest correction", "m", None, lambda each: each.max_correction if each.damping else None
    )
    yield row(
        "Length error, as estimated", "%", None, lambda each: _percent(each.estimated_rope_error)
    )


def _setting_rows(plan: Plan, simulations: Sequence[Simulation]) -> Iterator[tables.Row]:
    settings: dict[str, Callable[[Simulation], str]] = {
        "Length error": lambda each: quantity(100 * each.rope_error, "%"),
        "Frequency error": lambda each: quantity(100 * each.frequency_error, "%"),
        "Mean wind": lambda each: quantity(each.wind, "m/s"),
        "Drive lag": lambda each: quantity(each.drive_lag, "s"),
        "Sensor noise": lambda each: quantity(each.sensor_noise, "rad"),
        "Sensor delay": lambda each: quantity(each.sensor_delay, "s"),
        "Held at the target": lambda each: quantity(each.hold, "s"),
        "Seed": lambda each: str(each.seed),
    }
    if not plan.crane.flexibility:
        del settings["Frequency error"]
    for name, text in settings.items():
        yield name, " / ".join(dict.fromkeys(map(text, simulations)))


def _percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction
