from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import SITE
from lifts import check_named

from crane_trajectory_planner import Load, Options, Trajectory, verify
from crane_trajectory_planner.dynamics.free_motion import HORIZON
from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.dynamics.swing import free_amplitude
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.verification.amplitude import energy_bounds, residual_swing

SLINGS = 6.0


def double(mass_ratio):
    return Pendulum(kinematics_of(SITE), SITE.gravity, SLINGS, mass_ratio)


def random_swings(rope, degrees):
    """State vectors with any mix of both links' angles and rates, and every other one planar."""
    random = np.random.default_rng(1)
    x, y = random.normal(size=(2, 4, len(rope))) * np.radians(degrees) / 2
    slings = np.full_like(rope, SLINGS)
    scales = [rope, np.sqrt(SITE.gravity * rope), slings, np.sqrt(SITE.gravity * slings)]
    return list((x + 1j * y * (np.arange(len(rope)) % 2)) * scales)


def largest_angle(pendulum, vector, rope, seconds, step=0.1):
    """Replay the free swing, and watch hook and load from the pivot."""
    at_rest, largest = [Excitation(0j, 0.0, rope, 0.0, 0.0)] * 3, 0.0
    for _ in range(round(seconds / step)):
        hook, slings = np.abs(vector[::2])
        depth = np.sqrt(rope**2 - hook**2) + np.sqrt(SLINGS**2 - slings**2)
        load = np.arctan2(abs(vector[0] + vector[2]), depth)
        largest = np.maximum(largest, np.maximum(np.arcsin(hook / rope), load))
        vector = pendulum.step(vector, step, at_rest)
    return largest


# With these ropes, the two frequencies are nearly equal, as 1 to 3, and far apart.
@pytest.mark.parametrize(("mass_ratio", "rope"), [(0.03, 6.0), (16 / 9, 6.001), (4.0, 31.0)])
def test_no_free_swing_exceeds_the_residual_or_the_energy_bound(mass_ratio, rope):
    pendulum, ropes = double(mass_ratio), np.full(100, rope)
    vector = random_swings(ropes, np.geomspace(0.01, 3, len(ropes)))
    residual = residual_swing(pendulum, vector, ropes)
    assert np.all(largest_angle(pendulum, vector, ropes, HORIZON) <= residual)
    assert np.all(residual <= energy_bounds(pendulum, vector, ropes).max(axis=0))


def test_a_small_free_swing_in_one_plane_reaches_the_residual():
    pendulum, ropes = double(2.0), np.array([4.0, 11.0, 23.0, 47.0])
    vector = [each.real + 0j for each in random_swings(ropes, 0.02)]
    reached = largest_angle(pendulum, vector, ropes, 300)
    assert residual_swing(pendulum, vector, ropes) == pytest.approx(reached, rel=0.01)


def test_a_wide_swing_gets_the_energy_bound():
    pendulum, ropes = double(2.0), np.array([4.0, 11.0, 23.0, 47.0])
    vector = random_swings(ropes, 5)
    bounds = energy_bounds(pendulum, vector, ropes).max(axis=0)
    assert residual_swing(pendulum, vector, ropes) == pytest.approx(bounds)


def test_a_still_load_has_no_residual():
    assert residual_swing(double(2.0), [0j] * 4, 20.0) == 0


def test_wrong_modes_do_not_change_the_verifiers_residual(monkeypatch):
    load = Load(mass=600, hook_mass=300, sling_length=SLINGS)
    angle, rate, rope = radians(0.01), radians(0.015), 20.0
    options = Options(load=load, initial_swing=(angle, 0, rate, 0))
    vector = [complex(length * each) for length in (rope, SLINGS) for each in (angle, rate)]
    true = largest_angle(double(2.0), vector, rope, 100)
    true_modes = Pendulum.modes

    def twice_as_quick(pendulum, rope):
        return [each._replace(frequency=2 * each.frequency) for each in true_modes(pendulum, rope)]

    monkeypatch.setattr(Pendulum, "modes", twice_as_quick)
    assert free_amplitude(double(2.0), vector, rope) < radians(0.02) < true
    still = Trajectory.at_rest((0, 30, rope))
    verification = verify(still, SITE, None, options)
    assert verification.residual_swing == pytest.approx(true, rel=0.01)
    assert [check.name for check in verification.failures] == ["residual swing"]
    uncertain = verify(still, SITE, None, replace(options, rope_tolerance=0.001))
    assert check_named(uncertain, "residual swing within").value == pytest.approx(true, rel=0.01)
