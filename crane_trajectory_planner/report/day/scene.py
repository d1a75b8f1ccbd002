"""The day's site in 3D. day.js adds the loads, as far as its slider has come."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from crane_trajectory_planner.kinematics import horizontal, kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.schedule import Schedule, ScheduledLift
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning.schedule.growing_site import SET_DOWN, GrowingSite
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.buildings import shared_mesh
from crane_trajectory_planner.report.charts import Chart
from crane_trajectory_planner.report.crane_sketch import STEEL, jib_length, jib_lines
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.obstacles import Obstacles
from crane_trajectory_planner.report.space import mast_trace, space_layout, zone_traces
from crane_trajectory_planner.report.traces import line

# The empty space around what is shown, as a share of the jib's length.
_MARGIN = 0.08
# The view reaches at least this share of it from the mast, or an axis has no room for its ticks.
_LEAST_REACH = 0.3
# A track is drawn to the centimetre.
_DECIMALS = 2


@dataclass(frozen=True, eq=False)
class DayScene:
    """Draws a day. The parts are the digests of the fixed models, and of each row's load."""

    schedule: Schedule
    crane: Crane
    site: GrowingSite
    fixed_parts: Sequence[str]
    load_parts: Mapping[int, str]

    def chart(self) -> Chart:
        """Chart the site before the first lift, with empty traces that day.js finds by `meta`."""
        obstacles, nowhere = self._obstacles, np.empty((0, 3))
        fixed = [shared_mesh(b.name, [self.fixed_parts[b.index]]) for b in obstacles.buildings]
        traces = [
            mast_trace(obstacles),
            *fixed,
            shared_mesh(SET_DOWN, []) | {"meta": "standing", "color": charts.SKY},
            shared_mesh("this lift", []) | {"meta": "latest", "color": charts.ORANGE},
            line(nowhere, "Load's path", charts.BLUE, width=2.4) | {"meta": "track"},
            line(nowhere, "Jib", STEEL, width=1.2) | {"meta": "jib"},
            *zone_traces(obstacles),
        ]
        # The camera looks past the mast, from where the loads come, to where they go.
        ends = [complex(*lift.track[-1][:2]) for lift in self.schedule.planned]
        layout = space_layout(obstacles, *self._extent(), -sum(ends, 0j))
        return Chart("Blue loads stand, and the orange one has just been set down", traces, layout)

    def steps(self, sheet_of: Callable[[ScheduledLift], str]) -> dict[str, Any]:
        """Give what day.js shows at each of the slider's steps, in the drawn frame."""
        schedule, pose = self.schedule, self._frame.pose
        lifts = [
            {
                "row": index,
                "id": lift.id,
                "description": lift.row.details.description,
                "when": f"{schedule.clock(lift.start or 0)} to {schedule.clock(lift.end or 0)}",
                "link": sheet_of(lift),
                "part": self.load_parts[index],
                "source": self.site.tasks[index].source,
                "track": self._frame.points(lift.track).round(_DECIMALS).tolist(),
            }
            for index, lift in enumerate(schedule.lifts)
            if lift.figures
        ]
        jib = charts.numbers(jib_lines(kinematics_of(self.crane)))
        return {"lifts": lifts, "jib": jib, "base": [*pose.position, pose.yaw]}

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self.site.fixed, self.crane)

    @property
    def _frame(self) -> DrawnFrame:
        return DrawnFrame(self.site.fixed.crane_pose)

    def _extent(self) -> tuple[Array, Array]:
        """Give the corners of a box round the lifts, the jib at each one's end and the models."""
        kinematics, frame = kinematics_of(self.crane), self._frame
        jib, length = jib_lines(kinematics), jib_length(kinematics)
        (tail, _, _), (tip, _, top) = np.nanmin(jib, axis=0), np.nanmax(jib, axis=0)
        tracks = [np.array(lift.track) for lift in self.schedule.planned]
        # On a day without a planned lift, the jib stays at slew 0.
        slews = [float(np.angle(horizontal(each[-1]))) for each in tracks] or [0.0]
        ends = np.outer([tail, tip], np.exp(1j * np.array(slews))).ravel()
        crane = np.column_stack([ends.real, ends.imag, np.full(len(ends), top)])
        near = np.array([length, length, top])
        buildings = [
            np.clip(each.bounds, frame.mast - near, frame.mast + near)
            for each in self._obstacles.buildings
        ]
        about_the_mast = frame.mast + np.outer([-1, 1], [1, 1, 0]) * _LEAST_REACH * length
        points = np.vstack([*about_the_mast, *map(frame.points, [crane, *tracks]), *buildings])
        return points.min(axis=0) - _MARGIN * length, points.max(axis=0) + _MARGIN * length
