"""The cranes and lifts of examples/, built without the file readers."""

from dataclasses import replace
from math import radians

from crane_trajectory_planner.model.crane import AxisLimits, Crane, SwingLimits
from crane_trajectory_planner.model.flexibility import Flexibility, Pitch, RopeStretch, Twist
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.site import Box, Cylinder, Sector, Site

SWING = SwingLimits(radians(2.5), radians(2.5), radians(0.01))
SCALE = Crane(
    name="terex-sk415-20-scale",
    gravity=9.8,
    jib_height=6.55,
    slew=AxisLimits(radians(10), radians(10), radians(40), radians(3)),
    trolley=AxisLimits(0.25, 0.2, 0.8, 0.05, (0.3, 7.5)),
    hoist=AxisLimits(0.3, 0.2, 0.8, 0.1, (0.3, 6.5)),
    swing=SWING,
)
SITE = Crane(
    name="site-crane",
    jib_height=70.0,
    slew=AxisLimits(radians(4.8), radians(0.8), radians(1.6)),
    trolley=AxisLimits(1.2, 0.3, 0.6, range=(3.0, 60.0)),
    hoist=AxisLimits(1.0, 0.4, 0.8, range=(3.0, 60.0)),
    swing=SWING,
)
ELASTIC = replace(
    SITE,
    name="site-crane-elastic",
    jib_height=52.0,
    hook_mass=300.0,
    hoist=replace(SITE.hoist, range=(3.0, 50.0)),
    flexibility=Flexibility(
        Twist(0.2, 0.02, 2e7), Pitch(0.3, 0.02, 1e8, 26), RopeStretch(2e7, 0.02)
    ),
)


def flexing(crane=ELASTIC, **changes):
    return replace(crane, flexibility=replace(crane.flexibility, **changes))


def path_in_degrees(*rows):
    return LiftPath([(radians(slew), trolley, hoist) for slew, trolley, hoist in rows])


REFERENCE_LIFT = path_in_degrees(
    (83, 2.4, 5.5),
    (83, 2.4, 4.1),
    (83, 2.6, 4.1),
    (66, 2.6, 4.1),
    (66, 2.6, 3.3),
    (66, 3.3, 3.3),
    (66, 3.3, 2.2),
    (66, 3.4, 2.2),
    (7, 3.4, 2.2),
    (7, 3.4, 2.7),
)
SITE_LIFT = path_in_degrees(
    (-40, 18, 56), (-40, 18, 20), (130, 18, 20), (130, 46, 20), (130, 46, 31)
)
ELASTIC_LIFT = path_in_degrees(
    (-40, 18, 25), (-40, 18, 15), (60, 18, 15), (60, 46, 15), (72, 46, 15), (72, 46, 25)
)
SITE_ZONES = Site(
    zones=(
        Box("core", (0, 20, 20), (16, 12, 40), radians(15)),
        Cylinder("silo", (-20, 45), 4, 30),
        Sector("railway", (radians(200), radians(290)), 25),
    ),
    clearance=1.0,
    load_radius=1.5,
)
