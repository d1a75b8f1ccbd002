"""The simulator's parameters, each declared once."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.options import OPTION_SPECS
from crane_trajectory_planner.model.values import AXES, require_between, suggestion
from crane_trajectory_planner.ros.parameters import declare
from crane_trajectory_planner.simulation.sensor import FAILURES

#: A ROS parameter cannot be None, so the empty string stands for no value.
UNSET = ""
LOAD_OPTIONS = ("load_mass", "hook_mass", "sling_length", "load_area", "drag_coefficient")


@dataclass(frozen=True)
class Setting:
    """One parameter: a flag, a choice, a number or a list of numbers.

    Attributes:
        default: Its type says whether this is a flag. With `UNSET`, the value is optional.
        limits: The range of each number.
        choices: The allowed strings, if it is a choice.
        lengths: The allowed lengths, if it is a list.
    """

    default: Any
    description: str
    unit: str = ""
    limits: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()

    def checked(self, name: str, value: Any) -> Any:
        """Give the value, None for one that is unset, or raise OptionError."""
        if value == UNSET == self.default:
            return None
        if self.choices:
            if value not in self.choices:
                hint = suggestion(str(value), self.choices)
                raise OptionError(f"unknown {name} '{value}': {hint}")
            return value
        if isinstance(self.default, bool):
            if not isinstance(value, bool):
                raise OptionError(f"{name} must be true or false, not {value!r}")
            return value
        if not self.lengths:
            return require_between(name, value, *self.limits, error=OptionError)
        if not hasattr(value, "__len__") or len(value) not in self.lengths:
            raise OptionError(f"{name} needs {' or '.join(map(str, self.lengths))} numbers")
        return [require_between(name, each, *self.limits, error=OptionError) for each in value]


def _option(name: str, description: str = "") -> Setting:
    """Take a setting from the planner's option of the same name."""
    spec = OPTION_SPECS[name]
    default = UNSET if spec.default is None else spec.default
    return Setting(default, description or spec.description, spec.unit, spec.limits)


_SWING_LIMITS = OPTION_SPECS["initial_swing"].limits

#: Setting one of these builds the crane anew.
MODEL = {
    "position": Setting(UNSET, "Where slew, trolley and hoist stand.", "rad, m, m", lengths=(3,)),
    "swing": Setting(
        [0.0, 0.0],
        "Radial and tangential swing, and optionally their rates.",
        "rad",
        _SWING_LIMITS,
        lengths=(2, 4),
    ),
    **{name: _option(name) for name in LOAD_OPTIONS},
    "rope_error": Setting(0.0, "The pendulum is too long by this fraction.", "", (-0.5, 0.5)),
    "drive_lag": Setting(0.0, "Added to the time constant of each drive.", "s", (0, 5)),
    "interpolate_from_desired_state": Setting(
        False, "Start a new command from the last one, and not from the measured state."
    ),
    "allow_trajectory_replacement": Setting(
        False, "Splice a new command into the running one at its stamp, and a late one on arrival."
    ),
    "wind": _option("wind"),
    "wind_direction": Setting(
        0.0, "Where the wind blows to, from +x.", "rad", (-math.tau, math.tau)
    ),
    "sensor_noise": Setting(0.0, "Standard deviation of each measured angle.", "rad", (0, 0.1)),
    "sensor_delay": Setting(0.0, "Age of a swing measurement when it is published.", "s", (0, 5)),
    "sensor_dropout": Setting(0.0, "Share of the swing measurements that is lost.", "", (0, 1)),
    "seed": _option("seed", "Seed of the gusts and of the sensor."),
}
FAULTS = {
    **{
        f"fault.{axis}": Setting(
            "none",
            f"Fault of the {axis} drive (stall) or of its controller.",
            choices=("none", "stall", "slow", "refuse", "abort", "vanish"),
        )
        for axis in AXES
    },
    "fault.speed_scale": Setting(0.5, "Pace of a slow controller.", "", (0, 2)),
    "fault.joint_states": Setting(
        "none", "Fault of joint_states.", choices=("none", "silent", "frozen")
    ),
    "fault.sensor": Setting("none", "Fault of the swing sensor.", choices=("none", *FAILURES)),
    "fault.knock": Setting(
        [0.0, 0.0],
        "Strike the load once, to this radial and tangential amplitude.",
        "rad",
        _SWING_LIMITS,
        lengths=(2,),
    ),
    "fault.clock_jump": Setting(0.0, "Shift /clock once.", "s", (-1e6, 1e6)),
}
SETTINGS = {
    "clock_speed": Setting(
        0.0,
        "Publish /clock at this multiple of real time; 0 follows the node's clock.",
        "",
        (0, 200),
    ),
    "clock_patience": Setting(
        3.0, "Real time for which /clock waits for a silent planner.", "s", (0, 3600)
    ),
    **MODEL,
    **FAULTS,
}


def declare_settings(node: Node) -> dict[str, Any]:
    """Declare every setting, and give their checked values."""
    return checked(
        {
            name: declare(
                node,
                name,
                each.default,
                each.description,
                unit=each.unit,
                limits=each.limits if math.isfinite(each.limits[0]) else None,
                choices=each.choices,
                any_type=True,
            )
            for name, each in SETTINGS.items()
        }
    )


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """Check the settings among some parameters."""
    return {name: SETTINGS[name].checked(name, values[name]) for name in values if name in SETTINGS}
