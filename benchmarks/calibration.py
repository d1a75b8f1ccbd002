"""Calibrate cranes that MuJoCo simulates: how well, to what use, and what is refused."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.cases import ELASTIC_LOAD, elastic_lift
from benchmarks.log_files import save
from benchmarks.logged_cranes import (
    LOG_TIME,
    Site,
    gentle_plans,
    motion_left,
    recorded,
    seeded_site,
)
from benchmarks.table import Table
from crane_trajectory_planner import InputError, Load, Options, Trajectory, calibrate, plan_lift
from crane_trajectory_planner.identification.calibration import LENGTH
from crane_trajectory_planner.identification.parameters import with_values
from crane_trajectory_planner.model.identification import Calibration
from crane_trajectory_planner.model.values import AXES, Array

_CRANES, _TRIALS = 30, 10
_TWIST, _PITCH = "flexibility.twist.frequency", "flexibility.pitch.frequency"
_FIGURES = (
    "Twist frequency (%)",
    "Pendulum's length (%)",
    "Dead time + lag (ms)",
    "Pitch frequency (%)",
)


def logs_of(site: Site) -> list[Array]:
    """Record the three gentle lifts, for a minute each."""
    return [recorded(plan.trajectory, site) for plan in gentle_plans(site)]


def calibrated(site: Site, logs: Sequence[Array]) -> Calibration:
    """Calibrate the stated crane, through files."""
    with tempfile.TemporaryDirectory() as folder:
        files = [save(Path(folder, f"{number}.csv"), rows) for number, rows in enumerate(logs)]
        return calibrate(files, site.stated, Options(load=site.load))


def errors(site: Site, calibration: Calibration) -> Array:
    """Give (error, uncertainty) of twist, length, the three drives and pitch, in % and ms.

    A figure that the logs do not tell is NaN.
    """
    found = {each.name: each for each in calibration.estimates}
    length = next((name for name in found if name.startswith(LENGTH)), "")
    parts = site.true.flexibility
    twist, pitch = (
        m.frequency if m else np.nan for m in (parts and parts.twist, parts and parts.pitch)
    )
    metres = found[length].stated + site.true.pendulum_offset if length else np.nan
    truths = [
        (_TWIST, twist, 100 / twist),
        (length, metres, 100 / metres),
        *(
            (f"{name} dead time + lag", axis.dead_time + axis.lag, 1000)
            for name, axis in zip(AXES, site.true.axes, strict=True)
        ),
        (_PITCH, pitch, 100 / pitch),
    ]
    return np.array(
        [
            (abs(each.value - truth) * scale, each.uncertainty * scale)
            if (each := found.get(name))
            else (np.nan, np.nan)
            for name, truth, scale in truths
        ]
    )


def _seeded_errors(seed: int) -> Array:
    site = seeded_site(seed)
    return errors(site, calibrated(site, logs_of(site)))


def _accuracy(pool: ProcessPoolExecutor) -> Iterator[Table]:
    found = np.array(list(pool.map(_seeded_errors, range(_CRANES))))
    rows = []
    for name, columns in zip(_FIGURES, ([0], [1], [2, 3, 4], [5]), strict=True):
        error, uncertainty = found[:, columns].T
        counts = np.isfinite(error).all(axis=0).sum(), (error <= uncertainty).all(axis=0).sum()
        figures = np.nanmedian(error), np.nanmax(error), np.nanmedian(uncertainty)
        rows.append([name, *map(str, counts), *(f"{each:.2f}" for each in figures)])
    header = [
        "Figure",
        "Identified",
        "Covered",
        "Median error",
        "Worst error",
        "Median uncertainty",
    ]
    yield Table(f"{_CRANES} seeded cranes", header, rows)


def _loop(factor: float) -> list[str]:
    """Plan the elastic lift before and after calibrating, with the twist stated `factor` times."""
    true, path = elastic_lift()
    site = Site(with_values(true, {_TWIST: 0.2 * factor}), true, Load(mass=ELASTIC_LOAD))
    options = Options(optimizer="sweep", select="fastest", load=site.load, workers=1)
    row = [f"{factor - 1:+.0%}"]
    for crane in (site.stated, calibrated(site, logs_of(site)).crane):
        plan = plan_lift(path, crane, options)
        row += [f"{plan.duration:.1f}", *(f"{1000 * each:.0f}" for each in motion_left(plan, site))]
    return row


def _at_rest(site: Site) -> list[Array]:
    return [recorded(Trajectory.at_rest([0.3, 40.0, 20.0], LOG_TIME), site)]


def _of_another_crane(site: Site) -> list[Array]:
    """Record a much lighter and stiffer crane, under twice the load."""
    true = with_values(
        site.true, {_TWIST: 0.8, "flexibility.twist.inertia": 3e6, "pendulum_offset": 0.0}
    )
    return logs_of(
        replace(site, true=true, load=replace(site.load, mass=2 * (site.load.mass or 0)))
    )


def _with_a_reversed_sensor(site: Site) -> list[Array]:
    signs = [(-1, 1), (1, -1), (-1, -1)][site.seed % 3]
    return [rows * np.append(np.ones(7), signs) for rows in logs_of(site)]


def _outcome(record: Callable[[Site], list[Array]], seed: int) -> bool:
    """Say whether such logs are refused."""
    site = seeded_site(seed)
    try:
        calibrated(site, record(site))
    except InputError:
        return True
    return False


def run() -> Iterator[Table]:
    """Measure the accuracy, close the loop, and try logs that must be refused."""
    with ProcessPoolExecutor() as pool:
        yield from _accuracy(pool)
        columns = ("lift (s)", "load (mm)", "jib (mm)")
        header = [f"{when}: {each}" for when in ("Before", "After") for each in columns]
        rows = list(pool.map(_loop, (0.75, 1.25)))
        yield Table("Motion left on the true crane", ["Stated twist", *header], rows)
        cases = {
            "At rest": _at_rest,
            "Of another crane": _of_another_crane,
            "With a reversed sensor": _with_a_reversed_sensor,
        }
        rows = [
            [name, str(_TRIALS), str(sum(pool.map(_outcome, [record] * _TRIALS, range(_TRIALS))))]
            for name, record in cases.items()
        ]
        yield Table("Logs that must not calibrate", ["Logs", "Tried", "Refused"], rows)
