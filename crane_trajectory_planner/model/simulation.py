"""What a plan's run on the simulated crane produces."""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """One run of a plan on the simulated crane, with the settings that repeat it. All is SI."""

    rope_error: float
    wind: float
    damping: bool
    seed: int
    drive_lag: float
    sensor_noise: float
    sensor_delay: float
    hold: float

    #: What the axes do from time 0 until they rest, and what they were told to do.
    trajectory: Trajectory
    command: Trajectory
    #: For each sample of `trajectory`: the rope's (radial, tangential) angle from the vertical,
    #: the part of it that is the mean wind's lean, and the load's (x, y, z).
    swing: Array
    lean: Array
    load_position: Array

    #: Angles about the lean: what is left at the end, the largest, and the root mean square.
    residual_swing: float
    peak_swing: float
    rms_swing: float
    #: Metres: from the trolley's last position to its target, and the most that damping moved it.
    target_error: float
    max_correction: float
    #: The pendulum's length error as the estimator found it; None without damping.
    estimated_rope_error: float | None
    #: Why damping faded out, if it did.
    fault: str | None
