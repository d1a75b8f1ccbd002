"""The results of setting a crane's logs beside a plan, and of fitting a crane to them."""

from __future__ import annotations

from dataclasses import dataclass, field

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.log import Signal


@dataclass(frozen=True)
class Estimate:
    """One figure that logs tell.

    Attributes:
        name: Its key in the crane file, such as "flexibility.twist.frequency", or else its name.
        value: In `unit`.
        uncertainty: How far the truth may lie from `value`, in either direction.
        unit: An SI unit, or "" for a ratio. Angles are in "rad".
        stated: What was taken for it before.
    """

    name: str
    value: float
    uncertainty: float
    unit: str
    stated: float

    @property
    def differs(self) -> bool:
        """Whether the logs contradict the stated figure."""
        return abs(self.value - self.stated) > self.uncertainty


@dataclass(frozen=True)
class Fit:
    """How closely a crane file predicts one signal. Each figure is an RMS error in `unit`.

    Attributes:
        name: An axis, or "swing".
        before: With the file that was given.
        after: With the calibrated one.
        noise: That of the readings themselves, which no model can explain.
    """

    name: str
    before: float
    after: float
    noise: float
    unit: str


@dataclass(frozen=True)
class Calibration:
    """A crane that was fitted to its logs. Get one from `calibrate`.

    Attributes:
        crane: The calibrated crane.
        estimates: All that the logs tell, of the swing sensor too.
        unchanged: What they cannot tell, each with the reason after a colon.
        fits: The errors before and after.
        notes: Warnings for the user.
    """

    crane: Crane
    estimates: tuple[Estimate, ...]
    unchanged: tuple[str, ...]
    fits: tuple[Fit, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Tracking:
    """How one axis followed the plan. Errors are in rad for the slew, and otherwise in m.

    Attributes:
        axis: "slew", "trolley" or "hoist".
        max_error: Its greatest distance from the planned motion.
        rms_error: The root mean square of that distance.
        final_error: The logged position less the planned one, at the end.
        delay: Its dead time plus lag in s, or None if the plan does not move it. Without logged
            commands, it is the least delay that the axes' motion proves.
    """

    axis: str
    max_error: float
    rms_error: float
    final_error: float
    delay: Estimate | None


@dataclass(frozen=True)
class SwingFigures:
    """The planned swing beside the measured one, in rad from the vertical, without any bias.

    Attributes:
        planned_residual: The largest angle once the axes rest.
        measured_residual: The same, or None if the log does not go on for half a period.
        rms_difference: Between the two, over the lift.
        noise: How large a measured angle the sensor's noise alone would give.
    """

    planned_peak: float
    measured_peak: float
    planned_residual: float
    measured_residual: float | None
    rms_difference: float
    noise: float


@dataclass(frozen=True)
class Cause:
    """A likely cause of a difference between plan and log.

    Attributes:
        kind: "pendulum length", "late drive", "structural mode", "sensor sign", "joint zero",
            "left the plan", "initial swing" or "unexplained".
        message: What was found and what to do about it, in words.
    """

    kind: str
    message: str


@dataclass(frozen=True, eq=False)
class Comparison:
    """A lift in a log, beside its plan. Get one from `compare`.

    Attributes:
        start: When the plan's first command was given, in s from the log's start.
        axes: The tracking of slew, trolley and hoist.
        swing: The swing's figures, or None if the log has none for this lift.
        causes: The likely causes of all that differs. There are none if the lift went as planned.
        unchecked: What the log cannot show, each with the reason after a colon.
        notes: Warnings for the user.
    """

    start: float
    axes: tuple[Tracking, ...]
    swing: SwingFigures | None
    causes: tuple[Cause, ...]
    unchecked: tuple[str, ...]
    notes: tuple[str, ...]
    #: For the report: each signal as (planned, measured), on the plan's clock.
    _histories: dict[str, tuple[Signal, Signal]] = field(default_factory=dict, repr=False)
