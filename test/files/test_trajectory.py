from math import radians

import numpy as np
import pytest

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.trajectory import read_trajectory, trajectory_csv
from crane_trajectory_planner.model.trajectory import Trajectory

HEADER = "time,slew,trolley,hoist"


def test_written_samples_read_back_to_the_last_bit(saved):
    random = np.random.default_rng(1)
    states = random.normal(size=(3, 50, 3)) * 10.0 ** random.integers(-20, 3, (3, 50, 3))
    written = Trajectory(np.arange(50) * 0.097, *states)
    read = read_trajectory(saved(trajectory_csv(written, np.zeros((50, 2)))))
    for name in ("time", "position", "velocity", "acceleration", "estimated"):
        assert np.array_equal(getattr(read, name), getattr(written, name))


def test_time_and_positions_are_enough_and_swing_is_ignored(saved):
    rows = "".join(f"\n{t},0,{2 + t**2},3,?" for t in range(8))
    trajectory = read_trajectory(saved(f"{HEADER},swing_radial{rows}"))
    assert trajectory.estimated
    assert trajectory.acceleration == pytest.approx(np.tile([0, 2, 0], (8, 1)), abs=1e-9)


def test_given_velocities_are_kept(saved):
    file = saved(f"{HEADER},slew_vel,trolley_vel,hoist_vel\n0,0,2,3,0,0,0\n1,0,3,3,0,0.25,0")
    assert read_trajectory(file).velocity[1, 1] == 0.25


def test_derivatives_that_only_some_axes_have_are_named(saved):
    with pytest.warns(UserWarning, match="passed over.*'trolley_vel', 'hoist_acc'"):
        read_trajectory(saved(f"{HEADER},trolley_vel,hoist_acc\n0,0,2,3,0,0\n1,0,3,3,0,0"))


def test_what_numpy_saves_by_default_is_read_to_the_last_bit(tmp_path):
    rows = np.column_stack([np.arange(9), np.random.default_rng(1).uniform(1, 2, (9, 3))])
    np.savetxt(tmp_path / "log.txt", rows, header=HEADER.replace(",", " "))
    assert np.array_equal(read_trajectory(tmp_path / "log.txt").position, rows[:, 1:])


def test_a_clock_s_time_is_counted_from_the_first_sample_without_noise(saved):
    file = saved(HEADER + "".join(f"\n1700000000.{n},0,2,3" for n in (1, 2, 35)))
    assert list(read_trajectory(file).time) == [0, 0.1, 0.25]


def test_units_in_the_header_are_honoured(saved):
    trajectory = read_trajectory(saved("t [ms];Slew (°);trolley_ft;hoist\n0;90;10;3\n500;90;10;3"))
    assert trajectory.duration == 0.5
    assert list(trajectory.position[0]) == [radians(90), 3.048, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER, "the trajectory is empty"),
        ("slew,trolley,hoist\n0,1,2", "no column for time"),
        (f"{HEADER}\n0,0,2,3\n\n1,0,2,3\n1,0,2,3", "line 5: time must strictly increase"),
        (f"{HEADER}\n0,0,2,3\n1,0,nan,3", "line 3: 'trolley' needs a finite number"),
        (f"{HEADER}\n0,0,2,3\n1e6,0,2,3", "the limit is 14400 s"),
        ("time,slew_deg,trolley,hoist,slew_velocity\n0,0,2,3,0", "'slew_velocity' has no unit"),
    ],
)
def test_a_wrong_trajectory_is_refused(saved, content, message):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read_trajectory(saved(content))
