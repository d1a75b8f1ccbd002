"""The monitors. Each answers one question about a running lift, and only reports a fault."""

from __future__ import annotations

from crane_trajectory_planner.execution.monitors.arrival import ArrivalMonitor
from crane_trajectory_planner.execution.monitors.clock import ClockMonitor
from crane_trajectory_planner.execution.monitors.command import DampingMonitor, HorizonMonitor
from crane_trajectory_planner.execution.monitors.controllers import ControllerMonitor, StartMonitor
from crane_trajectory_planner.execution.monitors.joint_states import (
    PlausibilityMonitor,
    StalenessMonitor,
)
from crane_trajectory_planner.execution.monitors.monitor import Monitor
from crane_trajectory_planner.execution.monitors.runaway import RunawayMonitor
from crane_trajectory_planner.execution.monitors.swing import SwingMonitor
from crane_trajectory_planner.execution.monitors.tracking import TrackingMonitor
from crane_trajectory_planner.execution.monitors.wind import WindMonitor
from crane_trajectory_planner.execution.monitors.zones import StopZoneMonitor, ZoneMonitor
from crane_trajectory_planner.execution.states import State


def monitors_by_state() -> dict[State, list[Monitor]]:
    """Make the monitors of one lift. The first fault names its outcome, so causes come first."""
    running: list[Monitor] = [
        ClockMonitor(),
        ControllerMonitor(),
        PlausibilityMonitor(),
        TrackingMonitor(),
        StalenessMonitor(),
        WindMonitor(),
        SwingMonitor(),
        DampingMonitor(),
    ]
    under_way = [*running, HorizonMonitor(), ArrivalMonitor(), ZoneMonitor()]
    # The ramp is the strongest response, so all that is left to ask is whether it was taken.
    braking: list[Monitor] = [RunawayMonitor()]
    return {
        State.STARTING: [*running, StartMonitor(), ZoneMonitor()],
        State.MOVING: under_way,
        State.CHANGING: under_way,
        State.STOPPING: [*running, StopZoneMonitor()],
        State.RAMPING: braking,
        State.HOLDING: braking,
    }
