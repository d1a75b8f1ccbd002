"""The paper's result figures, redrawn."""

from __future__ import annotations

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, SLEW
from crane_trajectory_planner.report.charts import BLUE, GREY, INK, ORANGE, VERMILION
from crane_trajectory_planner.study import published
from crane_trajectory_planner.study.comparison import Comparison
from crane_trajectory_planner.study.history import History

_MARKERS = {"nsga2": (ORANGE, "o"), "gde3": (BLUE, "+")}
_OURS = "ours: the planner's bezier profile"
_LEGEND_HEIGHT = 0.35  # Inches, for one row of entries.


def draw(comparisons: Sequence[Comparison], printed: History, ours: Plan) -> dict[str, bytes]:
    """Give each figure's file name and its PNG."""
    figures = {
        "fronts": _fronts(comparisons),
        **{name: _axis(axis, printed, ours) for axis, name in enumerate(AXES)},
        "swing": _swing(printed, ours),
    }
    return {f"{name}.png": _png(figure) for name, figure in figures.items()}


def _fronts(comparisons: Sequence[Comparison]) -> Figure:
    figure = Figure(figsize=(12, 4.4), layout="constrained")
    panels = dict(zip(published.COMPARED, figure.subplots(1, 3), strict=True))
    for each in comparisons:
        panel, (color, marker) = panels[each.axis], _MARKERS[each.optimizer]
        name = published.OPTIMIZERS[each.optimizer]
        points = each.front.durations, each.front.efforts
        panel.plot(*points, marker, color=color, markersize=4, fillstyle="none", label=name)
    for axis, panel in panels.items():
        paper = published.RESULTS[axis, "gde3"]
        times = paper.least_time, paper.chosen_time, paper.most_time
        efforts = paper.most_effort, paper.chosen_effort, paper.least_effort
        label = "the paper's two ends and chosen point"
        panel.plot(times, efforts, "s", color=INK, markersize=10, fillstyle="none", label=label)
        panel.set(title=axis.capitalize(), xlabel="Duration (s)", ylabel="Effort")
    return _finished(figure, "Time-effort fronts of the printed formulas")


def _axis(axis: int, printed: History, ours: Plan) -> Figure:
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    limits = ours.crane.axes[axis]
    unit, scale = ("deg", np.degrees(1.0)) if axis == SLEW else ("m", 1.0)
    labels = f"Position ({unit})", f"Velocity ({unit}/s)", f"Acceleration ({unit}/s²)"
    bounds = None, limits.max_speed, limits.max_acceleration
    time = ours.trajectory.time
    for order, panel in enumerate(figure.subplots(3, 1, sharex=True)):
        values = scale * printed.axes[order, :, axis]
        panel.plot(printed.time, values, color=ORANGE, label="printed formulas, published times")
        panel.plot(time, scale * ours.trajectory(time, order)[:, axis], color=BLUE, label=_OURS)
        if bound := bounds[order]:
            _limit_lines(panel, scale * bound)
        panel.set_ylabel(labels[order])
    figure.axes[-1].set_xlabel("Time (s)")
    return _finished(figure, f"The nine-operation lift: {AXES[axis]}")


def _swing(printed: History, ours: Plan) -> Figure:
    figure = Figure(figsize=(12, 7), layout="constrained")
    panels = figure.subplots(2, 2, sharex="col")
    for index, (name, bound) in enumerate(_swing_limits(ours.crane).items()):
        left, right = panels[index]
        claimed, true = np.degrees([printed.claimed_swing[:, index], printed.true_swing[:, index]])
        left.plot(printed.time, true, color=INK, linewidth=1, label="printed motion, true pendulum")
        left.plot(printed.time, claimed, color=ORANGE, label="printed swing formulas")
        swing = np.degrees(ours.verification.swing[:, index])
        right.plot(ours.trajectory.time, swing, color=BLUE, label=f"{_OURS}, true pendulum")
        for panel in (left, right):
            _limit_lines(panel, np.degrees(bound))
            panel.set_ylabel(f"{name} swing (deg)")
    for top, bottom, title in zip(*panels, ("As published", "Ours"), strict=True):
        top.set_title(title)
        bottom.set_xlabel("Time (s)")
    return _finished(figure, "The nine-operation lift: swing")


def _swing_limits(crane: Crane) -> dict[str, float]:
    return {"Radial": crane.swing.max_radial, "Tangential": crane.swing.max_tangential}


def _limit_lines(panel: Axes, bound: float) -> None:
    for level in (-bound, bound):
        panel.axhline(level, color=VERMILION, linestyle="--", linewidth=1, label="limit")


def _finished(figure: Figure, title: str) -> Figure:
    lines = {line.get_label(): line for panel in figure.axes for line in panel.lines}
    for panel in figure.axes:
        panel.grid(color=GREY, alpha=0.2)
    figure.suptitle(title)
    # The layout makes room for a legend only from matplotlib 3.7, and Ubuntu 24.04 has 3.6.
    strip = _LEGEND_HEIGHT / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))
    figure.legend(handles=list(lines.values()), loc="lower center", ncols=4, frameon=False)
    return figure


def _png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    return stream.getvalue()
