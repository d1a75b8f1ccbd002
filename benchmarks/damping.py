"""Measures the swing that damping leaves: on a wrong rope, in gusts, and with poor sensors.

Every lift is planned with the sweep and `fastest`, so it already runs at the crane's limits.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from benchmarks.cases import FASTEST, reference_lift, site_lift
from benchmarks.damping_cases import (
    Mix,
    PoorSensor,
    broken_limits,
    overtime,
    rms_while_held,
    timing_error,
    watch,
)
from benchmarks.table import Table
from crane_trajectory_planner import Load, Plan, plan_lift, simulate
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.wind import Wind
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.dry_run import simulate_with
from crane_trajectory_planner.simulation.crane import SimulatedCrane

#: How many random combinations of imperfections each lift is run with.
MIXES = {"site": 500, "reference": 50}
GUSTY_SEEDS = range(1, 21)
#: In s: delays of the swing sensor that its time stamps do not show.
HIDDEN_DELAYS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
#: The relative error in the pendulum's length on a "wrong rope".
ROPE_ERROR = 0.15


def degrees(angle: float) -> str:
    """Format an angle in rad as degrees."""
    return f"{math.degrees(angle):.3f}"


def wrong_rope(plans: Mapping[str, Plan]) -> Table:
    """Run each lift on a pendulum that is 15% too long and too short."""
    rows = []
    for name, plan in plans.items():
        for error in (ROPE_ERROR, -ROPE_ERROR):
            undamped, damped = (
                simulate(plan, rope_error=error, damping=on) for on in (False, True)
            )
            rows.append(
                [
                    name,
                    f"{error:+.0%}",
                    degrees(undamped.residual_swing),
                    degrees(damped.residual_swing),
                    f"{overtime(plan, damped):.2f}",
                    f"{damped.target_error * 1000:.3f}",
                    f"{damped.max_correction:.3f}",
                    f"{damped.estimated_rope_error:+.1%}",
                ]
            )
    header = ["Lift", "Rope", "Undamped (deg)", "Damped (deg)", "At rest after (periods)"]
    header += ["From target (mm)", "Largest correction (m)", "Rope as estimated"]
    return Table("Swing left on a wrong rope", header, rows)


def gusts() -> Table:
    """Hold the site lift's load at its target, 39 m up, in the gusts of that height and of 60 m."""
    crane, path = site_lift()
    plan = plan_lift(path, crane, replace(FASTEST, load=Load(mass=2000, area=4)))
    rows = []
    for height in (plan.verification.load_position[-1, 2], 60.0):
        squares, faults = np.zeros((len(GUSTY_SEEDS), 2)), 0
        for row, seed in enumerate(GUSTY_SEEDS):
            for on in (False, True):
                sensor, wind = PoorSensor(Mix(seed=seed)), Wind(10.0, seed, height=height)
                run = simulate_with(
                    plan, sensor, wind, rope_error=0.0, damping=on, drive_lag=0.1, hold=300.0
                )
                squares[row, int(on)] = rms_while_held(plan, run) ** 2
                faults += bool(run.fault)
        undamped, damped = np.sqrt(squares.mean(axis=0))
        ratios = np.sqrt(squares[:, 1] / squares[:, 0])
        spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
        figures = [
            degrees(undamped),
            degrees(damped),
            f"{damped / undamped:.3f}",
            spread,
            str(faults),
        ]
        rows.append([f"{height:.0f} m", *figures])
    header = ["Gusts as at", "Undamped (deg)", "Damped (deg)", "Ratio", "Single seeds", "Faults"]
    return Table("RMS swing about the lean: 10 m/s, five minutes, 20 seeds", header, rows)


def delay_margin(plans: Mapping[str, Plan]) -> Table:
    """Increase the sensor's delay beyond what its stamps show, on both wrong ropes."""
    rows = []
    for name, plan in plans.items():
        cells = []
        for hidden in HIDDEN_DELAYS:
            runs = [
                Mix(error, hidden_delay=hidden).run(plan) for error in (ROPE_ERROR, -ROPE_ERROR)
            ]
            mark = " (fault)" if any(run.fault for run in runs) else ""
            cells.append(degrees(max(run.residual_swing for run in runs)) + mark)
        rows.append([name, *cells])
    header = ["Lift", *(f"{hidden:g} s" for hidden in HIDDEN_DELAYS)]
    return Table("Swing left (deg) by the delay that the stamps hide", header, rows)


