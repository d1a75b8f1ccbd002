"""The planner's parameters that may change while it runs, and a request's overrides of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node

from crane_trajectory_planner.errors import InputError, OptionError
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.files import read_site
from crane_trajectory_planner.model.options import OPTION_SPECS, Options
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.ros.parameters import declare

#: ROS cannot unset a declared parameter, so an empty string stands for "not set".
UNSET = ""
# More processes would compete with the supervision of a running lift.
_NODE_DEFAULTS = {"workers": 1}
_SETTING_NAMES = frozenset(each.name for each in fields(Settings))


@dataclass(frozen=True)
class Choices:
    """How to plan a lift and how to run it."""

    options: Options
    settings: Settings

    def updated(self, values: Mapping[str, Any]) -> Choices:
        """Change options and settings by name, or raise OptionError."""
        settings = {name: value for name, value in values.items() if name in _SETTING_NAMES}
        options = {name: _option(name, values[name]) for name in values if name not in settings}
        return Choices(self.options.updated(options), replace(self.settings, **settings))

    def overridden(self, values: Mapping[str, Any]) -> Choices:
        """Apply a request's options. It may add keep-out zones, but take none away."""
        if fixed := _SETTING_NAMES.intersection(values) - {"damping"}:
            raise OptionError(f"{', '.join(sorted(fixed))} can be set only on the node")
        chosen = self.updated(values)
        sites = [site for site in dict.fromkeys([self.options.site, chosen.options.site]) if site]
        if not sites:
            return chosen
        site = Site(
            tuple(zone for each in sites for zone in each.zones),
            max(each.clearance for each in sites),
            max(each.load_radius for each in sites),
        )
        return replace(chosen, options=replace(chosen.options, site=site))


def _option(name: str, value: Any) -> Any:
    if isinstance(value, str) and value == UNSET:
        return None
    if name != "site" or value is None:
        return value
    if not isinstance(value, str):
        raise OptionError(f"site must be the name of a file, not {value!r}")
    try:
        return read_site(value)
    except InputError as error:
        raise OptionError(f"site: {error}") from None


class Configuration:
    """Declares the parameters, refuses bad values, and keeps the good ones in `choices`."""

    def __init__(self, node: Node) -> None:
        values = {}
        for name, spec in OPTION_SPECS.items():
            default = _NODE_DEFAULTS.get(name, spec.default)
            values[name] = declare(
                node,
                name,
                UNSET if default is None else default,
                spec.description,
                unit=spec.unit,
                limits=None if spec.kind in ("choice", "switch", "site") else spec.limits,
                choices=spec.choices,
                any_type=True,
            )
        for each in fields(Settings):
            values[each.name] = declare(
                node, each.name, each.default, **each.metadata, any_type=True
            )
        self._names = frozenset(values)
        self.choices = Choices(Options(), Settings()).updated(values)
        self._judged = self.choices
        node.add_on_set_parameters_callback(self._judge)
        node.add_post_set_parameters_callback(self._adopt)

    def _judge(self, parameters: Sequence[Any]) -> Any:
        changes = {each.name: each.value for each in parameters if each.name in self._names}
        if None in changes.values():
            return SetParametersResult(successful=False, reason='to unset an option, set it to ""')
        try:
            self._judged = self.choices.updated(changes)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _adopt(self, _: Sequence[Any]) -> None:
        self.choices = self._judged
