"""The wrappers pass a command through unchanged, and keep its ROS traffic at home."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[1] / "scripts"


@pytest.mark.parametrize("script", ["in-env", "isolated"])
def test_arguments_folder_and_exit_status_pass_through(script, tmp_path):
    command = [SCRIPTS / script, "sh", "-c", 'pwd -P; echo "$1"; exit 7', "sh", "a  $b *"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    assert done.stdout.splitlines() == [str(tmp_path.resolve()), "a  $b *"]
    assert done.returncode == 7


def test_isolated_command_leaves_the_callers_domain_and_peers():
    outside = {
        "ROS_DOMAIN_ID": "42",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "ROS_STATIC_PEERS": "127.0.0.1",
    }
    script = "import json, os; print(json.dumps(dict(os.environ)))"
    command = [SCRIPTS / "isolated", sys.executable, "-c", script]
    inside = json.loads(subprocess.check_output(command, env=os.environ | outside))

    assert inside["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    assert int(inside["ROS_DOMAIN_ID"]) in set(range(1, 102)) - {42}
    assert "ROS_STATIC_PEERS" not in inside
