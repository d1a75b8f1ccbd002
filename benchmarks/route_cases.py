"""Seeded sites made of building models, and seeded lifts among them."""

import cmath
import math
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from benchmarks.cases import EXAMPLES, FASTEST
from benchmarks.peers.clearance import Buildings
from crane_trajectory_planner import Crane, Load, Options, read_crane, read_site
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Box, Site
from crane_trajectory_planner.routing.ends import Point

_LIFTS_ON_A_SITE = 20
# The buildings stand in a ring about the mast, this many metres from it.
_RING = (30.0, 42.0)
# Length, width and height in m, and mass in kg: a plank, a pallet, a wall, a beam and a stair.
_LOADS = (
    ((4.0, 1.2, 0.4), 2000.0),
    ((1.2, 1.0, 1.2), 1200.0),
    ((6.0, 0.2, 2.8), 3500.0),
    ((9.0, 0.3, 0.5), 900.0),
    ((3.0, 1.2, 1.8), 2600.0),
)


class Lift(NamedTuple):
    """The arguments of `find_route`."""

    pick: Point
    place: Point
    crane: Crane
    options: Options


def city_crane() -> Crane:
    """Give the example's site crane on a mast of 45 m, with a hook that reaches the ground."""
    crane = read_crane(EXAMPLES / "site-crane.yaml")
    return replace(crane, jib_height=45.0, hoist=replace(crane.hoist, range=(3.0, 45.0)))


def buildings_in(folder: Path | None) -> list[tuple[Model, ...]]:
    """Read each IFC file as a building, or the files of a subfolder as one.

    Without a folder, there are five of the example's building.
    """
    if folder is None:
        return [read_site(EXAMPLES / "precast-site.yaml").models] * 5
    files = sorted(folder.resolve().rglob("*.ifc*"))
    buildings = []
    for _, parts in groupby(files, lambda file: file.relative_to(folder.resolve()).parts[0]):
        with tempfile.TemporaryDirectory() as scratch:
            site = Path(scratch, "site.yaml")
            site.write_text(yaml.safe_dump({"models": [{"file": str(each)} for each in parts]}))
            buildings.append(read_site(site).models)
    return buildings


def seeded_lifts(buildings: Sequence[tuple[Model, ...]], count: int) -> Iterator[Lift]:
    """Give lifts between the ground, floors and roofs. Nothing ensures that one is possible."""
    cranes = city_crane(), read_crane("liebherr-172-ec-b-8")
    for seed in range(math.ceil(count / _LIFTS_ON_A_SITE)):
        random = np.random.default_rng(seed)
        site = _site(buildings, random)
        solids = Buildings(site.models)
        for _ in range(min(_LIFTS_ON_A_SITE, count - seed * _LIFTS_ON_A_SITE)):
            size, mass = _LOADS[random.integers(len(_LOADS))]
            headings = random.uniform(-math.pi, math.pi, 2).tolist()
            load = Load(mass=mass, sling_length=size[2] / 2 + random.uniform(1.5, 4), size=size)
            options = replace(
                FASTEST, site=site, load=load, from_heading=headings[0], to_heading=headings[1]
            )
            places = _anywhere(random), _near_a_building(site, random)
            pick, place = (
                np.array([at.real, at.imag, solids.surface_under(at, size, heading)])
                for at, heading in zip(places, headings, strict=True)
            )
            yield Lift(pick, place, cranes[seed % 2], options)


def _site(buildings: Sequence[tuple[Model, ...]], random: np.random.Generator) -> Site:
    """Stand the buildings round the mast. Every third site has a yard that no load may cross."""
    models, first = [], random.uniform(0, math.tau)
    for slot, number in enumerate(random.permutation(len(buildings)).tolist()):
        parts = buildings[number]
        middle = np.mean([each.bounds for each in parts], axis=(0, 1)) * [1, 1, 0]
        at = cmath.rect(random.uniform(*_RING), first + slot * math.tau / len(buildings))
        pose = Pose((at.real, at.imag, 0.0), random.uniform(0, math.tau))
        models += [
            replace(
                each, name=f"{slot}: {each.name}", vertices=pose.to_site(each.vertices - middle)
            )
            for each in parts
        ]
    at = _anywhere(random)
    yard = Box("yard", (at.real, at.imag, 50.0), (14.0, 8.0, 100.0), applies_to="load")
    zones = (yard,) if random.integers(3) == 0 else ()
    return Site(zones, float(random.choice([0.5, 1.0])), models=tuple(models))


def _anywhere(random: np.random.Generator) -> complex:
    return cmath.rect(random.uniform(8, 55), random.uniform(0, math.tau))


def _near_a_building(site: Site, random: np.random.Generator) -> complex:
    low, high = site.models[random.integers(len(site.models))].bounds[:, :2]
    return complex(*random.uniform(low - 3, high + 3))
