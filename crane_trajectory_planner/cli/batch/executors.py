"""Where lifts are planned: on the local cores or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from crane_trajectory_planner.cli.console import print_diagnostic
from crane_trajectory_planner.compiled import load_kernels
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.planning.workers import one_thread

# A running scheduler answers far sooner, so a wrong address is not waited for any longer.
_CONNECT_SECONDS = 10


@contextmanager
def local_cores(lifts: int, workers: int | None) -> Iterator[Executor]:
    """Give a pool of `workers` processes, by default one a core, and no more than `lifts`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    load_kernels()  # Or else each worker would compile them for itself.
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(min(lifts, workers or cores or 1), initializer=_start_worker) as pool:
        try:
            yield pool
        except BaseException:
            # The pool would otherwise finish every lift before Ctrl-C took effect.
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Connect to a running scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: pip install 'crane_trajectory_planner[dask]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        if not client.nthreads():
            print_diagnostic(
                "warning", f"the scheduler at {address} has no worker yet; waiting for one"
            )
        yield client.get_executor(pure=False)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, use one BLAS thread, and never outlive the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    one_thread()  # Outside a `with`, the limit lasts.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
