"""Measures the swing that damping leaves: on a wrong rope, in gusts, with poor sensors, and
on cranes that flex.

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
from benchmarks.damping_flexible import Result, Trial, knocked, with_late_drives
from benchmarks.random_lifts import flexible_features, random_flexible_lift
from benchmarks.table import Table
from crane_trajectory_planner import Load, Plan, plan_lift, simulate
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.wind import Wind
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.dry_run import simulate_with
from crane_trajectory_planner.model.state import NOMINAL, Variation
from crane_trajectory_planner.simulation.crane import SimulatedCrane

#: How many random combinations of imperfections each lift is run with.
MIXES = {"site": 500, "reference": 50}
GUSTY_SEEDS = range(1, 21)
#: In s: delays of the swing sensor that its time stamps do not show.
HIDDEN_DELAYS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
#: The relative error in the pendulum's length on a "wrong rope".
ROPE_ERROR = 0.15
#: The flexible cranes whose load is knocked, and those that run their lift.
KNOCKED_SEEDS, LIFTED_SEEDS = range(36), range(8, 20)
#: The true frequencies of twist and pitch, which the seeds take in turn: 10% off either way.
DETUNINGS = [Variation(1, twist, pitch) for twist in (0.9, 1.1) for pitch in (0.9, 1.1)]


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


def flexible_knocks() -> Table:
    """Knock the load at the first waypoint of seeded flexible cranes, whose frequencies are off."""
    groups: dict[str, list[tuple[Trial, Result, Result]]] = {}
    for seed in KNOCKED_SEEDS:
        crane, path, options = random_flexible_lift(seed)
        joints, is_late = path.positions[0], seed % 3 == 0
        if path.cartesian:
            joints = Rig(crane, options.load).kinematics.inverse(joints)
        crane = with_late_drives(crane) if is_late else crane
        trial = knocked(crane, joints, options.load, DETUNINGS[seed % len(DETUNINGS)])
        runs = trial, trial.run(damping=False), trial.run(damping=True)
        features = flexible_features(seed) & {"resonance", "slings"}
        for name in ["all", *sorted(features), *["late drives"] * is_late]:
            groups.setdefault(name, []).append(runs)
    return _flexible_table("A knock of 1 degree each way on flexible cranes", groups)


def flexible_lifts() -> Table:
    """Run seeded flexible lifts on the crane as it is stated, and with its frequencies off."""
    groups: dict[str, list[tuple[Trial, Result, Result]]] = {}
    for seed in LIFTED_SEEDS:
        crane, path, options = random_flexible_lift(seed)
        plan = plan_lift(path, with_late_drives(crane) if seed % 3 == 0 else crane, options)
        for name, variation in ("as stated", NOMINAL), ("10% off", DETUNINGS[seed % 4]):
            trial = Trial(plan, variation, mix=Mix(lag=0.0, seed=seed))
            runs = trial, trial.run(damping=False), trial.run(damping=True)
            groups.setdefault(name, []).append(runs)
    return _flexible_table("Lifts on flexible cranes", groups)


def _flexible_table(title: str, groups: Mapping[str, list[tuple[Trial, Result, Result]]]) -> Table:
    """Give a row for each group of (trial, undamped, damped), with distances in mm."""
    rows = []
    for name, runs in groups.items():
        broken = sum(bool(broken_limits(trial.plan, on.command)) for trial, _, on in runs)
        counts = [len(runs), broken, sum(bool(on.fault) for *_, on in runs)]
        # As (undamped or damped, figure, run).
        off, on = 1000 * np.array(
            [[(each.load, each.jib, each.bent) for each in pair] for _, *pair in runs]
        ).transpose(1, 2, 0)
        left = [
            f"{np.median(each[k]):.0f}, {each[k].max():.0f}" for k in (0, 1) for each in (off, on)
        ]
        added = [str(round(each)) for each in (on - off).max(axis=1)]
        rows.append([name, *map(str, counts), *left, *added])
    header = ["Cranes", "Runs", "Broke a limit", "Faults"]
    header += [f"{what}, {how}" for what in ("Load", "Jib") for how in ("undamped", "damped")]
    header += [f"Most added to {each}" for each in ("load", "jib", "bending")]
    return Table(f"{title}: median and most left, in mm", header, rows)


def run() -> Iterator[Table]:
    """Yield the tables. They take about 25 minutes, most of it the last three."""
    lifts = {"site": site_lift(), "reference": reference_lift()}
    plans = {name: plan_lift(path, crane, FASTEST) for name, (crane, path) in lifts.items()}
    yield wrong_rope(plans)
    yield gusts()
    yield prediction(plans)
    yield delay_margin(plans)
    yield failures(plans)
    yield flexible_knocks()
    yield flexible_lifts()
    yield mixes(plans)
