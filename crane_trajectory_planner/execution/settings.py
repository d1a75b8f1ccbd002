"""How lifts are run and supervised. Each setting is declared here, and is a ROS parameter."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP
from crane_trajectory_planner.model.values import require_between


def _flag(description: str, *, default: bool) -> Any:
    return field(default=default, metadata={"description": description})


def _number(default: float, unit: str, limits: tuple[float, float], description: str) -> Any:
    metadata = {"description": description, "unit": unit, "limits": limits}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A lift keeps the settings that it was requested under. Distances are at the hook."""

    require_joint_states: bool = _flag("Move nothing without fresh joint states.", default=True)
    execute_topic_paths: bool = _flag(
        "Run a path that came by topic; otherwise only plan and show it.", default=True
    )
    replace_running_lift: bool = _flag(
        "Let a new path stop the running lift and take over from there.", default=False
    )
    change_in_flight: bool = _flag(
        "Let a new goal or path take over the running lift without a stop.", default=False
    )
    plan_for_swing: bool = _flag(
        "Plan for a load that swings at the start; otherwise refuse it.", default=True
    )
    damping: bool = _flag("Correct slew and trolley from the measured swing.", default=False)
    start_delay: float = _number(
        0.5, "s", (0.05, 60), "Time for all controllers to take a lift before it starts."
    )
    command_lead: float = _number(
        0.1, "s", (0.01, 10), "Time for a command to reach the controllers during a lift."
    )
    stop_latency: float = _number(
        0.5, "s", (0.11, 30), "A stop takes over within this time of being asked for."
    )
    change_delay: float = _number(
        4.0, "s", (0.2, 60), "A change of course takes over this long after it is asked for."
    )
    command_horizon: float = _number(
        0.0, "s", (0, 3600), "End each command in a stop within this time; 0 sends the whole lift."
    )
    connect_timeout: float = _number(
        3.0, "s", (0, 600), "Real time that a request waits for joint states and controllers."
    )
    sensor_timeout: float = _number(
        0.5, "s", (0.01, 60), "Age at which joint states and measured swing are stale."
    )
    settle_timeout: float = _number(
        5.0, "s", (0, 600), "Time that the joints have to arrive after the trajectory ends."
    )
    tracking_tolerance: float = _number(
        0.05, "m", (0.001, 10), "How far a joint may be from its command, beyond max_lag."
    )
    max_lag: float = _number(
        0.3, "s", (0, 5), "How much later than its crane states a joint may follow."
    )
    goal_tolerance: float = _number(
        0.01, "m", (0.0001, 1), "How near to its target each joint must come."
    )
    rest_speed: float = _number(0.01, "m/s", (0.0001, 1), "A slower joint is at rest.")
    start_swing_tolerance: float = _number(
        0.004, "rad", (0, 0.5), "A load that swings less is taken to be still."
    )
    swing_margin: float = _number(
        0.01, "rad", (0, 0.5), "How far measured swing may pass the crane's limit."
    )
    clock_jump_tolerance: float = _number(
        1.0, "s", (0.05, 3600), "A larger step forwards is a jump of the clock."
    )

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if limits := each.metadata.get("limits"):
                number = require_between(each.name, value, limits[0], limits[1], OptionError)
                object.__setattr__(self, each.name, number)
            elif not isinstance(value, bool):
                raise OptionError(f"{each.name} must be true or false, not {value!r}")
        if self.stop_latency < self.command_lead + MAX_SAMPLE_STEP - 1e-9:
            raise OptionError(f"stop_latency must exceed command_lead by {MAX_SAMPLE_STEP} s")
        if self.start_delay <= self.command_lead:
            raise OptionError("start_delay must be longer than command_lead")
