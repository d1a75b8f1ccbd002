"""From the simulator's settings to a simulated crane and its faults."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.wind import Wind
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import AXES, require_between
from crane_trajectory_planner.ros.simulation.settings import LOAD_OPTIONS
from crane_trajectory_planner.simulation.crane import SimulatedCrane, parked_position
from crane_trajectory_planner.simulation.sensor import SwingSensor


def build_crane(
    crane: Crane, settings: Mapping[str, Any], groups: Sequence[Sequence[int]], time: float
) -> SimulatedCrane:
    """Build the crane that the settings describe, with its axes at rest."""
    load = {name: settings[name] for name in LOAD_OPTIONS}
    # With no load stated the hook is empty, so that a crane with a load chart starts too.
    if load["load_mass"] is None and not load["sling_length"]:
        load["load_mass"] = 0.0
    rig = Rig(crane, Options().updated(load).load)
    seed, noise = round(settings["seed"]), settings["sensor_noise"]
    delay, dropout = settings["sensor_delay"], settings["sensor_dropout"]
    return SimulatedCrane(
        rig,
        _initial_position(rig, settings["position"]),
        time=time,
        lag=settings["drive_lag"],
        rope_error=settings["rope_error"],
        swing=settings["swing"],
        air=Wind(settings["wind"], seed, settings["wind_direction"]) if settings["wind"] else None,
        sensor=SwingSensor(noise=noise, delay=delay, dropout=dropout, seed=seed, rates=not noise),
        groups=groups,
        from_desired_state=settings["interpolate_from_desired_state"],
        splices=settings["allow_trajectory_replacement"],
    )


def _initial_position(rig: Rig, given: Sequence[float] | None) -> Sequence[float]:
    if given is None:
        return parked_position(rig)
    for name, value, (lowest, highest) in zip(AXES, given, rig.joint_range.T, strict=True):
        require_between(f"position: {name}", value, lowest, highest, OptionError)
    return given


def inject_faults(
    crane: SimulatedCrane, settings: Mapping[str, Any], just_set: Collection[str]
) -> None:
    """Apply the lasting faults, and the one-off faults whose names are in `just_set`."""
    names = [f"fault.{axis}" for axis in AXES]
    for drive, name in zip(crane.drives, names, strict=True):
        drive.stalled = settings[name] == "stall"
    for controller in crane.controllers:
        faults = {names[axis]: settings[names[axis]] for axis in controller.axes}
        controller.speed_scale = settings["fault.speed_scale"] if "slow" in faults.values() else 1.0
        controller.refusing = "refuse" in faults.values()
        if any(fault == "abort" and name in just_set for name, fault in faults.items()):
            controller.abort()
        if "vanish" in faults.values():
            controller.vanish()
        else:
            controller.reappear()
    crane.joint_states_stale = settings["fault.joint_states"] == "frozen"
    crane.sensor.failure = None if settings["fault.sensor"] == "none" else settings["fault.sensor"]
    if "fault.knock" in just_set:
        crane.knock(*settings["fault.knock"])
    if "fault.clock_jump" in just_set:
        crane.jump_clock(settings["fault.clock_jump"])
