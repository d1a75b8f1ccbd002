"""The gusts against the crane's limit, and the load's steady lean in the mean wind."""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    at_most,
)

# A gust is a product of two stated numbers, which may round to just above its limit.
_GUST_ROUNDING = 1e-12
# Lean angles that agree to this many decimals of a radian tie, so that the first one is reported.
_LEAN_DIGITS = 9


def wind_checks(motion: Motion, replay: Replay, mean: float, gust: float) -> Iterator[Check]:
    """Check gust <= max_wind_speed and lean <= max_lean, for speeds in m/s."""
    rig = motion.rig
    if gust and (limit := rig.crane.max_wind_speed) is not None:
        yield at_most("wind speed in gusts", Peak(gust, 0.0), limit, "m/s", _GUST_ROUNDING)
    if mean and rig.load.area:
        rope = rope_length(replay.position)
        angles, metres = rig.lean_angle(mean, rope), rig.wind_offset(mean, rope).max()
        peak = Peak(angles.max(), replay.time[angles.round(_LEAN_DIGITS).argmax()])
        name = f"lean in the wind (up to {metres:.2f} m)"
        yield at_most(name, peak, rig.crane.swing.max_lean, "rad", tolerance=0.0)
