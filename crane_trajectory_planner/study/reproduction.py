"""Run the whole study."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TypeVar

from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.files.folder import write_files
from crane_trajectory_planner.study import published, text
from crane_trajectory_planner.study.comparison import compare
from crane_trajectory_planner.study.history import history_of
from crane_trajectory_planner.study.lift import (
    bezier_plan,
    compare_slew,
    published_slews,
    recompute,
)

#: Each search is repeated with these, for a mean and a standard deviation.
SEEDS = (1, 2, 3, 4, 5)
_Step = TypeVar("_Step")


def reproduce(
    out: Path | None = None, *, progress: Callable[[int, int], None] | None = None
) -> str:
    """Give the paper's tables beside ours; write them, with the figures, into the folder `out`."""
    crane = read_crane(published.CRANE)
    printed_slews = published_slews(crane)
    steps, total = count(1), len(published.RESULTS) + len(published.LIFT) + len(printed_slews) + 1

    def done(result: _Step) -> _Step:
        if progress:
            progress(next(steps), total)
        return result

    comparisons = [done(compare(crane, *pair, SEEDS)) for pair in published.RESULTS]
    operations = [done(recompute(crane, index + 1, SEEDS)) for index in range(len(published.LIFT))]
    slews = [done(compare_slew(*each)) for each in printed_slews]
    ours = done(bezier_plan(crane, published.WAYPOINTS))
    printed = history_of([each.move for each in operations], published.LIFT_TIMES)
    blocks = [
        "# Dutta and Cai's study, recomputed",
        *text.fronts_section(comparisons, len(SEEDS)),
        *text.metrics_section(comparisons),
        *text.lift_section(operations, crane),
        *text.slews_section(slews, ours, printed.residual),
    ]
    report = "\n\n".join(blocks) + "\n"
    if out is not None:
        from crane_trajectory_planner.study.figures import draw

        write_files(out, {**draw(comparisons, printed, ours), "reproduction.md": report})
    return report
