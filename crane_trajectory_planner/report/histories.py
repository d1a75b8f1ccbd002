"""Charts against time: the axes and the swing, with their limits and the plan's operations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import horizontal
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart, Trace
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.wording import joint_units, shown_scale, shown_unit

# What each joint's position is called, unless it is an angle.
_LENGTH_NAMES = ("Position", "Radius", "Rope length")
# Every other operation is shaded. With more than this many, the bands would be thinner than lines.
_MOST_BANDS = 40
# In s. A plan that does not move still needs a time axis.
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
        return 0.0, max(_SHORTEST_SPAN, *(run.end for run in self.runs))

    @property
    def command_color(self) -> str | None:
        """The colour of the plan's commands. They are drawn only if the drives follow them late."""
        return charts.PURPLE if DriveModel.of(self.plan.crane).are_late else None

    def axes(self) -> list[Chart]:
        """Chart position, then speed, then acceleration, of each axis."""
        rig, units = self.rig, joint_units(self.rig.kinematics)
        labels = [
            "Angle" if unit == "rad" else name
            for unit, name in zip(units, _LENGTH_NAMES, strict=True)
        ]
        rows = [
            ("position", "position", "", rig.joint_range),
            ("velocity", "speed", "/s", np.outer([-1, 1], rig.max_speed)),
            ("acceleration", "acceleration", "/s^2", np.outer([-1, 1], rig.max_acceleration)),
        ]
        return [
            self.compared(
                f"{name.capitalize()} {noun}",
                noun.capitalize() if per_time else labels[index],
                units[index] + per_time,
                [getattr(run.trajectory, field)[:, index] for run in self.runs],
                limits[:, index].tolist(),
                getattr(self.plan.trajectory, field)[:, index],
            )
            for field, noun, per_time, limits in rows
            for index, name in enumerate(AXES)
        ]

    def swing(self) -> list[Chart]:
        """Chart both angles of the rope, and the load's distance from below the pivot."""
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
        deflections = [_deflection(run, self.rig) for run in self.runs]
        most = [limits.max_deflection] if limits.max_deflection else []
        return [*angles, self.compared("Load deflection", "Distance", "m", deflections, most)]

    def compared(
        self,
        title: str,
        label: str,
        unit: str,
        values: Sequence[Array],
        limits: Sequence[float],
        commanded: Array | None = None,
    ) -> Chart:
        """Chart one SI quantity, given at the samples of each run, between its limits.

        `commanded` is the same quantity at the samples of the plan's commands.
        """
        scale = shown_scale(unit)
        lines = [
            charts.history(run.trajectory.time, scale * each, run.name, run.color, dash=run.dash)
            for run, each in zip(self.runs, values, strict=True)
        ]
        if commanded is not None and (color := self.command_color):
            time = self.plan.trajectory.time
            lines.insert(0, charts.history(time, scale * commanded, "Command", color, width=1))
        bounds = charts.limit_lines(self.span, [scale * limit for limit in limits])
        return self.chart(title, f"{label} ({shown_unit(unit)})", [*lines, *bounds], legend=False)

    def chart(self, title: str, label: str, traces: Sequence[Trace], legend: bool = True) -> Chart:
        """Chart traces against time, with the plan's operations, changes and stop behind them."""
        layout = charts.layout(
            charts.axis("Time (s)", range=list(self.span), showgrid=False),
            charts.axis(label),
            shapes=[*self._bands(), *self._takeover_marks()],
        )
        if not legend:
            layout = charts.without_legend(layout)
        return Chart(title, traces, layout, over_time=True)

    def _bands(self) -> list[dict[str, Any]]:
        operations = self.plan.operations
        shaded = operations[1::2] if len(operations) <= _MOST_BANDS else ()
        style = {"type": "rect", "fillcolor": "#f0f3f7", "line": {"width": 0}, "layer": "below"}
        return [_full_height(each.start_time, each.end_time) | style for each in shaded]

    def _takeover_marks(self) -> list[dict[str, Any]]:
        marks = [(each.time, "dash") for each in self.plan.changes]
        marks += [] if self.plan.stopped_at is None else [(self.plan.stopped_at, "dot")]
        style = {"color": charts.INK, "width": 1}
        return [
            _full_height(time, time) | {"type": "line", "line": style | {"dash": dash}}
            for time, dash in marks
        ]


def _full_height(start: float, end: float) -> dict[str, Any]:
    return {"x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}


def _deflection(run: Run, rig: Rig) -> Array:
    return np.abs(horizontal(run.load_position - run.pivot(rig)))
