"""Judge positions that an encoder has rounded or that are noisy.

The checks run on the smoothed motion. Smoothing cannot remove the part of the noise that lies at
the swing's own frequency, so a motion on a limit may seem to exceed it. How far is found by a
parametric bootstrap: the motion is measured again with fresh noise, and judged again.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.model.plan import Check, Verification
from crane_trajectory_planner.model.values import listed
from crane_trajectory_planner.smoothing.motion import SmoothedMotion
from crane_trajectory_planner.verification.checks.axes import axis_checks
from crane_trajectory_planner.verification.judge import judged_in_full
from crane_trajectory_planner.verification.motion import Motion

# The motion is measured again this often. The seed is fixed, so that a verdict can be repeated.
_REPETITIONS, _SEED = 8, 1
# A failure stands out from the noise if its excess is this many times the RMS of the changes.
_STANDS_OUT = 3.0


def measured_verification(smoothed: SmoothedMotion, motion: Motion) -> Verification:
    """Judge `motion`, whose command is the whole of `smoothed`."""
    motion = replace(motion, position_errors=smoothed.errors)
    verification = judged_in_full(motion)
    # The axes' rates already allow for the noise, unless they were read from a bridged gap.
    proven = set() if smoothed.gaps else {c for c in axis_checks(motion) if "/s" in c.unit}
    margins = _within_noise(smoothed, motion, [c for c in verification.failures if c not in proven])
    checks = [replace(c, passed=True) if c in margins else c for c in verification.checks]
    between_samples, *others = verification.unchecked
    return replace(
        verification,
        checks=tuple(checks),
        unchecked=(between_samples, *_unchecked(smoothed, margins), *others),
        within_noise=tuple(check.name for check in margins),
    )


def _within_noise(
    smoothed: SmoothedMotion, motion: Motion, failures: list[Check]
) -> dict[Check, float]:
    """Give the failures that the noise can explain, each with how much of it that can be."""
    random, squares = np.random.default_rng(_SEED), dict.fromkeys(failures, 0.0)
    for _ in range(_REPETITIONS if failures else 0):
        again = judged_in_full(replace(motion, command=smoothed.measured_again(random)))
        values = {check.name: check.value for check in again.checks}
        for check in failures:
            squares[check] += (values.get(check.name, check.value) - check.value) ** 2
    margins = {c: _STANDS_OUT * (total / _REPETITIONS) ** 0.5 for c, total in squares.items()}
    return {c: margin for c, margin in margins.items() if abs(c.value - c.limit) <= margin < np.inf}


def _unchecked(smoothed: SmoothedMotion, within_noise: dict[Check, float]) -> Iterator[str]:
    yield (
        "motion within the noise: the positions were smoothed by a least-squares spline, taking "
        f"it that {smoothed.assumptions()}"
    )
    for check, margin in within_noise.items():
        value, limit, margin_text = (
            format_quantity(each, check.unit, 4) for each in (check.value, check.limit, margin)
        )
        yield (
            f"{check.name}: it reads {value} against a limit of {limit}, and the noise alone can "
            f"change it by {margin_text}"
        )
    if gaps := [f"{start:.2f} to {end:.2f} s" for start, end in smoothed.gaps]:
        yield f"the motion in gaps of the readings, which is interpolated: {listed(gaps)}"
