"""Small sites of boxes and a load to route among them, and a distance that shares no code."""

from dataclasses import replace
from functools import cache

import numpy as np
from cranes import SITE
from lifts import QUICK
from model_files import BOX_TRIANGLES, box_corners

from crane_trajectory_planner import Load, Options
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.planning import plan_route

CITY = replace(SITE, name="city", jib_height=45.0, hoist=replace(SITE.hoist, range=(3.0, 45.0)))
PLANK = Load(mass=2000, sling_length=3, size=(4, 1.2, 0.4))


def block(name, low, high):
    return Model(name, box_corners(low, high), np.array(BOX_TRIANGLES, np.int32))


def options_among(*models, zones=(), clearance=1.0, load=PLANK, **others):
    site = Site(tuple(zones), clearance, models=models)
    return Options(**(QUICK | others), site=site, load=load)


TOWER = block("tower", (26, -4, 0), (34, 4, 25))
#: On either side of the tower.
PICK, PLACE = (22, -20, 0), (22, 20, 0)


@cache
def round_the_tower(crane=CITY, **options):
    return plan_route(PICK, PLACE, crane, options_among(TOWER).updated(options))


def undersides(plan):
    return plan.verification.load_position - [0, 0, plan.options.load.size[2] / 2]


def cylinder_to_block(centres, radius, half_height, model):
    """Give the distance from an upright cylinder at each centre to an axis-aligned block."""
    low, high = model.bounds
    apart = np.maximum(np.maximum(low - centres, centres - high), 0)
    aside = np.maximum(np.hypot(apart[..., 0], apart[..., 1]) - radius, 0)
    return np.hypot(aside, np.maximum(apart[..., 2] - half_height, 0))
