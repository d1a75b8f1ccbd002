"""Names the likely causes of a difference between a plan and its log."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.dynamics.swing import free_amplitude
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.identification.alignment import Match
from crane_trajectory_planner.identification.parameters import OFFSET, frequency_key
from crane_trajectory_planner.identification.swing_fit import WORST_SHARE, SwingFit
from crane_trajectory_planner.identification.swing_problem import WIRINGS, Wiring
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.identification import Cause, Estimate, SwingFigures, Tracking
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, HOIST

# Smaller differences than these do no harm to a plan: a delay in s, a share of the pendulum's
# length, a share of a frequency, and a swing in rad.
_DELAY, _LENGTH, _FREQUENCY, _SWING = 0.03, 0.01, 0.02, math.radians(0.1)
# In s. The swing at the start is known if the readings begin this near to it.
_NEAR_THE_START = 2.5
# A smaller tracking error does none either, in m at the hook.
_TRACKING = 0.1
# A swing differs from the plan's if their RMS difference exceeds this share of the planned peak.
_SWING_SHARE = 0.1


def causes_in_joints(match: Match, axes: Sequence[Tracking]) -> Iterator[Cause]:
    """Name joints that count otherwise than the plan, and drives that are late."""
    for axis in match.other_zeros:
        name, scaling = AXES[axis], match.scalings[axis]
        offset = f"{name}_offset {scaling.offset:.6g}"
        if scaling.scale < 0:
            yield Cause(
                "sensor sign",
                f"the logged {name} runs against the plan, so its encoder has the wrong sign, or "
                f"the axis went the wrong way; it is compared with {name}_scale -1 and {offset}",
            )
        else:
            distance = format_quantity(-scaling.offset, AXIS_UNITS[axis], 4)
            yield Cause(
                "joint zero",
                f"the logged {name} starts {distance} from the plan's, so it has another zero, or "
                f"the lift started elsewhere; it is compared with {offset}",
            )
    for each in axes:
        if (delay := each.delay) and _matters(delay, _DELAY):
            how = "late" if delay.value > delay.stated else "earlier than its file says"
            yield Cause(
                "late drive",
                f"the {each.axis} drive is {how}: it follows its command after {delay.value:.2f} "
                f"s, and the plan allows for {delay.stated:.2f} s",
            )


def causes_in_swing(fit: SwingFit, plan: Plan, start: float) -> Iterator[Cause]:
    """Name what the fitted model has otherwise than the plan, whose time 0 is at `start`."""
    if fit.unexplained > WORST_SHARE:
        return
    if fit.problem.wiring != WIRINGS[0]:
        yield Cause("sensor sign", wiring_text(fit.problem.wiring))
    yield from _of_the_model(fit)
    yield from _of_the_start(fit, plan, start)


def unexplained_tracking(plan: Plan, axes: Sequence[Tracking]) -> Iterator[Cause]:
    """Name each axis that strays from the plan by more than its delay accounts for."""
    motion = plan.trajectory
    levers = kinematics_of(plan.crane).levers(motion.position).max(axis=0)
    for each, lever, speed in zip(axes, levers, np.abs(motion.velocity).max(axis=0), strict=True):
        by_delay = speed * abs(each.delay.value - each.delay.stated) if each.delay else 0.0
        # A command that makes up for a lag is a little faster than the axis.
        if (each.max_error - 1.1 * by_delay) * lever > _TRACKING:
            yield Cause(
                "unexplained",
                f"the {each.axis} strays from the plan by up to {each.max_error * lever:.2f} m at "
                "the hook, and no delay explains it; look for damping, a dead band, a wrong scale, "
                "or a drive at its limit",
            )


def unexplained_swing(fit: SwingFit, figures: SwingFigures, *, has_cause: bool) -> Iterator[Cause]:
    """Name a swing that differs from the plan's, if no model fits it or no cause was found."""
    left = (figures.measured_residual or 0.0) - figures.planned_residual
    excess = max(figures.rms_difference - _SWING_SHARE * figures.planned_peak, left - _SWING)
    if excess > figures.noise and (fit.unexplained > WORST_SHARE or not has_cause):
        yield Cause(
            "unexplained",
            "the swing differs from the plan's, and no length, mode or sensor sign explains it; "
            "look for wind, a load that touched something, a dead or misscaled sensor, or a "
            "frequency that is far from the stated one",
        )


def wiring_text(wiring: Wiring) -> str:
    """Say what is wrong with a swing sensor."""
    sides = zip(("radial", "tangential"), wiring.signs, strict=True)
    faults = ["its radial and tangential angles swapped"] * wiring.swapped
    if reversed_sides := [side for side, sign in sides if sign < 0]:
        faults.append(f"the wrong sign for the {' and the '.join(reversed_sides)} angle")
    return (
        f"the swing sensor has {', and '.join(faults)} (outwards, and towards increasing slew, are "
        "positive)"
    )


def missing_mode_text(mode: str, frequency: Estimate) -> str:
    """Say that the swing shows a mode which the crane file lacks."""
    return (
        f"the swing shows a structural mode that the crane file lacks: a {mode} at about "
        f"{frequency.value:.2g} Hz; add flexibility.{mode} with rough figures, and calibrate that"
    )


def _of_the_model(fit: SwingFit) -> Iterator[Cause]:
    model, missing = fit.problem.model, fit.missing_modes
    for mode in model.modes:
        frequency = fit.estimates.get(frequency_key(mode))
        if mode in missing:
            yield Cause("structural mode", missing_mode_text(mode, missing[mode]))
        elif frequency and _matters(frequency, _FREQUENCY * frequency.stated):
            yield Cause(
                "structural mode",
                f"a structural mode is off: the {mode} rings at {frequency.value:.3g} Hz, and the "
                f"plan is for {frequency.stated:.3g} Hz",
            )
    if (offset := fit.estimates.get(OFFSET)) and _matters(offset, _LENGTH * model.length):
        change = offset.value - offset.stated
        yield Cause(
            "pendulum length",
            f"the pendulum's length is off by {change:+.3g} m, or {change / model.length:+.1%}: "
            f"the load swings on {model.length + change:.4g} m, and the plan is for "
            f"{model.length:.4g} m",
        )


def _of_the_start(fit: SwingFit, plan: Plan, start: float) -> Iterator[Cause]:
    """Name a swing that was there when the lift began, and that the plan does not expect."""
    window, first = fit.problem.windows[0], fit.solution.windows[0].first[:, 0]
    if plan.options.initial_swing or abs(window.start + window.time[0] - start) > _NEAR_THE_START:
        return
    pendulum = fit.problem.model.pendulum(fit.solution.values)
    amplitude = float(free_amplitude(pendulum, list(first), window.trajectory.position[0, HOIST]))
    unexplained = math.sqrt(fit.solution.misfit / window.readings.size)
    if start > -_DELAY and amplitude > _SWING + (unexplained + 3) * fit.problem.noise:
        swing = format_quantity(amplitude, "rad", 2)
        yield Cause("initial swing", f"the load already swung by {swing} when the lift began")


def _matters(estimate: Estimate, harmless: float) -> bool:
    return estimate.differs and abs(estimate.value - estimate.stated) > harmless
