"""The planner's parameters that may change while it runs, and a request's overrides of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node

from crane_trajectory_planner.errors import OptionError, PlannerError
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.options import OPTION_SPECS, Options
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import OPEN_SITE, Site, merged
from crane_trajectory_planner.ros.node.sites import declare_crane_pose, site_from_file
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

    @property
    def crane_pose(self) -> Pose:
        """Where `crane_base` lies in the site's frame."""
        return (self.options.site or OPEN_SITE).crane_pose

    def updated(
        self, values: Mapping[str, Any], kept: Site | None, *, supervising: bool
    ) -> Choices:
        """Change options and settings by name, or raise OptionError or RefusalError.

        Args:
            values: The new values. That of `site` is a file's name.
            kept: What the site is to hold in any case.
            supervising: Whether the node is watching over a crane, and so has no time for models.
        """
        settings = {name: value for name, value in values.items() if name in _SETTING_NAMES}
        options = {name: _option(values[name]) for name in values if name not in settings}
        if "site" in options:
            file = options["site"]
            added = None if file is None else site_from_file(file, supervising=supervising)
            options["site"] = merged(kept, added)
        return Choices(self.options.updated(options), replace(self.settings, **settings))


def _option(value: Any) -> Any:
    return None if isinstance(value, str) and value == UNSET else value


class Configuration:
    """Declares the parameters, refuses bad values, and keeps the good ones in `choices`.

    Attributes:
        supervising: Says whether a lift is open, or the crane is held after one.
    """

    def __init__(self, node: Node) -> None:
        self.supervising: Callable[[], bool] = lambda: False
        pose = declare_crane_pose(node)
        # The options carry the pose in their site, even if that has nothing else.
        self._bare_site = None if pose == Pose() else Site((), crane_pose=pose)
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
        self.choices = Choices(Options(), Settings()).updated(
            values, self._bare_site, supervising=False
        )
        self._judged = self.choices
        node.add_on_set_parameters_callback(self._judge)
        node.add_post_set_parameters_callback(self._adopt)

    def overridden(self, values: Mapping[str, Any]) -> Choices:
        """Apply a request's options. It may add zones and models, but take none away."""
        if fixed := _SETTING_NAMES.intersection(values) - {"damping"}:
            raise OptionError(f"{', '.join(sorted(fixed))} can be set only on the node")
        own_site = self.choices.options.site
        return self.choices.updated(values, own_site, supervising=self.supervising())

    def _judge(self, parameters: Sequence[Any]) -> Any:
        changes = {each.name: each.value for each in parameters if each.name in self._names}
        if None in changes.values():
            return SetParametersResult(successful=False, reason='to unset an option, set it to ""')
        try:
            self._judged = self.choices.updated(
                changes, self._bare_site, supervising=self.supervising()
            )
        except PlannerError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _adopt(self, _: Sequence[Any]) -> None:
        self.choices = self._judged
