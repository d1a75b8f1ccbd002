"""Compile the hot loops with Numba. docs/architecture.md has the rules for writing one.

A *kernel* is a function that Python calls and that runs as machine code. Its annotations are its
one signature, so no argument can ever set off a second compilation. Numba is imported only when
the first kernel runs, and keeps the machine code on disk for later processes.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial, update_wrapper
from importlib import import_module
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_type_hints

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.cancellation import check_canceled

Function = TypeVar("Function", bound=Callable[..., Any])

_LOG = logging.getLogger(__name__)
# What LLVM may do to vectorise a sum. NaN and infinity keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz"}
# Between them, these modules import every file that has a kernel. A test holds that.
_IMPORT_EVERY_KERNEL = ("planning",)


class _ArrayType(NamedTuple):
    """A C-contiguous array. One that the kernel only reads is converted to this if need be."""

    dtype: type
    dimensions: int
    is_written: bool = False


# Arrays that a kernel reads, by their number of dimensions.
Vector = Annotated[NDArray[np.float64], _ArrayType(np.float64, 1)]
Matrix = Annotated[NDArray[np.float64], _ArrayType(np.float64, 2)]
Array3 = Annotated[NDArray[np.float64], _ArrayType(np.float64, 3)]
Array4 = Annotated[NDArray[np.float64], _ArrayType(np.float64, 4)]
ComplexVector = Annotated[NDArray[np.complex128], _ArrayType(np.complex128, 1)]
ComplexMatrix = Annotated[NDArray[np.complex128], _ArrayType(np.complex128, 2)]
ComplexArray3 = Annotated[NDArray[np.complex128], _ArrayType(np.complex128, 3)]
Indices = Annotated[NDArray[np.int64], _ArrayType(np.int64, 1)]
IndexMatrix = Annotated[NDArray[np.int64], _ArrayType(np.int64, 2)]
# Arrays that it writes to.
OutVector = Annotated[NDArray[np.float64], _ArrayType(np.float64, 1, is_written=True)]
OutMatrix = Annotated[NDArray[np.float64], _ArrayType(np.float64, 2, is_written=True)]
OutIndices = Annotated[NDArray[np.int64], _ArrayType(np.int64, 1, is_written=True)]
OutIndexMatrix = Annotated[NDArray[np.int64], _ArrayType(np.int64, 2, is_written=True)]


def kernel(function: Function) -> Function:
    """Compile a function, with its arithmetic in the order in which it is written."""
    return cast(Function, _Kernel(function, fastmath=False))


def vectorised_kernel(function: Function) -> Function:
    """Compile a function, and let its sums and those of its subroutines run in any order."""
    return cast(Function, _Kernel(function, fastmath=_REORDERING))


def subroutine(function: Function) -> Function:
    """Let the kernels of the same file call a function. For Python, it stays as it is.

    It must not make an array. That spares it counting the references to those that it is given,
    which can take longer than its work.
    """
    _unregistered.append(function)
    return function


def load_kernels(canceled: Callable[[], bool] = lambda: False) -> None:
    """Make every kernel ready to run, from the cache or by compiling it.

    It returns early once `canceled` is true, and raises CanceledError within a canceled plan.
    """
    for name in _IMPORT_EVERY_KERNEL:
        import_module(f"{__package__}.{name}")
    for each in _kernels:
        if canceled():
            return
        check_canceled()
        each.load()


def cache_works() -> bool:
    """Say whether another process would find the machine code that this one has loaded."""
    return not _cache_failed.is_set()


class _Kernel:
    """Stands in for a function until it is first called, and then calls its machine code."""

    def __init__(self, function: Callable[..., Any], fastmath: bool | set[str]) -> None:
        update_wrapper(self, function)
        self._function, self._fastmath = function, fastmath
        self._machine_code: Callable[..., Any] | None = None
        #: The place and the dtype of each array that is only read.
        self._inputs: list[tuple[int, np.dtype[Any]]] = []
        _kernels.append(self)

    def __call__(self, *arguments: Any) -> Any:
        machine_code = self._machine_code or self._load_on_first_call()
        converted = list(arguments)
        for place, dtype in self._inputs:
            converted[place] = np.ascontiguousarray(converted[place], dtype)
        return machine_code(*converted)

    def load(self) -> Callable[..., Any]:
        """Give the machine code."""
        with _lock:
            if self._machine_code is None:
                hints = get_type_hints(self._function, include_extras=True)
                del hints["return"]
                kinds = [getattr(hint, "__metadata__", [hint])[0] for hint in hints.values()]
                self._inputs = [
                    (place, np.dtype(kind.dtype))
                    for place, kind in enumerate(kinds)
                    if isinstance(kind, _ArrayType) and not kind.is_written
                ]
                self._machine_code = _off_the_main_thread(
                    partial(_machine_code, self._function, kinds, self._fastmath)
                )
            return self._machine_code

    def _load_on_first_call(self) -> Callable[..., Any]:
        machine_code = self.load()
        if _compiling.is_set() and cache_works():
            # The cache is cold. Filling all of it now means that no later stop has to wait.
            load_kernels()
        return machine_code


_kernels: list[_Kernel] = []
_unregistered: list[Callable[..., Any]] = []
_lock = threading.Lock()
#: Set once this process has had to compile, and once it has failed to keep the result.
_compiling, _cache_failed = threading.Event(), threading.Event()


def _off_the_main_thread(make: Callable[[], Function]) -> Function:
    """Run `make` where Ctrl-C cannot land, and raise KeyboardInterrupt only once it has ended.

    LLVM calls back into Python, and would swallow an interrupt there and then fail. The work also
    stays out of the caller's `time.thread_time`, by which planning judges whether a pool pays.
    """
    if threading.current_thread() is not threading.main_thread():
        return make()
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(make).result()


def _machine_code(
    function: Callable[..., Any], kinds: list[Any], fastmath: bool | set[str]
) -> Callable[..., Any]:
    """Load a function from Numba's cache, or else compile it for arguments of these `kinds`."""
    import numba
    from numba.extending import register_jitable

    if numba.config.DISABLE_JIT:
        return function
    # A division by zero gives infinity or NaN, as in NumPy. A loop can be vectorised only if the
    # subroutines that it calls are inlined.
    while _unregistered:
        register_jitable(error_model="numpy", forceinline=True, _nrt=False)(_unregistered.pop())
    # Without `nogil`, a long kernel in a worker thread would hold up the node's control loop.
    new_dispatcher = partial(
        numba.njit, function, error_model="numpy", fastmath=fastmath, nogil=True
    )
    signature = tuple(
        numba.types.Array(
            numba.from_dtype(kind.dtype), kind.dimensions, "C", readonly=not kind.is_written
        )
        if isinstance(kind, _ArrayType)
        else numba.typeof(kind())
        for kind in kinds
    )
    if cache_works():
        try:
            return _through_the_cache(new_dispatcher, signature)
        except (RuntimeError, OSError) as error:  # No folder may be written to, or a disk is full.
            _cache_failed.set()
            _LOG.warning(
                "the compiled code cannot be kept, so each run compiles it again; "
                "set NUMBA_CACHE_DIR to a folder that can be written to (%s)",
                getattr(error, "strerror", "none was found"),
            )
    return _compiled(new_dispatcher(), signature)


def _through_the_cache(
    new_dispatcher: Callable[..., Any], signature: tuple[Any, ...]
) -> Callable[..., Any]:
    """Load or compile a function. If its entry in the cache is damaged, replace that."""
    from numba.core.errors import NumbaError

    dispatcher = new_dispatcher(cache=True)
    try:
        return _compiled(dispatcher, signature)
    except NumbaError:
        raise  # The function itself is at fault.
    except Exception:
        # Unpickling a damaged file can raise anything, and an entry that was only half written
        # can point to older code. With nothing compiled yet, `recompile` just empties the entry.
        new_dispatcher(cache=True).recompile()
        if dispatcher.signatures:
            raise  # It was the writing that failed.
    return _compiled(dispatcher, signature)


def _compiled(dispatcher: Any, signature: tuple[Any, ...]) -> Callable[..., Any]:
    """Give a dispatcher its one signature. Say so if this is the first that has to be compiled."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is dispatcher and not _compiling.is_set():
                _compiling.set()
                _LOG.warning(
                    "compiling the numerical code for this processor, which takes about a minute%s",
                    "; later runs reuse it" if cache_works() else "",
                )

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return cast(Callable[..., Any], dispatcher)
