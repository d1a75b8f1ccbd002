"""Compilation never surprises. Small kernels in a package of their own stand in for ours."""

import ast
import dis
import inspect
import os
import pkgutil
import shutil
import signal
import subprocess
import sys
import traceback
import types
from importlib import import_module
from pathlib import Path

import pytest
from sites import CITY, PICK, PLACE, TOWER, options_among

import crane_trajectory_planner
from benchmarks.random_lifts import random_flexible_lift, random_mixed_lift
from crane_trajectory_planner import compiled, find_route, plan_lift, plan_stop
from crane_trajectory_planner.geometry.structure import free_slew
from crane_trajectory_planner.model.state import CraneState

PACKAGE = "crane_trajectory_planner"
ROOT = Path(__file__).parents[1]
COMPILING, NOT_KEPT = "compiling the numerical code", "set NUMBA_CACHE_DIR"
# Between them, these lifts have every option, with a corridor and without.
MIXED_SEEDS = (1, 3, 9, 19, 31)

VERIFICATION = """
from .compiled import Vector, kernel, subroutine

@subroutine
def square(x):
    return x * x

@kernel
def sum_of_squares(values: Vector) -> float:
    total = 0.0
    for each in values:
        total += square(each)
    return total
"""
PLANNING = """
from . import verification
from .compiled import kernel

@kernel
def ratio(above: float, below: float) -> float:
    return above / below
"""
VERIFY = "from toy.verification import sum_of_squares; print(sum_of_squares([1, 2]))"
PLAN = "from toy.planning import ratio; print(ratio(1, 0))"


class Toy:
    """The package `toy` in a folder, which also holds the user's cache folder."""

    def __init__(self, folder):
        self.folder, self.package = folder, folder / "toy"
        self.package.mkdir()
        shutil.copy(compiled.__file__, self.package)
        (self.package / "verification.py").write_text(VERIFICATION)
        (self.package / "planning.py").write_text(PLANNING)

    def start(self, script):
        own = {"XDG_CACHE_HOME": str(self.folder / "user"), "PYTHONDONTWRITEBYTECODE": "1"}
        inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        return subprocess.Popen(
            [sys.executable, "-c", script],
            cwd=self.folder,
            env=inherited | own,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A test runner in the background ignores Ctrl-C, and its children would inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # noqa: PLW1509
        )

    def run(self, script):
        """Give the output, and the lines of standard error."""
        process = self.start(script)
        out, err = process.communicate()
        assert process.returncode == 0, err
        return out.strip(), err.splitlines()

    def block(self, name):
        """Put a file where a folder is wanted. Unlike a permission, that stops root too."""
        (self.folder / name).touch()


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)


def test_the_first_run_says_so_once_and_leaves_nothing_for_another_command(toy):
    out, (message,) = toy.run(VERIFY)

    assert out == "5.0"
    assert COMPILING in message
    assert toy.run(PLAN) == ("inf", [])


def test_a_package_that_cannot_be_written_to_is_cached_in_the_users_folder(toy):
    toy.block("toy/__pycache__")
    toy.run(VERIFY)

    assert list(toy.folder.glob("user/numba/*/*.nbc"))
    assert toy.run(VERIFY) == ("5.0", [])


def test_a_canceled_plan_does_not_wait_for_the_other_kernels(toy):
    canceled = f"from {PACKAGE}.cancellation import cancelable\nwith cancelable(lambda: True): "
    _, err = toy.start(canceled + VERIFY).communicate()

    assert "planning was canceled" in err
    assert not list(toy.package.glob("__pycache__/planning*.nbc"))
    assert toy.run(PLAN)[0] == "inf"


def test_with_nowhere_to_write_it_works_and_says_what_to_do(toy):
    toy.block("toy/__pycache__")
    toy.block("user")
    out, (not_kept, compiling) = toy.run(f"{VERIFY}; {PLAN}")

    assert out.split() == ["5.0", "inf"]
    assert NOT_KEPT in not_kept
    assert COMPILING in compiling
    assert "reuse" not in compiling


def test_a_write_that_fails_halfway_does_not_bring_older_code_back(toy):
    toy.run(VERIFY)
    (toy.package / "verification.py").write_text(VERIFICATION.replace("x * x", "x * x * x"))
    # The index fits within this many bytes, and the machine code does not.
    nearly_full = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (4000, 4000))"
    out, (_, not_kept) = toy.run(f"{nearly_full}; {VERIFY}")

    assert out == "9.0"
    assert NOT_KEPT in not_kept
    assert toy.run(VERIFY)[0] == "9.0"


def test_damaged_files_in_the_cache_are_replaced(toy):
    toy.run(VERIFY)
    (code,) = toy.package.glob("__pycache__/verification.*.nbc")
    (index,) = toy.package.glob("__pycache__/planning.*.nbi")
    code.write_bytes(code.read_bytes()[:1000])
    index.write_bytes(b"not a pickle")
    out, (message,) = toy.run(VERIFY)

    assert out == "5.0"
    assert COMPILING in message
    assert toy.run(f"{VERIFY}; {PLAN}") == ("5.0\ninf", [])


