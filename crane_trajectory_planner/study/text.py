"""The study's results as Markdown that also reads well on a terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, HOIST, SLEW, TROLLEY
from crane_trajectory_planner.study import published
from crane_trajectory_planner.study.comparison import Comparison, reference_point
from crane_trajectory_planner.study.lift import Recomputed, SlewComparison

_FRONT_FIGURES = {
    "least_time": "least time, s",
    "most_effort": "its effort",
    "most_time": "longest time, s",
    "least_effort": "its effort",
    "best_membership": "best membership",
    "chosen_time": "chosen time, s",
    "chosen_effort": "its effort",
}
_METRICS = {"run_time": "run time, s", "spacing": "spacing", "hyperarea": "hyperarea"}
_COLUMNS = ["Move", "Optimiser", "Figure", "Paper", "Recomputed", "Difference"]


def fronts_section(comparisons: Sequence[Comparison], seeds: int) -> Iterator[str]:
    """Set each figure of the three fronts beside the published one."""
    rows = []
    for each in comparisons:
        printed = published.RESULTS[each.axis, each.optimizer]
        for name, label in _FRONT_FIGURES.items():
            pair = getattr(each.mean, name), getattr(printed, name)
            agrees = published.agrees(*pair, chosen_effort=name == "chosen_effort")
            rows.append([*_figure(each, name, label, 2), "yes" if agrees else "NO"])
    yield "## The three fronts"
    yield _paragraph(
        f"The printed formulas, searched up to {published.SEARCH_BOUNDS[1]:g} s with a population "
        f"of {published.POPULATION} and {published.EVALUATIONS} evaluations: mean +- standard "
        f"deviation over {seeds} seeds. A figure reproduces if it is within 1% or rounds to the "
        "printed one; the chosen point's effort may be off by 0.02."
    )
    yield _table([*_COLUMNS, "Reproduces"], rows)


def metrics_section(comparisons: Sequence[Comparison]) -> Iterator[str]:
    """Set run time, spacing and hyperarea beside the published ones."""
    points = ", ".join(
        "({:g} s, {:.3f})".format(*reference_point(axis)) + f" for the {axis}"
        for axis in published.COMPARED
    )
    yield "## NSGA-II against GDE3"
    yield _table(
        _COLUMNS,
        [_figure(each, name, label, 3) for name, label in _METRICS.items() for each in comparisons],
    )
    yield _paragraph(
        "Run times do not reproduce: these are CPU times of pymoo on this computer, and the "
        "paper's are PlatEMO's on its own. Spacing (lower is better) is the sample standard "
        "deviation of the L1 distances between nearest neighbours; it varies with the seed and "
        "with each library's pruning. Hyperareas (higher is better) do not reproduce, because the "
        "paper states no reference point. Ours is the dominated share of the box from the origin "
        f"to {points}."
    )


def lift_section(operations: Sequence[Recomputed], crane: Crane) -> Iterator[str]:
    """Set each operation of the lift beside the published one, and explain those that differ."""
    rows = []
    for each in operations:
        row = [f"{each.number} {AXES[each.move.axis]}"]
        for index, printed in enumerate(each.published):
            row.append(f"{printed:.2f}")
            found = each.chosen[index] if each.chosen else None
            row += ["none", ""] if found is None else [f"{found:.3f}", _difference(found, printed)]
        rows.append([*row, "yes" if each.reproduces else "NO"])
    yield "## The nine-operation lift"
    yield _paragraph(
        "The printed formulas, searched with GDE3 up to the time that the move takes at the "
        "minimum velocity, or up to 1.15 times the least time where that is longer: the mean "
        "over the same seeds, judged in the same way."
    )
    header = ["Paper, s", "Recomputed", "Difference", "Paper's effort", "Recomputed", "Difference"]
    yield _table(["Operation", *header, "Reproduces"], rows)
    reasons = (_reason(each, crane) for each in operations if not each.reproduces)
    yield "\n".join(_paragraph(f"- {reason}", indent="  ") for reason in reasons)
    yield _relaxed_constraints(crane)


def slews_section(
    slews: Sequence[SlewComparison], lift: Plan, printed_residual: float
) -> Iterator[str]:
    """Set the swing that each printed slew truly leaves beside the planner's."""
    rows = [
        [
            "{:.0f} to {:.0f}".format(*np.degrees(each.move.ends[:, SLEW])),
            f"{each.duration:.2f}",
            "0",
            f"{math.degrees(each.residual):.2f}",
            f"{each.corrected.duration:.2f}",
            f"{each.corrected.effort:.2f}",
            f"{math.degrees(each.corrected.verification.residual_swing):.4f}",
        ]
        for each in slews
    ]
    yield "## Residual swing of the slews"
    yield _paragraph(
        "The paper's claim of no residual swing does not reproduce. It moves the load along a "
        "chord, which would take the trolley off its circle. Here the jib follows the printed "
        "arccos, and the load is the nonlinear pendulum. Ours is the planner's bezier profile, "
        "which also keeps jerk limits. Angles are in degrees."
    )
    header = [
        "Slew",
        "Paper, s",
        "Claimed swing",
        "True swing",
        "Ours, s",
        "Our effort",
        "Our swing",
    ]
    yield _table(header, rows)
    yield _paragraph(
        f"The whole published lift takes {sum(published.LIFT_TIMES):.2f} s at a stated effort of "
        f"{sum(published.LIFT_EFFORTS):.2f}, and truly leaves {math.degrees(printed_residual):.2f} "
        f"degrees. Ours takes {lift.duration:.2f} s at an effort of {lift.effort:.2f}, and leaves "
        f"{math.degrees(lift.verification.residual_swing):.4f} degrees."
    )


