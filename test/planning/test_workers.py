import operator
import os

from crane_trajectory_planner.planning import workers


def ids_of_workers():
    # A spawned worker could not import a function of this file.
    return set(workers.mapped(operator.call, [os.getpid] * 2, workers=2))


def test_the_kernels_are_loaded_before_a_pool_starts(monkeypatch):
    loaded_in = []
    monkeypatch.setattr(workers, "load_kernels", lambda: loaded_in.append(os.getpid()))

    assert os.getpid() not in ids_of_workers()
    assert loaded_in == [os.getpid()]


def test_no_worker_is_started_that_would_have_to_compile(monkeypatch):
    monkeypatch.setattr(workers, "_can_fork", lambda: False)
    monkeypatch.setattr(workers, "cache_works", lambda: False)

    assert ids_of_workers() == {os.getpid()}
