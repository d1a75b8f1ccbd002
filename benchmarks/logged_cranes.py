"""Seeded cranes that differ from their files, and what a recorder logs on them in MuJoCo."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import lsim

from benchmarks.peers.mujoco_flexible import Run, flexible_run
from crane_trajectory_planner import (
    Crane,
    LiftPath,
    Load,
    Options,
    Plan,
    Trajectory,
    plan_lift,
    read_crane,
)
from crane_trajectory_planner.identification.parameters import with_values
from crane_trajectory_planner.model.values import AXES, Array

#: The recorder writes a row in each so many s, and the swing in every fifth row.
ROW_STEP, _ROWS_PER_SWING = 0.01, 5
#: Each log lasts so many s, and its lift starts so many s into it.
LOG_TIME, LEAD_TIME = 60.0, 3.0
SENSOR_NOISE = math.radians(0.05)
# MuJoCo's step is this share of a row.
_STEPS_PER_ROW = 2


@dataclass(frozen=True)
class Site:
    """A `true` crane with its load and its instruments, and the `stated` file that describes it.

    Attributes:
        counts: One step of each encoder, in rad and m.
        bias: The swing sensor's two, in rad.
        sensor_delay: In s.
    """

    stated: Crane
    true: Crane
    load: Load
    counts: tuple[float, float, float] = (math.radians(0.01), 0.001, 0.001)
    bias: tuple[float, float] = (0.002, -0.001)
    sensor_delay: float = 0.1
    seed: int = 0


def seeded_site(seed: int) -> Site:
    """Make a crane whose file has every figure wrong that a log can tell, and the inertia too."""
    random = np.random.default_rng(seed)
    draw, base = random.uniform, read_crane("site-crane-elastic")
    twist, pitch, inertia = draw(0.14, 0.3), draw(0.25, 0.5), draw(1.2e7, 3e7)
    truth = {
        "flexibility.twist.frequency": twist,
        "flexibility.twist.damping": draw(0.005, 0.04),
        "flexibility.twist.inertia": inertia,
        "flexibility.pitch.frequency": pitch,
        "flexibility.pitch.damping": draw(0.005, 0.04),
        "pendulum_offset": draw(-0.8, 1.5),
        **{f"{axis}.{key}": draw(0.0, 0.4) for axis in AXES for key in ("dead_time", "lag")},
    }
    guesses = {
        "flexibility.twist.frequency": twist * draw(0.7, 1.3),
        "flexibility.twist.inertia": inertia * draw(0.9, 1.1),
        "flexibility.pitch.frequency": pitch * draw(0.8, 1.2),
    }
    # Encoders of 14 to 16 bits on the slewing ring, and of 1 to 5 mm on the drums.
    counts = math.tau / 2 ** int(random.integers(14, 17)), draw(0.001, 0.005), draw(0.001, 0.005)
    return Site(
        with_values(base, guesses),
        with_values(base, truth),
        Load(mass=round(draw(1000, 3000)), sling_length=0.0 if seed % 3 else round(draw(2, 5), 1)),
        counts,
        (draw(-0.005, 0.005), draw(-0.005, 0.005)),
        draw(0.0, 0.25),
        seed,
    )


def gentle_plans(site: Site) -> list[Plan]:
    """Plan three ordinary lifts on the stated crane: a slew, a trolley move, hoist and slew."""
    draw = np.random.default_rng([site.seed, 1]).uniform
    far, near, rope, turn = draw(40, 55), draw(25, 35), draw(12, 25), math.radians(draw(15, 40))
    paths = [
        [(0, far, rope), (turn, far, rope)],
        [(turn, far, rope), (turn, near, rope)],
        [(turn, near, rope), (turn, near, rope + 5), (0.6 * turn, near, rope + 5)],
    ]
    options = Options(optimizer="sweep", load=site.load, workers=1)
    return [plan_lift(LiftPath(path), site.stated, options) for path in paths]


def driven(command: Trajectory, site: Site, duration: float) -> tuple[Array, Array, Run]:
    """Send the true crane a command after `LEAD_TIME`. Give the times, the joints and the run."""
    time = np.arange(round(duration / ROW_STEP) + 1) * ROW_STEP
    joints = np.empty((len(time), len(AXES)))
    for index, axis in enumerate(site.true.axes):
        first = command.position[0, index]
        moved = command(time - LEAD_TIME - axis.dead_time)[:, index] - first
        joints[:, index] = first + (
            lsim(([1], [axis.lag, 1]), moved, time)[1] if axis.lag else moved
        )
    run = flexible_run(CubicSpline(time, joints), time, site.true, site.load, _STEPS_PER_ROW)
    return time, joints, run


def recorded(command: Trajectory, site: Site, duration: float = LOG_TIME) -> Array:
    """Give the log's rows under `log_files.HEADER`, with NaN where there is no reading."""
    time, joints, run = driven(command, site, duration)
    random = np.random.default_rng([site.seed, len(command.time)])
    swing = np.transpose([np.interp(time - site.sensor_delay, time, each) for each in run.swing.T])
    swing += site.bias + random.normal(0.0, SENSOR_NOISE, swing.shape)
    swing[np.arange(len(time)) % _ROWS_PER_SWING > 0] = np.nan
    counted = np.round(joints / site.counts) * site.counts
    return np.column_stack([time, counted, command(time - LEAD_TIME), swing])


def motion_left(plan: Plan, site: Site) -> tuple[float, float]:
    """Give how far in m load and pivot stray from their places of rest on the true crane.

    That is over a minute, from when the true drives have come to rest.
    """
    rests = LEAD_TIME + plan.duration + max(a.dead_time + 8 * a.lag for a in site.true.axes)
    time, _, run = driven(plan.trajectory, site, rests + 60.0)
    _, _, still = driven(Trajectory.at_rest(plan.trajectory.position[-1], 1.0), site, 1.0)
    load, pivot = (
        float(np.linalg.norm(moving[time >= rests] - rest[0], axis=1).max())
        for moving, rest in ((run.load, still.load), (run.pivot, still.pivot))
    )
    return load, pivot
