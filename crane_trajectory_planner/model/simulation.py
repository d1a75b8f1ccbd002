"""The result of running a plan on the simulated crane."""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class AfterRest:
    """What a flexible crane and its load go on doing once the axes rest, with no more gusts.

    Attributes:
        load: The furthest in m that the load gets from its place of rest: its residual motion.
        jib: The same for the rope's pivot.
        time: In s, from the end of the run through a few periods, with shape (k,).
        flex: Twist and pitch in rad and the rope's stretch in m, with shape (k, 3).
        load_distance: How far in m the load is from its place of rest, with shape (k,).
        jib_distance: The same for the rope's pivot.
    """

    load: float
    jib: float
    time: Array
    flex: Array
    load_distance: Array
    jib_distance: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """One run of a plan on the simulated crane, with the settings that repeat it.

    The fields from `rope_error` to `frequency_error` are the arguments of `simulate`. The arrays
    have a row for each of the n samples of `trajectory`.

    Attributes:
        trajectory: What the axes do, from time 0 until they rest.
        command: What they were commanded to do, including the corrections of damping.
        swing: The rope's (radial, tangential) angles from the vertical in rad, with shape (n, 2).
        lean: The part of `swing` that is the steady lean in the mean wind, with shape (n, 2).
        load_position: The load's (x, y, z) in m, with shape (n, 3).
        residual_swing: The amplitude about the lean that remains at the end, in rad.
        peak_swing: The largest angle about the lean, in rad.
        rms_swing: The root mean square of the angle about the lean, in rad.
        target_error: The horizontal distance in m from the pivot's last position to its target.
        max_correction: The furthest that damping moved the pivot from its planned position, in m.
        estimated_rope_error: The relative error in the pendulum's length, as the swing estimator
            found it. It is None without damping.
        fault: Why damping faded out, or None if it did not.
        flex: A flexible crane's twist and pitch in rad and its rope's stretch in m, static sag
            included, with shape (n, 3). None on a rigid crane.
        after_rest: What a flexible crane still does after the end. None on a rigid crane.
    """

    rope_error: float
    wind: float
    damping: bool
    seed: int
    drive_lag: float
    sensor_noise: float
    sensor_delay: float
    hold: float
    frequency_error: float = 0.0

    trajectory: Trajectory
    command: Trajectory
    swing: Array
    lean: Array
    load_position: Array

    residual_swing: float
    peak_swing: float
    rms_swing: float
    target_error: float
    max_correction: float
    estimated_rope_error: float | None
    fault: str | None

    flex: Array | None = None
    after_rest: AfterRest | None = None
