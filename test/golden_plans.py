"""Lifts and stops whose times and efforts must not drift when the planner's inside changes.

A change that means to alter them writes the figures anew, and says why in its commit:

    scripts/in-env python test/golden_plans.py
"""

import json
from math import radians
from pathlib import Path

from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, SITE_ZONES, path_in_degrees
from lifts import quickest

from crane_trajectory_planner import LiftPath, Load, Options, plan_stop, read_crane

FIGURES = Path(__file__).with_suffix(".json")
SLINGS = Load(mass=2000, hook_mass=300, sling_length=6)
PANEL = Load(mass=1500, sling_length=3, area=4)
CORNER = path_in_degrees((0, 20, 30), (0, 32, 30), (40, 32, 30))
DIAGONAL = path_in_degrees((0, 20, 30), (35, 28, 18))
STRAIGHT = LiftPath([(25, -10, 40), (20, 15, 48), (30, 20, 48)], cartesian=True)
SWINGING = (radians(1), radians(-0.5), 0.0, 0.0)

#: By name: the path, the crane, the options, and the shares of the duration at which to stop.
CASES = {
    "reference": (REFERENCE_LIFT, SCALE, {}, (0.2, 0.45, 0.85)),
    "reference, balanced": (REFERENCE_LIFT, SCALE, {"select": Options().select}, (0.8,)),
    "reference, within 56 s": (REFERENCE_LIFT, SCALE, {"within": 56}, ()),
    "reference, bezier": (REFERENCE_LIFT, SCALE, {"profile": "bezier"}, (0.8,)),
    "reference, corridor": (REFERENCE_LIFT, SCALE, {"corridor": 0.1}, (0.3, 0.7)),
    "site": (SITE_LIFT, SITE, {}, (0.1, 0.5, 0.8)),
    "site, slings": (SITE_LIFT, SITE, {"load": SLINGS}, (0.5, 0.8)),
    "site, corridor and zones": (SITE_LIFT, SITE, {"corridor": 1, "site": SITE_ZONES}, (0.5,)),
    "corner, rope tolerance": (CORNER, SITE, {"rope_tolerance": 0.05}, (0.2, 0.7)),
    "corner, swinging start": (CORNER, SITE, {"initial_swing": SWINGING}, (0.1,)),
    "corner, slings in a corridor": (CORNER, SITE, {"load": SLINGS, "corridor": 0.5}, (0.4,)),
    "corner, chart and wind": (CORNER, "liebherr-172-ec-b-8", {"load": PANEL, "wind": 6}, (0.7,)),
    "diagonal": (DIAGONAL, SITE, {}, (0.4,)),
    "corner, bezier": (CORNER, SITE, {"profile": "bezier"}, ()),
    "straight in space": (STRAIGHT, SITE, {}, (0.25,)),
    "straight in space, corridor": (STRAIGHT, SITE, {"corridor": 0.5}, (0.5,)),
}


def figures_of(name):
    """Plan a case, and give [seconds to rest, effort since time 0] of its lift and its stops."""
    path, crane, options, shares = CASES[name]
    crane = read_crane(crane) if isinstance(crane, str) else crane
    lift = quickest(path, crane, **options)
    figures = {"lift": [lift.duration, lift.effort]}
    for share in shares:
        at = round(share * lift.duration, 1)
        stop = plan_stop(lift, at)
        figures[f"stop at {at} s"] = [stop.duration - at, stop.effort]
    return figures


if __name__ == "__main__":
    rows = (
        f"  {json.dumps(name)}: "
        + json.dumps({key: [round(x, 4) for x in pair] for key, pair in figures_of(name).items()})
        for name in CASES
    )
    FIGURES.write_text("{\n" + ",\n".join(rows) + "\n}\n")