def mixes(plans: Mapping[str, Plan]) -> Table:
    """Run seeded mixes of every imperfection, with damping and without."""
    rows = []
    for name, count in MIXES.items():
        plan, broken, faults, reached, worse = plans[name], 0, 0, [], []
        for seed in range(count):
            undamped, damped = (
                Mix.within_margins(seed).run(plan, damping=on) for on in (False, True)
            )
            broken += bool(broken_limits(plan, damped.command))
            faults += bool(damped.fault)
            reached.append([damped.residual_swing, damped.peak_swing])
            measures = ("residual_swing", "rms_swing", "peak_swing")
            worse.append([getattr(damped, each) - getattr(undamped, each) for each in measures])
        most = [degrees(each) for each in (*np.max(reached, axis=0), *np.max(worse, axis=0))]
        rows.append([name, str(count), str(broken), str(faults), *most])
    header = ["Lift", "Mixes", "Broke a limit", "Faults", "Most left (deg)", "Peak (deg)"]
    header += [f"Most added to {each} (deg)" for each in ("residual", "RMS", "peak")]
    return Table("Mixes of rope error, lag, delay and dropout", header, rows)


def failures(plans: Mapping[str, Plan]) -> Table:
    """Break the sensor at five instants of each lift, on a rope that is 15% too long."""
    rows = []
    for name, plan in plans.items():
        for failure in ("silent", "frozen", "reversed"):
            instants = plan.duration * np.array([0.0, 0.2, 0.4, 0.6, 0.8])
            runs = [Mix(ROPE_ERROR, failure=failure, fails_at=at).run(plan) for at in instants]
            reported = f"{sum(bool(run.fault) for run in runs)} of {len(runs)}"
            rows.append([name, failure, reported, degrees(max(run.peak_swing for run in runs))])
    return Table("A failing sensor", ["Lift", "Sensor", "Reported", "Peak swing (deg)"], rows)


def prediction(plans: Mapping[str, Plan]) -> Table:
    """Measure how well the estimator predicts the phase of a free swing of 1 degree.

    The estimator observes until it reports a phase error of 10 ms, and is then compared with the
    true swing.
    """
    rows = []
    for name, plan in plans.items():
        rig, waits, errors = Rig(plan.crane, plan.options.load), [], []
        for seed in GUSTY_SEEDS:
            crane = SimulatedCrane(
                rig,
                plan.trajectory.position[0],
                rope_error=ROPE_ERROR,
                swing=(math.radians(1), math.radians(1)),
                sensor=PoorSensor(Mix(seed=seed)),
            )
            estimator = SwingEstimator(rig)
            while estimator.phase_error(crane.time + 2) > 0.01 and crane.time < 120:
                watch(crane, estimator, 0.5)
            waits.append(crane.time)
            errors.append(1000 * timing_error(crane, estimator, 2.0))
        rms, worst = math.sqrt(np.mean(np.square(errors))), np.abs(errors).max()
        rows.append([name, f"{np.median(waits):.1f}", f"{rms:.1f}", f"{worst:.1f}"])
    header = ["At the start of", "Watched for (s)", "RMS error (ms)", "Worst (ms)"]
    return Table("The swing's phase, predicted 2 s ahead: 20 seeds", header, rows)


def run() -> Iterator[Table]:
    """Yield the tables. They take about a quarter of an hour, most of it the last."""
    lifts = {"site": site_lift(), "reference": reference_lift()}
    plans = {name: plan_lift(path, crane, FASTEST) for name, (crane, path) in lifts.items()}
    yield wrong_rope(plans)
    yield gusts()
    yield prediction(plans)
    yield delay_margin(plans)
    yield failures(plans)
    yield mixes(plans)
