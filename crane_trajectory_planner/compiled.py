"""Compile the hot loops with Numba. docs/architecture.md has the rules for writing one.

A *kernel* is a function that Python calls and that runs as machine code. Its annotations are its
one signature, so no argument can ever set off a second compilation. Numba is imported only when
the first kernel runs, and keeps the machine code on disk for later processes.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_type_hints

import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

_LOG = logging.getLogger(__name__)
# What LLVM may do to vectorise a sum. NaN and infinity keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz"}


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
    """Let the kernels of the same file call a function. For Python, it stays as it is."""
    _unregistered.append(function)
    return function


def load_kernels() -> None:
    """Make every kernel that has been imported ready to run, from the cache or by compiling it."""
    for each in _kernels:
        each.load()


class _Kernel:
    """Stands in for a function until it is first called, and then calls its machine code."""

    def __init__(self, function: Callable[..., Any], fastmath: bool | set[str]) -> None:
        update_wrapper(self, function)
        self._function, self._fastmath = function, fastmath
        self._machine_code: Callable[..., Any] | None = None
        #: The place and the dtype of each array that is only read.
        self._inputs: list[tuple[int, type]] = []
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
                    (place, kind.dtype)
                    for place, kind in enumerate(kinds)
                    if isinstance(kind, _ArrayType) and not kind.is_written
                ]
                self._machine_code = _machine_code(self._function, kinds, self._fastmath)
            return self._machine_code

    def _load_on_first_call(self) -> Callable[..., Any]:
        machine_code = self.load()
        if _compiling.is_set():
            # The cache is cold. Filling all of it now means that no later stop has to wait.
            load_kernels()
        return machine_code


_kernels: list[_Kernel] = []
_unregistered: list[Callable[..., Any]] = []
_lock = threading.Lock()
#: Set once this process has had to compile.
_compiling = threading.Event()


def _machine_code(
    function: Callable[..., Any], kinds: list[Any], fastmath: bool | set[str]
) -> Callable[..., Any]:
    """Load a function from Numba's cache, or else compile it for arguments of these `kinds`."""
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    if numba.config.DISABLE_JIT:
        return function
    # A division by zero gives infinity or NaN, as in NumPy.
    while _unregistered:
        register_jitable(error_model="numpy")(_unregistered.pop())
    compiler = partial(numba.njit, error_model="numpy", fastmath=fastmath)
    try:
        dispatcher = compiler(function, cache=True)
    except RuntimeError:
        dispatcher = compiler(function)  # Numba has found no folder that it may write to.

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _announce(cached=dispatcher.stats.cache_path is not None)

        def on_end(self, _: object) -> None:
            pass

    signature = tuple(
        numba.types.Array(
            numba.from_dtype(kind.dtype), kind.dimensions, "C", readonly=not kind.is_written
        )
        if isinstance(kind, _ArrayType)
        else numba.typeof(kind())
        for kind in kinds
    )
    with event.install_listener("numba:compile", Announcer()):
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return cast(Callable[..., Any], dispatcher)


def _announce(*, cached: bool) -> None:
    if _compiling.is_set():
        return
    _compiling.set()
    _LOG.warning(
        "Compiling the planner's numerical code for this processor, which takes about a minute. %s",
        "Later runs reuse it."
        if cached
        else "No folder can be written to keep it: set NUMBA_CACHE_DIR to one.",
    )
