from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE

from crane_trajectory_planner.dynamics.energy import JOULES_PER_KWH, drive_energy
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import Drives
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.trajectory import Trajectory

INERTIA, TROLLEY_MASS, EFFICIENCY, HANGING = 8e6, 500.0, 0.8, 2300.0
CRANE = replace(SITE, drives=Drives(INERTIA, TROLLEY_MASS, EFFICIENCY), hook_mass=300.0)
RIG = Rig(CRANE, Load(mass=2000.0))
DURATION = 40.0
# A quintic from rest to rest peaks at this multiple of its mean speed.
PEAK_OVER_MEAN = 15 / 8


def move(start, end):
    return Trajectory([0.0, DURATION], [start, end], np.zeros((2, 3)), np.zeros((2, 3)))


def steady(start, velocity):
    end = np.add(start, np.multiply(velocity, DURATION))
    return Trajectory([0.0, DURATION], [start, end], [velocity] * 2, np.zeros((2, 3)))


def drawn_joules(trajectory):
    return drive_energy(trajectory, RIG).kwh * JOULES_PER_KWH


def test_hoisting_draws_the_potential_energy_over_the_efficiency():
    expected = HANGING * CRANE.gravity * 20 / EFFICIENCY
    assert drawn_joules(move((0, 20, 40), (0, 20, 20))) == pytest.approx(expected, rel=1e-6)


def test_lowering_draws_nothing_and_returns_nothing():
    energy = drive_energy(move((0, 20, 20), (0, 20, 40)), RIG)
    assert (energy.kwh, energy.peak_power) == pytest.approx((0, 0), abs=1e-9)


def test_a_trolley_move_draws_its_peak_kinetic_energy_and_loses_it_in_braking():
    speed = PEAK_OVER_MEAN * 20 / DURATION
    expected = (TROLLEY_MASS + HANGING) * speed**2 / 2 / EFFICIENCY
    assert drawn_joules(move((0, 20, 20), (0, 40, 20))) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("turn", [1.0, -1.0])
def test_a_slew_turns_the_jib_and_all_that_hangs_at_the_radius(turn):
    inertia = INERTIA + (TROLLEY_MASS + HANGING) * 30**2
    expected = inertia * (PEAK_OVER_MEAN / DURATION) ** 2 / 2 / EFFICIENCY
    assert drawn_joules(move((0, 30, 20), (turn, 30, 20))) == pytest.approx(expected, rel=1e-5)


def test_moving_out_on_a_turning_jib_loads_the_slew_while_the_trolley_brakes():
    turning = 0.05
    expected = (TROLLEY_MASS + HANGING) * turning**2 * (40**2 - 20**2) / EFFICIENCY
    assert drawn_joules(steady((0, 20, 20), (turning, 0.5, 0))) == pytest.approx(expected)


def test_peak_power_sums_the_drives_at_one_instant():
    turning, inwards, rising = 0.05, 0.5, 0.25
    hoist = HANGING * CRANE.gravity * rising
    trolley = (TROLLEY_MASS + HANGING) * 40 * turning**2 * inwards
    energy = drive_energy(steady((0, 40, 30), (turning, -inwards, -rising)), RIG)
    assert energy.peak_power == pytest.approx((hoist + trolley) / EFFICIENCY)


def test_a_crane_at_rest_draws_nothing():
    energy = drive_energy(Trajectory.at_rest((0, 20, 20)), RIG)
    assert (energy.kwh, energy.peak_power) == (0, 0)


@pytest.mark.parametrize("rig", [Rig(SITE, Load(mass=2000.0)), Rig(CRANE, Load())])
def test_there_is_no_estimate_without_the_drives_or_the_mass(rig):
    assert drive_energy(move((0, 20, 40), (0, 20, 20)), rig) is None
