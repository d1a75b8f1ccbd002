"""Where lifts are planned: on the local cores or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager
from typing import Any, Generic, Self, TypeVar

from crane_trajectory_planner.compiled import load_kernels
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.planning.workers import one_thread

Key = TypeVar("Key", bound=Hashable)
Job = Callable[[], Any]

# A running scheduler answers far sooner, so a wrong address is not waited for any longer.
_CONNECT_SECONDS = 10


def local_cores() -> int:
    """Count the cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


class Pool(Generic[Key]):
    """Runs jobs in so many local `workers`, or else on the Dask cluster at `scheduler`.

    A job that kills its worker fails alone. Each job has a key, by which its caller knows it.

    Attributes:
        size: How many jobs can run at once.
    """

    def __init__(self, workers: int, scheduler: str | None) -> None:
        self.size, self._scheduler, self._opened = workers, scheduler, ExitStack()
        self._executor: Executor | None = None
        self._jobs: dict[Future[Any], tuple[Key, Job]] = {}

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._executor, self.size = self._opened.enter_context(_dask_cluster(self._scheduler))
        return self

    def __exit__(self, *error: Any) -> None:
        self._opened.__exit__(*error)

    @property
    def running(self) -> int:
        """How many jobs have been started, and not yet collected."""
        return len(self._jobs)

    def start(self, key: Key, job: Job) -> None:
        """Queue a job."""
        if self._executor is None:
            self._executor = self._opened.enter_context(_processes(self.size))
        try:
            future = self._executor.submit(job)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        self._jobs[future] = key, job

    def abandon(self, is_void: Callable[[Key], bool]) -> None:
        """Forget the jobs whose results are no longer wanted."""
        for future in [each for each, (key, _) in self._jobs.items() if is_void(key)]:
            future.cancel()
            del self._jobs[future]

    def next_done(self) -> tuple[Key, Future[Any]]:
        """Wait for any job to end. Give its key, and the future with its result or error."""
        done, _ = wait(self._jobs, return_when=FIRST_COMPLETED)
        future = next(each for each in self._jobs if each in done)
        key, job = self._jobs.pop(future)
        if self._scheduler is None and isinstance(future.exception(), BrokenExecutor):
            # A worker that dies breaks all of its pool's jobs. Run alone, only the culprit fails.
            self._opened.close()
            self._executor = None
            with _processes(1) as alone:
                future = alone.submit(job)
                wait([future])
        return key, future


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    load_kernels()  # Or else each worker would compile them for itself.
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(count, initializer=_start_worker) as pool:
        try:
            yield pool
        except BaseException:
            # The pool would otherwise finish every lift before Ctrl-C took effect.
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def _dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Connect to a running scheduler, and count its workers' threads."""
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
            note(f"the scheduler at {address} has no worker yet; waiting for one")
            client.wait_for_workers(1)
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, use one BLAS thread, and never outlive the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    one_thread()  # Outside a `with`, the limit lasts.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
