"""Do in advance whatever would otherwise delay a process's first plan or first stop."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from crane_trajectory_planner.compiled import load_kernels
from crane_trajectory_planner.fronts.finding import run_optimizer
from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.planning.workers import one_thread

# What planning imports only once a lift needs it, so that the command starts quickly.
_LATE_IMPORTS = (
    "crane_trajectory_planner.profiles.bezier",
    "fcl",
    "scipy.interpolate",
    "scipy.ndimage",
    "scipy.spatial",
    "shapely",
)


def warm_up(canceled: Callable[[], bool]) -> None:
    """Load the kernels and the libraries. `canceled` is polled, since compiling takes a minute."""
    for name in _LATE_IMPORTS:
        import_module(name)
    # pymoo imports some of its parts only in the course of a search.
    for name in ("gde3", "nsga2", "sweep"):
        trivial = Problem(lambda durations: (1 / durations, -durations), bounds=(1.0, 2.0))
        run_optimizer(name, trivial, Budget(population=10, evaluations=20, seed=0))
    with one_thread():  # Its first use searches the loaded libraries.
        load_kernels(canceled)