def test_processes_that_start_cold_together_all_succeed(toy):
    processes = [toy.start(VERIFY) for _ in range(3)]

    assert [each.communicate()[0] for each in processes] == ["5.0\n"] * 3
    assert toy.run(PLAN) == ("inf", [])


def test_ctrl_c_inside_a_callback_from_llvm_is_not_lost(toy):
    script = f"""
import os, signal
from numba.core.codegen import JITCodeLibrary as Library

def interrupted(module, code, hook=Library._object_compiled_hook):
    if "sum_of_squares" in module.name:
        os.kill(os.getpid(), signal.SIGINT)
    hook(module, code)

Library._object_compiled_hook = interrupted
try:
    {VERIFY}
except KeyboardInterrupt:
    print("interrupted")
"""
    out, (message,) = toy.run(script)

    assert out == "interrupted"
    assert COMPILING in message
    assert toy.run(VERIFY) == ("5.0", [])


def test_a_kernel_that_cannot_be_compiled_is_not_blamed_on_the_cache(toy):
    (toy.package / "planning.py").write_text(PLANNING.replace("above / below", "above.real_part"))
    _, err = toy.start(PLAN).communicate()

    assert "TypingError" in err
    assert NOT_KEPT not in err


def modules():
    found = pkgutil.walk_packages(crane_trajectory_planner.__path__, f"{PACKAGE}.")
    return [each.name for each in found if each.name.split(".")[1] not in ("ros", "msg", "action")]


@pytest.fixture(scope="module")
def compiled_functions():
    """Each function that is marked as a kernel or a subroutine, and whether it is a kernel."""
    functions = {}
    for name in modules():
        for each in vars(import_module(name)).values():
            if isinstance(each, compiled._Kernel):  # noqa: SLF001
                functions[each.__wrapped__] = True
            elif (
                inspect.isfunction(each)
                and each.__module__ == name
                and each.__code__.co_filename.endswith(".py")
                and inspect.getsource(each).startswith("@subroutine")
            ):
                functions[each] = False
    return functions


def global_names(code):
    yield from (each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from global_names(inner)


def imported_names(module):
    """Name what a module imports from the package, and each constant that it derives from that."""
    names = set()
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.ImportFrom) and statement.module.startswith(PACKAGE):
            names |= {each.asname or each.name for each in statement.names}
        elif (value := getattr(statement, "value", None)) and names & names_in(value):
            names |= names_in(statement) - names_in(value)
    return names


def names_in(node):
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def test_compiled_code_uses_nothing_from_another_file(compiled_functions):
    """Numba would go on running the old value from its cache, after that file had changed."""
    foreign = [
        f"{function.__module__}.{function.__name__} uses {name}"
        for function in compiled_functions
        for name in imported_names(inspect.getmodule(function))
        & set(global_names(function.__code__))
    ]

    assert foreign == []


def test_loading_the_kernels_finds_all_of_them(compiled_functions):
    script = (
        f"import sys, {PACKAGE}.compiled as c; c.load_kernels(lambda: True); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()

    assert {each.__module__ for each in compiled_functions} <= set(loaded)
    assert "numba" not in loaded, "a kernel runs as its module is imported"


def test_optimiser_and_verifier_share_no_kernel(compiled_functions, monkeypatch):
    """A mistake in a shared one would pass its own check."""
    callers = {
        f"{PACKAGE}.{each}": set() for each in ("profiles.spline", "verification", "routing")
    }
    # The optimiser is given these, and only asks for them late: the site's and the start's facts.
    inputs = (free_slew.__code__, CraneState.varied.__code__)
    call = compiled._Kernel.__call__  # noqa: SLF001

    def watched(self, *arguments):
        for frame, _ in traceback.walk_stack(inspect.currentframe()):
            if frame.f_code in inputs:
                break
            for part, kernels in callers.items():
                if frame.f_globals["__name__"].startswith(part):
                    kernels.add(self.__wrapped__)
        return call(self, *arguments)

    monkeypatch.setattr(compiled._Kernel, "__call__", watched)  # noqa: SLF001
    for crane, path, options in [*map(random_mixed_lift, MIXED_SEEDS), random_flexible_lift(2)]:
        plan = plan_lift(path, crane, options)
        plan_stop(plan, plan.duration / 2)
    find_route(PICK, PLACE, CITY, options_among(TOWER))
    optimiser, verifier, search = callers.values()

    assert (optimiser | search) & verifier == set()
    unseen = {each for each, is_kernel in compiled_functions.items() if is_kernel}
    assert unseen - optimiser - verifier - search == set(), "add a lift that uses these"
