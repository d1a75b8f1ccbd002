"""An estimate of the electrical energy and power that the drives draw.

Hook and load count as one mass straight below the pivot. Each drive draws its mechanical power
over the efficiency, which also stands for friction. A drive that brakes, or lowers the load, burns
that energy in its resistor: nothing goes back to the supply or to another drive.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import height, in_space, rope_length
from crane_trajectory_planner.model.crane import Drives
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import HOIST, SLEW, Array

JOULES_PER_KWH = 3.6e6
# In s. The power is sampled at least this often, for its peak and for the trapezium rule.
_LONGEST_STEP = 0.02


@dataclass(frozen=True, eq=False)
class DriveEnergy:
    """The watts that slew, trolley and hoist draw, with a row for each of `time`."""

    time: Array
    power: Array

    @property
    def kwh(self) -> float:
        """The energy that all drives draw, in kWh."""
        total = self.power.sum(axis=1)
        return float(np.diff(self.time) @ (total[:-1] + total[1:])) / 2 / JOULES_PER_KWH

    @property
    def peak_power(self) -> float:
        """The most that the drives draw together, in W."""
        return float(self.power.sum(axis=1).max())


def drive_energy(trajectory: Trajectory, rig: Rig) -> DriveEnergy | None:
    """Estimate what a lift draws, or give None without the crane's `drives` or the load's mass."""
    drives = rig.crane.drives
    if drives is None or rig.load.mass is None:
        return None
    time = subdivided(trajectory.time, _LONGEST_STEP)
    position, velocity, acceleration = trajectory.derivatives(time, 3)
    state = CraneState(position, velocity, acceleration)
    mechanical = _drive_forces(state, rig, drives) * state.velocity
    return DriveEnergy(time, np.maximum(mechanical, 0.0) / drives.efficiency)


def _drive_forces(state: CraneState, rig: Rig, drives: Drives) -> Array:
    """Give each drive's force in N or torque in N m, with shape (times, 3), by d'Alembert's rule.

    With the pivot at p and its Jacobian J, the trolley's mass m_t there, the hanging mass m at the
    depth l below it, the slewing inertia I, and gravity g along the vertical e_z,

        tension = m (p_z'' - l'' + g),
        Q = J' ((m_t + m) (p'' + g e_z) - m l'' e_z) + (I theta'', 0, -tension).
    """
    kinematics, mass = rig.kinematics, rig.hanging_mass
    specific_force = kinematics.pivot_motion(state).acceleration + in_space(0, rig.crane.gravity)
    on_load = mass * (specific_force - in_space(0, rope_length(state.acceleration)))
    on_pivot = drives.trolley_mass * specific_force + on_load
    forces = np.einsum("txj,tx->tj", kinematics.jacobian(state.position), on_pivot)
    forces[:, SLEW] += drives.slew_inertia * kinematics.heading(state.acceleration)
    forces[:, HOIST] -= height(on_load)
    return np.asarray(forces)
