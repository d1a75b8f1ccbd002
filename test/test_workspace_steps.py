"""The documented ways to install beside a system ROS leave the NumPy that ROS was built against."""

import os
import re
import shutil
import subprocess
import venv
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pip
import pytest

ROOT = Path(__file__).parents[1]
SYSTEM_NUMPY, NEWEST_NUMPY = "1.26.4", "2.5.0"


def write_wheel(folder, name, version, requires=""):
    """Write a wheel whose module holds nothing but its version."""
    module = name.replace("-", "_").lower()
    info = f"{module}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{module}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{module}.py", f"__version__ = {version!r}\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(
            f"{info}/METADATA",
            f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
            + (f"Requires-Dist: {requires}\n" if requires else ""),
        )
        # pip removes only the files listed here, when it replaces a package.
        files = [*wheel.namelist(), f"{info}/RECORD"]
        wheel.writestr(f"{info}/RECORD", "".join(f"{each},,\n" for each in files))


@pytest.fixture
def checkout(tmp_path):
    """Give a workspace's clone, and beside the workspace an index whose SciPy has left NumPy 1."""
    clone, index = tmp_path / "src/crane_trajectory_planner", tmp_path / "index"
    clone.mkdir(parents=True)
    index.mkdir()
    shutil.copy(ROOT / "requirements.txt", clone)
    for name, bound in re.findall(
        r"(?m)^(\S+)>=([\d.]+)", (clone / "requirements.txt").read_text()
    ):
        if name != "numpy":
            write_wheel(index, name, bound)
    write_wheel(index, "numpy", SYSTEM_NUMPY)
    write_wheel(index, "numpy", NEWEST_NUMPY)
    write_wheel(index, "scipy", "1.18.0", requires="numpy>=2")
    return clone


def run_beside_system_numpy(script, checkout):
    """Run a script offline, beside only pip and the system's NumPy; give the versions after."""
    workspace, prefix = checkout.parents[1], checkout / ".venv-jazzy"
    # Linking to our pip takes no time, where installing one takes ten seconds.
    venv.create(prefix, symlinks=True)
    (packages,) = prefix.glob("lib/python3*/site-packages")
    (packages / "pip").symlink_to(Path(pip.__file__).parent)
    (prefix / "bin/pip").write_text('#!/bin/sh\nexec python -m pip "$@"\n')
    (prefix / "bin/pip").chmod(0o755)
    shutil.unpack_archive(next(workspace.glob(f"index/numpy-{SYSTEM_NUMPY}-*")), packages, "zip")
    environment = {
        "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}",
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_FIND_LINKS": str(workspace / "index"),
        "PIP_NO_INDEX": "1",
    }
    subprocess.run(["bash", "-ec", script], cwd=workspace, env=environment, check=True)
    return {each.name: each.version for each in distributions(path=[str(packages)])}


def documented_pip_step(page):
    (step,) = re.findall(r"pip install --user (?:.*\\\n)*.*", (ROOT / page).read_text())
    return step


def test_the_readmes_workspace_steps_leave_the_systems_numpy(checkout):
    # As the manual says, a virtual environment takes the place of these two flags.
    step = documented_pip_step("README.md").replace("--user --break-system-packages", "")
    installed = run_beside_system_numpy(step, checkout)

    assert installed["numpy"] == SYSTEM_NUMPY
    assert {"daqp", "pymoo", "scipy"} <= installed.keys()


def test_the_manual_gives_the_readmes_step():
    assert documented_pip_step("docs/install.md") == documented_pip_step("README.md")


def test_in_env_leaves_the_numpy_of_a_sourced_ros(checkout):
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    (checkout / "requirements").mkdir()
    (checkout / "requirements/development.txt").touch()
    step = f"ROS_DISTRO=jazzy {checkout}/scripts/in-env --no-build true"
    installed = run_beside_system_numpy(step, checkout)

    assert installed["numpy"] == SYSTEM_NUMPY
    assert {"daqp", "pymoo", "scipy"} <= installed.keys()
