"""Quick, low-effort, swing-free trajectories for tower cranes.

`__all__` is the whole public API; every module below this one is private.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crane_trajectory_planner.commissioning import calibrate, compare
    from crane_trajectory_planner.errors import InputError, PlannerError, UnsafeError
    from crane_trajectory_planner.execution.dry_run import simulate
    from crane_trajectory_planner.files import (
        read_crane,
        read_path,
        read_plan,
        read_site,
        write_plan,
    )
    from crane_trajectory_planner.many_lifts.schedule import plan_schedule
    from crane_trajectory_planner.model.crane import Crane
    from crane_trajectory_planner.model.options import Load, Options
    from crane_trajectory_planner.model.path import LiftPath
    from crane_trajectory_planner.model.plan import Plan, Verification
    from crane_trajectory_planner.model.trajectory import Trajectory
    from crane_trajectory_planner.planning import find_route, plan_change, plan_lift, plan_stop
    from crane_trajectory_planner.verification import verify

__all__ = [
    "Crane",
    "InputError",
    "LiftPath",
    "Load",
    "Options",
    "Plan",
    "PlannerError",
    "Trajectory",
    "UnsafeError",
    "Verification",
    "calibrate",
    "compare",
    "find_route",
    "plan_change",
    "plan_lift",
    "plan_schedule",
    "plan_stop",
    "read_crane",
    "read_path",
    "read_plan",
    "read_site",
    "simulate",
    "verify",
    "write_plan",
]

# In a checkout this folder shadows the built one, which holds the generated `msg` and `action`.
__path__ = extend_path(__path__, __name__)

# Searched in this order on first use, so that importing the package, as the command line and the
# generated messages do, does not wait for SciPy.
_HOMES = (
    "errors",
    "model.crane",
    "model.path",
    "model.options",
    "model.plan",
    "verification",
    "planning",
    "files",
    "execution.dry_run",
    "many_lifts.schedule",
    "commissioning",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"{__name__}.{home}"), name, None):
                globals()[name] = found
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
