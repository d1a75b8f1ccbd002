import re
import shlex
from pathlib import Path

import pytest
from PIL import Image

from crane_trajectory_planner import read_plan
from crane_trajectory_planner.cli.main import main

README = Path(__file__).parents[2] / "README.md"
SLAB = (
    "--crane examples/precast-crane.yaml --site examples/precast-site.yaml --load-size 6,1.2,0.2 "
    "--load-mass 2100 --sling-length 4 --optimizer sweep --select fastest --no-report"
)


def test_the_readme_s_first_command_writes_a_plan_whose_path_can_be_planned_again(crane_plan):
    line = re.search(r"^crane-plan (.*?[^\\])$", README.read_text(), re.MULTILINE | re.DOTALL)[1]
    arguments = shlex.split(line.replace("\\\n", ""))
    out = Path(arguments[arguments.index("--out") + 1])

    assert arguments[0] == "route"
    assert main(arguments) == 0
    plan = read_plan(out)
    assert plan.notes == ()
    assert (out / "report.html").exists()
    assert f"Verified: {plan.duration:.2f} s" in crane_plan(f"plan {out}/path.csv {SLAB}").out


def test_no_route_leaves_a_picture_that_the_next_route_removes(crane_plan):
    blocked = crane_plan(f"route --from 30,30,0 --to 54,56.5,0 {SLAB} --out slab")

    assert blocked.status == 3
    assert "zone 'road'" in blocked.err
    assert Image.open("slab/no-route.png").width > 600
    assert crane_plan(f"route --from 30,30,0 --to 34,30,0 {SLAB} --out slab").status == 0
    assert not Path("slab/no-route.png").exists()


def test_a_refusal_keeps_an_earlier_plan_and_says_so(crane_plan):
    crane_plan(f"route --from 30,30,0 --to 34,30,0 {SLAB} --out slab")
    refused = crane_plan(f"route --from 30,30,0 --to -90,30,0 {SLAB} --out slab")

    assert refused.status == 2
    assert "is an earlier one" in refused.err
    assert read_plan("slab").verification.passed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--from 30,30 --to 34,30,0", "needs three values between commas, not 2"),
        ("--from 30,5,30,5,0 --to 34,30,0", "write decimals with a point"),
        ("--from 30,30,10ft --to 34,30,0", "has a unit on some values only"),
        ("--from 30,30,0 --to 34,30,0 --load-size 6,0,1", "--load-size must be 0.001 to 200 m"),
    ],
)
def test_a_bad_point_or_size_is_named(crane_plan, flags, message):
    result = crane_plan(f"route {SLAB} {flags}")
    assert result.status == 2
    assert message in result.err
