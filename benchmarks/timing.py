"""Timing that other work on the machine disturbs as little as possible."""

import gc
import time
from collections.abc import Callable, Mapping
from statistics import median

from threadpoolctl import threadpool_limits


def cpu_times(jobs: Mapping[str, Callable[[], object]], repeats: int = 5) -> dict[str, float]:
    """Give each job's median CPU time in seconds, warm and on one thread.

    The jobs take turns, so that a change in the machine's speed falls on all of them alike.
    """
    for job in jobs.values():
        job()
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    # Or else the collection before each job would scan the libraries, for longer than a job.
    gc.collect()
    gc.freeze()
    # Only after the first runs are all the libraries loaded whose threads need limiting.
    with threadpool_limits(1):
        for _ in range(repeats):
            for name, job in jobs.items():
                gc.collect()
                start = time.process_time()
                job()
                seconds[name].append(time.process_time() - start)
    gc.unfreeze()
    return {name: median(each) for name, each in seconds.items()}
