"""The flexible cranes on which damping is measured, and tested: knocked at rest, or on a lift."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from benchmarks.damping_cases import Mix, PoorSensor, watch
from crane_trajectory_planner import Crane, LiftPath, Load, Options, Plan, Trajectory, plan_lift
from crane_trajectory_planner.dynamics.free_motion import free_motion
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.sag import flexed_pivot
from crane_trajectory_planner.execution.damping.damper import Damper
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.model.state import NOMINAL, Variation
from crane_trajectory_planner.model.values import HOIST, TROLLEY, Array
from crane_trajectory_planner.simulation.crane import SimulatedCrane

#: In rad: the radial and the tangential swing that a knock gives a still load.
KNOCK = (math.radians(1), math.radians(1))
#: The dead time and the lag in s of slew, trolley and hoist on a crane with late drives.
LATE_DRIVES = ((0.1, 0.3), (0.2, 0.2), (0.3, 0.1))
# In s: how often the loop runs.
_TICK = 0.1


class Result(NamedTuple):
    """How a run went.

    Attributes:
        load: How far in m the load still moves from its place of rest at the end.
        jib: The same for the rope's pivot.
        energy: That of twist and pitch in J, at every tick.
        bent: The furthest in m that they took the pivot from where the joints put it.
    """

    load: float
    jib: float
    energy: Array
    bent: float
    command: Trajectory
    fault: str | None


@dataclass(frozen=True)
class Trial:
    """A plan on a simulated crane that differs from the planner's.

    Attributes:
        variation: The true length and frequencies, as factors on the stated ones.
        hold: Seconds at the target after the plan.
        knocked_at: When the load gets the `KNOCK` in s, if it does.
        mix: The sensor, and the drives' lag beyond the stated one.
    """

    plan: Plan
    variation: Variation = NOMINAL
    hold: float = 0.0
    knocked_at: float = math.inf
    mix: Mix = field(default_factory=Mix)

    def run(self, *, damping: bool) -> Result:
        """Run until damping must have ended, so that both runs are judged at the same time."""
        plan, rig = self.plan, Rig(self.plan.crane, self.plan.options.load)
        crane = SimulatedCrane(
            rig,
            plan.trajectory.position[0],
            swing=plan.options.initial_swing,
            lag=self.mix.lag,
            variation=self.variation,
            sensor=PoorSensor(self.mix),
            groups=[(0, 1, 2)],
        )
        estimator = SwingEstimator(rig)
        damper = Damper(plan, estimator, 0.0, hold=self.hold)
        period = rig.pendulum.period(plan.trajectory.position[-1, HOIST])
        times, energies = np.arange(0, plan.duration + self.hold + 2.5 * period + 3, _TICK), []
        bent = 0.0
        crane.send(damper.trajectory, 0.0)
        for time in times:
            if time <= self.knocked_at < time + _TICK:
                crane.knock(*KNOCK)
            if not damping:
                crane.advance_to(time + _TICK)
            else:
                watch(crane, estimator, _TICK)
                if damper.update(crane.time):
                    crane.send(damper.trajectory, 0.0)
            energies.append(structure_energy(rig, crane))
            bent = max(bent, _bending(rig, crane))
        left = free_motion(
            crane.load.pendulum, np.array(crane.load.state), np.array(crane.position)
        )
        figures = float(left.load), float(left.jib), np.array(energies), bent
        return Result(*figures, damper.trajectory, damper.fault)


def knocked(crane: Crane, joints: Array, load: Load, variation: Variation) -> Trial:
    """Knock a load that hangs at `joints`, and hold it there for five of the longest period."""
    plan = plan_lift(LiftPath([joints]), crane, Options(load=load))
    period = Rig(crane, load).pendulum.longest_period(joints[HOIST])
    return Trial(plan, variation, hold=5 * float(period), knocked_at=1.0)


def with_late_drives(crane: Crane) -> Crane:
    """Give a crane the `LATE_DRIVES`."""
    slew, trolley, hoist = (
        replace(axis, dead_time=dead_time, lag=lag)
        for axis, (dead_time, lag) in zip(crane.axes, LATE_DRIVES, strict=True)
    )
    return replace(crane, slew=slew, trolley=trolley, hoist=hoist)


def structure_energy(rig: Rig, crane: SimulatedCrane) -> float:
    """Give the sum in J of K (angle^2 + (rate / w)^2) / 2 for the twist and the pitch.

    The pitch counts from its static sag.
    """
    structure, flex = crane.load.pendulum.flexible_structure, crane.flex
    twist, pitch = structure.twist, structure.pitch
    sag, energy = pitch.compliance * rig.crane.gravity, 0.0
    if twist.flexes:
        rate = twist.frequency * structure.twist_scale * flex.twist
        energy += rig.crane.twist_inertia * (rate**2 + flex.twist_rate**2) / 2
    if pitch.flexes:
        angle = flex.pitch - sag * crane.position[TROLLEY]
        rate = flex.pitch_rate - sag * crane.velocity[TROLLEY]
        scaled = rate / (pitch.frequency * structure.pitch_scale)
        energy += rig.hanging_mass / pitch.compliance * (angle**2 + scaled**2) / 2
    return float(energy)


def _bending(rig: Rig, crane: SimulatedCrane) -> float:
    joints, depth = np.array(crane.position), rig.pendulum.flexible_structure.pivot_depth
    pivot = flexed_pivot(joints, crane.flex, depth, rig.crane.jib_height)
    return math.dist(pivot, rig.kinematics.pivot(joints))
