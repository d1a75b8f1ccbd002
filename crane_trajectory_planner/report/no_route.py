"""The picture of a lift that has no route: the site from above, a section, and the reason."""

from __future__ import annotations

import io
import textwrap
import warnings

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from crane_trajectory_planner.errors import PlannerError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.refusal.plan_view import draw_plan_view
from crane_trajectory_planner.report.refusal.refused_lift import RefusedLift, as_text
from crane_trajectory_planner.report.refusal.section import draw_section
from crane_trajectory_planner.report.wording import sentence

# The picture's size in inches, and its pixels to the inch.
_SIZE, _DPI = (13.0, 8.0), 110
# What fits above the views. The command prints the whole message.
_LINE_LENGTH, _MOST_LINES = 135, 4
# Left, bottom, width and height, as shares of the picture.
_PLAN_VIEW, _SECTION = (0.055, 0.12, 0.41, 0.66), (0.59, 0.12, 0.395, 0.66)
_LEFT = 0.02


def no_route_picture(
    pick: ArrayLike, place: ArrayLike, crane: Crane, options: Options, error: PlannerError
) -> bytes:
    """Draw why a lift was refused, as a PNG.

    Args:
        pick: The middle of the load's underside where it stands, in m in the site's frame.
        place: The same where it was to be set down.
        crane: The crane.
        options: The options, with the site and the load.
        error: The refusal. If it is a `NoRouteError`, what blocks the load is highlighted.
    """
    lift = RefusedLift(np.array([pick, place], float), crane, options, error)
    figure = Figure(figsize=_SIZE, dpi=_DPI)
    figure.text(
        _LEFT, 0.975, "Lift refused", size=17, weight="bold", color=charts.VERMILION, va="top"
    )
    reason = textwrap.fill(sentence(str(error)), _LINE_LENGTH, max_lines=_MOST_LINES)
    figure.text(_LEFT, 0.93, **as_text(reason), size=11.5, color=charts.INK, va="top")
    draw_plan_view(figure.add_axes(_PLAN_VIEW), lift)
    draw_section(figure.add_axes(_SECTION), lift)
    key = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        key.values(), key.keys(), loc="lower center", ncol=len(key), frameon=False, fontsize=9.5
    )
    picture = io.BytesIO()
    with warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, which is no reason for a second message.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        FigureCanvasAgg(figure).print_png(picture)  # type: ignore[no-untyped-call]
    return picture.getvalue()
