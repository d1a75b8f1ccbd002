"""The wheel and the colcon install both hold the whole package, and work outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = "crane_trajectory_planner"
WHEEL_INPUTS = (
    "LICENSE",
    "package.xml",
    "pyproject.toml",
    "requirements.txt",
    "setup.cfg",
    "setup.py",
)


def sources(folder):
    files = (
        each for each in folder.rglob("*") if each.is_file() and "__pycache__" not in each.parts
    )
    return {str(each.relative_to(folder)): each.read_bytes() for each in files}


def differing_from_checkout(installed):
    copies = sources(installed / PACKAGE)
    return [name for name, text in sources(ROOT / PACKAGE).items() if copies.get(name) != text]


def run(*command, cwd, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def pip_install(tmp_path_factory):
    # Setuptools builds in place, and would pick up what earlier builds left in the checkout.
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("target")
    shutil.copytree(ROOT / PACKAGE, source / PACKAGE, ignore=shutil.ignore_patterns("__pycache__"))
    for name in WHEEL_INPUTS:
        shutil.copy(ROOT / name, source)
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, ".", cwd=source)
    return target


@pytest.fixture(scope="module")
def colcon_install(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("install")
    build = Path(sys.prefix, "colcon", "build", PACKAGE)
    run("cmake", "--install", build, "--prefix", prefix, cwd=prefix)
    return prefix


def site_packages(prefix):
    (folder,) = prefix.glob("lib/python3*/site-packages")
    return folder


def test_wheel_holds_every_source_and_data_file(pip_install):
    assert differing_from_checkout(pip_install) == []


def test_wheel_compiles_once_and_plans_the_reference_lift_without_ros(pip_install, tmp_path):
    program, crane = pip_install / "bin/crane-plan", ("--crane", ROOT / "examples/scale-crane.yaml")
    (tmp_path / "still.csv").write_text("time_s,slew_deg,trolley_m,hoist_m\n0,0,2,3\n1,0,2,3\n")
    installed = {"cwd": tmp_path, "PYTHONPATH": pip_install, "NUMBA_CACHE_DIR": tmp_path / "cache"}
    first = run(program, "verify", "still.csv", *crane, **installed)
    cached = sorted(tmp_path.glob("cache/*/*"))
    command = (program, "plan", ROOT / "examples/reference-lift.csv", *crane, "--out", "plan")
    done = run(*command, **installed, PYTHONPROFILEIMPORTTIME=1)

    assert first.stderr.count("crane-plan: note: compiling") == 1
    assert "compiling" not in first.stdout + done.stderr
    assert sorted(tmp_path.glob("cache/*/*")) == cached
    assert len(json.loads((tmp_path / "plan/plan.json").read_text())["operations"]) == 9
    assert (tmp_path / "plan/report.html").is_file()
    assert f"{PACKAGE}.planning" in done.stderr
    assert "rclpy" not in done.stderr
    assert "_msgs" not in done.stderr


def test_colcon_install_holds_every_file_with_the_real_init(colcon_install):
    assert differing_from_checkout(site_packages(colcon_install)) == []


def test_colcon_install_serves_the_api_and_the_interfaces_from_one_package(colcon_install):
    script = (
        f"from {PACKAGE} import plan_lift, action, msg;"
        "print(plan_lift.__code__.co_filename, action.__file__, msg.__file__)"
    )
    folder = site_packages(colcon_install)
    # A system ROS is found through PYTHONPATH too, so only the checkout is taken off it.
    others = [each for each in os.environ["PYTHONPATH"].split(":") if str(ROOT) not in each]
    path = ":".join([str(folder), *others])
    done = run(sys.executable, "-c", script, cwd=colcon_install, PYTHONPATH=path)

    assert [Path(each).is_relative_to(folder) for each in done.stdout.split()] == [True] * 3


@pytest.mark.parametrize(
    "program",
    [
        "bin/crane-plan",
        f"lib/{PACKAGE}/crane_planner",
        f"lib/{PACKAGE}/crane_send",
        f"lib/{PACKAGE}/crane_simulator",
    ],
)
def test_colcon_installs_programs_that_find_their_main(colcon_install, program):
    script = "import runpy, sys; print(callable(runpy.run_path(sys.argv[1])['main']))"
    done = run(sys.executable, "-c", script, program, cwd=colcon_install)

    assert done.stdout == "True\n"
    assert os.access(colcon_install / program, os.X_OK)


def test_interfaces_are_found_from_the_root_of_the_checkout():
    script = f"from {PACKAGE}.msg import Outcome; print(Outcome.STOPPED)"
    assert run(sys.executable, "-c", script, cwd=ROOT).stdout == "28\n"


def test_plain_colcon_build_sees_one_package():
    listing = (sys.executable, "-m", "colcon", "--log-base", os.devnull, "list")
    assert run(*listing, cwd=ROOT).stdout.split() == [PACKAGE, ".", "(ros.ament_cmake)"]
