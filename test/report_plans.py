"""Plans for the report's tests, made without a search so that they can be of any size."""

import html
import json
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import trimesh
from cranes import SITE, SITE_ZONES

from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.crane import Drives, LoadChart
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.verification import verify

CHARTED = replace(
    SITE,
    name="charted-crane",
    hoist=replace(SITE.hoist, speed_by_load=((1000, 1.0), (4000, 0.8), (8000, 0.4))),
    load_chart=LoadChart(((16.5, 8000), (30, 4110), (45, 2500), (60, 1700)), includes_hook=False),
    drives=Drives(slew_inertia=9e6, trolley_mass=400, efficiency=0.85),
    source="A test's own figures",
    assumptions=("accelerations", "the drives' inertia and efficiency"),
)
ELASTIC = read_crane("site-crane-elastic")
LATE = replace(
    SITE,
    slew=replace(SITE.slew, dead_time=0.1, lag=0.3),
    trolley=replace(SITE.trolley, dead_time=0.3, lag=0.2, min_speed=0.01),
)
SLUNG = Options(load=Load(mass=2000, hook_mass=300, sling_length=6), site=SITE_ZONES)


def eased_plan(path, crane, options=None, *, seconds_per_leg=40.0, front=()):
    """Ease along each leg in the same time. The result need not pass its verification."""
    options = options or Options()
    joints = kinematics_of(crane).waypoint_joints(path)
    times = seconds_per_leg * np.arange(len(joints))
    coarse = Trajectory(times, joints, 0 * joints, 0 * joints)
    trajectory = Trajectory.sampled(lambda at: [coarse(at, n) for n in range(3)], times, joints[-1])
    operations = tuple(
        PlannedOperation(
            AXES[kinematics_of(crane).hook_travel(*ends).argmax()],
            start,
            seconds_per_leg,
            0.5,
            front,
        )
        for start, ends in zip(times[:-1].tolist(), pairwise(joints), strict=True)
    )
    verification = verify(trajectory, crane, path, options)
    return Plan(crane, path, options, trajectory, operations, verification)


def shuttle(legs):
    """A path that runs the trolley out and back."""
    return LiftPath([(0.0, 20 + 10 * (leg % 2), 20) for leg in range(legs + 1)])


def block(low, high):
    """The mesh of a box between two corners."""
    return trimesh.creation.box(bounds=[low, high])


def model_of(name, mesh):
    return Model(name, np.array(mesh.vertices), np.array(mesh.faces, np.int32))


def slab_plan(*models, pose=None, **settings):
    """Carry a 6 x 1.2 x 0.2 m slab up from (20, 0, 10), out by 20 m and down, in 120 s.

    That is in `crane_base`, as the models are. They are only drawn, and not checked.
    """
    path = LiftPath([(0, 20, 55.9), (0, 20, 40), (0, 40, 40), (0, 40, 55.9)])
    load = Load(mass=2000, sling_length=4, size=(6, 1.2, 0.2))
    plan = eased_plan(path, SITE, Options(load=replace(load, size=None)))
    site = Site((), models=models, crane_pose=pose or Pose())
    return replace(plan, options=Options(load=load, site=site, **settings))


def charts_of(page):
    """Give a page's plotly figures by their titles."""
    figure = r"<figcaption>(.*?)</figcaption>.*?<script type=\"application/json\">(.*?)</script>"
    return {title: json.loads(text) for title, text in re.findall(figure, page, re.DOTALL)}


def trace_of(figure, name):
    """Give the x and y of the trace of that name, without its gaps."""
    (trace,) = (each for each in figure["data"] if each.get("name") == name)
    return [np.array([value for value in trace[axis] if value is not None]) for axis in "xy"]


def text_of(page):
    """Give what a reader sees of a page, but for its charts."""
    tags = r"<(script|style)\b.*?</\1>|<[^>]*>"
    return " ".join(html.unescape(re.sub(tags, " ", page, flags=re.DOTALL)).split())
