"""Charts against time: the axes and the swing, with their limits and the plan's operations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import Kinematics, horizontal, kinematics_of
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart, Trace
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.wording import shown_scale, shown_unit

_POSITION_NAMES = ("Angle", "Radius", "Rope length")
# More bands than this would be thinner than the lines on them.
_MOST_BANDS = 40
_SHORTEST_SPAN = 1.0


@dataclass(frozen=True)
class Histories:
    """Draws runs of one plan on a common time axis."""

    plan: Plan
    rig: Rig
    runs: Sequence[Run]

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last time on the axis."""
        return 0.0, max(_SHORTEST_SPAN, *(run.trajectory.duration for run in self.runs))

    def axes(self) -> list[Chart]:
        """Chart position, then speed, then acceleration, of each axis."""
        rig = self.rig
        rows = [
            ("position", "position", "", rig.joint_range),
            ("velocity", "speed", "/s", np.outer([-1, 1], rig.max_speed)),
            ("acceleration", "acceleration", "/s^2", np.outer([-1, 1], rig.max_acceleration)),
        ]
        return [
            self.compared(
                f"{name.capitalize()} {noun}",
                noun.capitalize() if per_time else _POSITION_NAMES[index],
                AXIS_UNITS[index] + per_time,
                [getattr(run.trajectory, field)[:, index] for run in self.runs],
                limits[:, index].tolist(),
            )
            for field, noun, per_time, limits in rows
            for index, name in enumerate(AXES)
        ]

    def swing(self) -> list[Chart]:
        """Chart both angles of the rope, and the load's distance from below the trolley."""
        limits = self.plan.crane.swing
        angles = [
            self.compared(title, label, "rad", [r.swing[:, i] for r in self.runs], [-most, most])
            for i, (title, label, most) in enumerate(
                [
                    ("Radial swing", "Outwards", limits.max_radial),
                    ("Tangential swing", "Towards more slew", limits.max_tangential),
                ]
            )
        ]
        deflections = [_deflection(run, kinematics_of(self.plan.crane)) for run in self.runs]
        most = [limits.max_deflection] if limits.max_deflection else []
        return [*angles, self.compared("Load deflection", "Distance", "m", deflections, most)]

    def compared(
        self, title: str, label: str, unit: str, values: Sequence[Array], limits: Sequence[float]
    ) -> Chart:
        """Chart one SI quantity, given at the samples of each run, between its limits."""
        scale = shown_scale(unit)
        lines = [
            charts.history(run.trajectory.time, scale * each, run.name, run.color, dash=run.dash)
            for run, each in zip(self.runs, values, strict=True)
        ]
        bounds = charts.limit_lines(self.span, [scale * limit for limit in limits])
        return self.chart(title, f"{label} ({shown_unit(unit)})", [*lines, *bounds], legend=False)

    def chart(self, title: str, label: str, traces: Sequence[Trace], legend: bool = True) -> Chart:
        """Put traces over the plan's operations."""
        layout = charts.layout(
            charts.axis("Time (s)", range=list(self.span), showgrid=False),
            charts.axis(label),
            shapes=[*self._bands(), *self._stop_mark()],
            showlegend=legend,
        )
        if not legend:
            layout["margin"] = {**layout["margin"], "t": 8}
        return Chart(title, traces, layout, over_time=True)

    def _bands(self) -> list[dict[str, Any]]:
        operations = self.plan.operations
        shaded = operations[1::2] if len(operations) <= _MOST_BANDS else ()
        style = {"type": "rect", "fillcolor": "#f0f3f7", "line": {"width": 0}, "layer": "below"}
        return [_upright(each.start_time, each.end_time) | style for each in shaded]

    def _stop_mark(self) -> list[dict[str, Any]]:
        time = self.plan.stopped_at
        if time is None:
            return []
        style = {"color": charts.INK, "width": 1, "dash": "dot"}
        return [_upright(time, time) | {"type": "line", "line": style}]


def _upright(start: float, end: float) -> dict[str, Any]:
    return {"x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}


def _deflection(run: Run, kinematics: Kinematics) -> Array:
    return np.abs(horizontal(run.load_position - kinematics.pivot(run.trajectory.position)))