def _reason(operation: Recomputed, crane: Crane) -> str:
    time, effort = operation.published
    opening = (
        f"Operation {operation.number}: at the published {time} s the formulas give an effort of "
        f"{operation.effort_at_published_time:.3f} (printed: {effort})."
    )
    if operation.least is None:
        radial = math.degrees(operation.radial_at_published_time)
        return (
            f"{opening} They also give {radial:.1f} degrees of radial "
            f"swing against a limit of {math.degrees(crane.swing.max_radial):g}. The chord lies "
            "that far inside the trolley's circle at any speed, so no duration is feasible."
        )
    return (
        f"{opening} The time depends on the search's upper bound, and neither of the paper's two "
        f"selects it: {published.SEARCH_BOUNDS[1]:g} s in its table, or "
        f"{operation.mean_speed_time:.2f} s at the minimum velocity. The least feasible time is "
        f"{operation.least:.2f} s."
    )


def _relaxed_constraints(crane: Crane) -> str:
    radius, rope_length = published.COMPARED["slew"][0, [TROLLEY, HOIST]]
    trolley = crane.trolley.max_acceleration - crane.gravity * crane.swing.max_radial
    slew = radius * (rope_length * crane.swing.max_radial - radius)
    return _paragraph(
        "All of this uses the constraints as they stand before the paper relaxes them. The relaxed "
        "ones admit no motion, since they bound magnitudes by negative numbers: "
        f"a_max - g alpha_max is {trolley:.3f} m/s^2, and D_T (D_H alpha_max - D_T) is "
        f"{slew:.2f} m^2."
    )


def _figure(comparison: Comparison, name: str, label: str, digits: int) -> list[str]:
    printed = getattr(published.RESULTS[comparison.axis, comparison.optimizer], name)
    mean, deviation = getattr(comparison.mean, name), getattr(comparison.deviation, name)
    return [
        comparison.axis,
        published.OPTIMIZERS[comparison.optimizer],
        label,
        f"{printed:.{digits}f}",
        f"{mean:.{digits + 1}f} +- {deviation:.{digits + 1}f}",
        _difference(mean, printed),
    ]


def _difference(recomputed: float, printed: float) -> str:
    return f"{recomputed / printed - 1:+z.1%}"


def _paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100, subsequent_indent=indent, break_on_hyphens=False)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
