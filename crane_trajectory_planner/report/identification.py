"""A comparison and a calibration as rows of text, for the terminal and for the page alike."""

from __future__ import annotations

import math
from collections.abc import Iterator

from crane_trajectory_planner.model.identification import Calibration, Comparison, Estimate
from crane_trajectory_planner.model.values import AXIS_UNITS
from crane_trajectory_planner.report.wording import number, shown_scale

Rows = list[list[str]]
# A tracking error is shown to this many decimals of a degree or a metre, and so is a swing.
_DECIMALS = 3


def comparison_verdict(comparison: Comparison) -> str:
    """Say in one sentence whether the lift went as planned."""
    if kinds := dict.fromkeys(each.kind for each in comparison.causes):
        return f"The lift differs from its plan: {', '.join(kinds)}."
    if comparison.swing is None:
        return "The axes followed the plan; the swing is not known."
    if comparison.swing.measured_residual is None:
        return "The lift went as planned as far as the log shows; the residual swing is not known."
    return "The lift went as planned."


def tracking_rows(comparison: Comparison) -> Rows:
    """Give a header, and a row for each axis."""
    header = ["axis", "largest error", "RMS error", "at the end", "delay (s)", "planned delay (s)"]
    rows = [header]
    for each, unit in zip(comparison.axes, AXIS_UNITS, strict=True):
        errors = (_fixed(x, unit) for x in (each.max_error, each.rms_error, each.final_error))
        delay = each.delay
        delays = [" +- ".join(_rounded(delay)), f"{delay.stated:.3f}"] if delay else ["", ""]
        rows.append([f"{each.axis} ({_unit(unit)})", *errors, *delays])
    return rows


def swing_rows(comparison: Comparison) -> Rows:
    """Give a header and the swing's figures, or nothing if no swing was measured."""
    if (swing := comparison.swing) is None:
        return []
    figures = [
        ("peak", swing.planned_peak, swing.measured_peak),
        ("left at the end", swing.planned_residual, swing.measured_residual),
        ("RMS difference", None, swing.rms_difference),
        ("what the sensor's noise alone gives", None, swing.noise),
    ]
    return [
        ["swing (deg)", "planned", "measured"],
        *([name, *(_fixed(x, "rad") for x in pair)] for name, *pair in figures),
    ]


def estimate_rows(calibration: Calibration) -> Rows:
    """Give a header, and a row for each figure that the logs tell."""
    return [
        ["figure", "before", "fitted", "+-", "unit"],
        *(
            [
                each.name,
                number(each.stated * shown_scale(each.unit)),
                *_rounded(each),
                _unit(each.unit),
            ]
            for each in calibration.estimates
        ),
    ]


def fit_rows(calibration: Calibration) -> Rows:
    """Give a header, and the RMS errors of each fitted signal."""

    def rows() -> Iterator[list[str]]:
        for each in calibration.fits:
            errors = (x * shown_scale(each.unit) for x in (each.before, each.after, each.noise))
            yield [each.name, *(number(float(f"{x:.3g}")) for x in errors), _unit(each.unit)]

    return [["RMS error", "before", "after", "noise", "unit"], *rows()]


def _unit(unit: str) -> str:
    return "deg" if unit == "rad" else unit


def _fixed(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    return f"{round(value * shown_scale(unit), _DECIMALS) + 0.0:.{_DECIMALS}f}"


def _rounded(estimate: Estimate) -> tuple[str, str]:
    """Write an uncertainty with two digits, rounded up, and its value to the same place."""
    value, spread = (x * shown_scale(estimate.unit) for x in (estimate.value, estimate.uncertainty))
    place = 1 - math.floor(math.log10(spread))
    spread, decimals = math.ceil(spread * 10**place) / 10**place, max(place, 0)
    return f"{round(value, place) + 0.0:.{decimals}f}", f"{spread:.{decimals}f}"
