"""An estimate of the electrical energy and power that the drives draw.

Hook and load count as one mass straight below the trolley. Each drive draws its mechanical power
over the efficiency, which also stands for friction. A drive that brakes, or lowers the load, burns
that energy in its resistor: nothing goes back to the supply or to another drive.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.integrate import trapezoid

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import Drives
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import Array

JOULES_PER_KWH = 3.6e6
_LONGEST_STEP = 0.02


@dataclass(frozen=True, eq=False)
class DriveEnergy:
    """The watts that slew, trolley and hoist draw, with a row for each of `time`."""

    time: Array
    power: Array

    @property
    def kwh(self) -> float:
        """The energy that all drives draw, in kWh."""
        return float(trapezoid(self.power.sum(axis=1), self.time)) / JOULES_PER_KWH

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
    position, velocity, acceleration = (trajectory(time, order) for order in range(3))
    mechanical = _drive_forces(position, velocity, acceleration, rig, drives) * velocity
    return DriveEnergy(time, np.maximum(mechanical, 0.0) / drives.efficiency)


def _drive_forces(
    position: Array, velocity: Array, acceleration: Array, rig: Rig, drives: Drives
) -> Array:
    """Give the slew's torque and the forces of trolley and hoist, from Lagrange's equations."""
    _, radius, _ = position.T
    turning, outwards, _ = velocity.T
    slew, trolley, hoist = acceleration.T
    carried = drives.trolley_mass + rig.hanging_mass
    inertia = drives.slew_inertia + carried * radius**2
    forces = [
        inertia * slew + 2 * carried * radius * outwards * turning,
        carried * (trolley - radius * turning**2),
        rig.hanging_mass * (hoist - rig.crane.gravity),
    ]
    return np.stack(forces, axis=-1)
