"""Run independent searches, in other processes where that is quicker."""

from __future__ import annotations

import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cache, partial
from importlib import import_module
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from crane_trajectory_planner.cancellation import cancelable, check_canceled
from crane_trajectory_planner.compiled import cache_works, load_kernels

Item = TypeVar("Item")
Result = TypeVar("Result")

# The seconds of work that repay a pool. It takes some 50 ms to start, and copies its results back.
_WORTH_A_POOL = 0.6
# The seconds between two checks for a cancel, while the pool works.
_POLL = 0.05


def one_thread() -> AbstractContextManager[Any]:
    """Keep linear algebra on one thread: these matrices are small, and results then repeat."""
    limit: AbstractContextManager[Any] = _controller().limit(limits=1)
    return limit


def mapped(
    function: Callable[[Item], Result], items: Sequence[Item], workers: int | None
) -> Iterator[Result]:
    """Give `function` of each item, in order.

    Without a number of `workers`, a pool starts once the items so far show that it will pay.
    """
    spent: list[float] = []
    for done, item in enumerate(items):
        left = len(items) - done
        count = workers or _useful_workers(min(spent[-2:], default=0.0) * left)
        if min(count, left) > 1 and _prepare_for_pool():
            yield from _pooled(function, items[done:], min(count, left))
            return
        check_canceled()
        started = time.thread_time()
        result = function(item)
        # The first item also pays for imports, so it says nothing of the others.
        spent += [time.thread_time() - started] * (done > 0)
        yield result


@cache
def _controller() -> ThreadpoolController:
    # A controller knows only the libraries that are loaded, and SciPy has a BLAS of its own. Numba
    # would load that one later, in the middle of a plan.
    import_module("scipy.linalg")
    return ThreadpoolController()


def _prepare_for_pool() -> bool:
    """Load the kernels, and say whether workers can be started that need not compile them."""
    if multiprocessing.current_process().daemon:
        return False
    load_kernels()
    return _can_fork() or cache_works()


def _can_fork() -> bool:
    return hasattr(os, "sched_getaffinity") and threading.active_count() == 1


def _useful_workers(seconds_left: float) -> int:
    # Any other way to start a process runs the caller's script again, so it must be asked for.
    return len(os.sched_getaffinity(0)) if seconds_left > _WORTH_A_POOL and _can_fork() else 1


def _pooled(
    function: Callable[[Item], Result], items: Sequence[Item], count: int
) -> Iterator[Result]:
    with multiprocessing.get_context("fork" if _can_fork() else "spawn").Pool(count) as pool:
        for pending in [pool.apply_async(partial(_in_worker, function, item)) for item in items]:
            while not pending.ready():
                check_canceled()
                pending.wait(_POLL)
            yield pending.get()


def _in_worker(function: Callable[[Item], Result], item: Item) -> Result:
    with one_thread(), cancelable(None):
        return function(item)
