"""Seeded random cranes and lifts. The benchmarks use many of them, and the tests a few."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks.cases import FASTEST
from crane_trajectory_planner import Crane, LiftPath, Load, Options, read_crane
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import legs_between
from crane_trajectory_planner.kinematics import kinematics_of, rope_length
from crane_trajectory_planner.model.crane import AxisLimits, LoadChart, SwingLimits
from crane_trajectory_planner.model.site import Box, Cylinder, Sector, Site, Zone
from crane_trajectory_planner.model.values import SLEW, TROLLEY, Array

#: The waypoints of a dense path, such as a sampling-based path planner gives.
DENSE_POINTS = 2000
#: What a mixed lift may have. Each is drawn on its own, with a chance of one in two.
FEATURES = (
    "corridor",
    "slings",
    "rope tolerance",
    "zones",
    "wind",
    "swinging start",
    "near capacity",
)
_MAKERS_CRANES = (
    "liebherr-125-ec-b-6",
    "liebherr-172-ec-b-8",
    "potain-md-1600",
    "terex-ctt-222-10",
    "terex-sk415-20",
)


def random_crane(random: np.random.Generator) -> Crane:
    """Make a crane with a jib of 5 to 80 m and ropes of 1 to 100 m. Some have no jerk limit.

    Linear speeds grow with the square root of the jib's length, as in Froude scaling. Each
    acceleration and jerk follows from a random ramp time in s.
    """
    jib = _log_uniform(random, 5, 80)
    size, limits_jerk = math.sqrt(jib / 60), random.random() < 0.8

    def axis(
        speed: float, ramp: tuple[float, float], span: tuple[float, float] | None
    ) -> AxisLimits:
        acceleration = speed / _log_uniform(random, *ramp)
        jerk = acceleration / _log_uniform(random, 0.15, 1.5) if limits_jerk else None
        return AxisLimits(speed, acceleration, jerk, range=span)

    radial, tangential = np.radians(random.uniform(1.0, 4.0, 2))
    return Crane(
        name="random",
        jib_height=102.0,
        slew=axis(math.radians(random.uniform(3, 6)) / size**0.7, (1, 8), None),
        trolley=axis(random.uniform(0.6, 1.7) * size, (1, 6), (jib / 20, jib)),
        hoist=axis(random.uniform(0.6, 2.5) * size, (1, 5), (1.0, 100.0)),
        swing=SwingLimits(radial, tangential, math.radians(0.01)),
    )


def random_lift(seed: int) -> tuple[Crane, LiftPath]:
    """Make one to five single-axis moves, from 1 mm to the whole range or a full turn."""
    random = np.random.default_rng(seed)
    crane = random_crane(random)
    inner, outer = crane.trolley.range or (0.0, 0.0)
    joints = [
        np.array(
            [
                random.uniform(-math.pi, math.pi),
                random.uniform(inner, outer),
                _log_uniform(random, 1, 100),
            ]
        )
    ]
    for axis in random.integers(3, size=random.integers(1, 6)):
        here = joints[-1].copy()
        lowest, highest = (
            (here[SLEW] - 2 * math.pi, here[SLEW] + 2 * math.pi),
            (inner, outer),
            (1, 100),
        )[axis]
        least = 0.001 / (here[TROLLEY] if axis == SLEW else 1.0)
        # Half of the moves are spread evenly over the range, and half over its decades.
        far = highest - lowest
        distance = (
            random.uniform(least, far)
            if random.random() < 0.5
            else _log_uniform(random, least, far)
        )
        here[axis] = np.clip(here[axis] + random.choice([-1, 1]) * distance, lowest, highest)
        joints.append(here)
    return crane, LiftPath(joints)


def random_corridor_lift(seed: int) -> tuple[Crane, LiftPath, float]:
    """Make a lift and its corridor: single-axis, combined or Cartesian legs, or a dense curve."""
    random = np.random.default_rng(seed)
    crane = random_crane(random)
    jib = (crane.trolley.range or (0.0, 0.0))[1]
    lowest, highest = np.array([[-1.0, 0.3 * jib, 1 + 0.1 * jib], [1.0, 0.95 * jib, 1 + 0.8 * jib]])
    joints: Array = random.uniform(lowest, highest, (random.integers(3, 8), 3))
    kind = ("single", "combined", "cartesian", "dense", "single")[seed % 5]
    corridor = jib * _log_uniform(random, 0.004, 0.04)
    if kind == "single":
        for row, axis in enumerate(random.integers(3, size=len(joints) - 1), start=1):
            joints[row] = np.where(np.arange(3) == axis, joints[row], joints[row - 1])
    if kind == "dense":
        curve = CubicSpline(np.linspace(0, 1, len(joints)), joints, bc_type="natural")
        noise = random.normal(0, corridor / 50, (DENSE_POINTS, 3)) / [jib, 1, 1]
        joints = curve(np.linspace(0, 1, DENSE_POINTS)) + noise
        joints[:, 1:] = np.clip(joints[:, 1:], [0.15 * jib, 1.2], [jib, 99.0])
    if kind != "cartesian":
        return crane, LiftPath(joints), corridor
    return crane, LiftPath(kinematics_of(crane).hook(joints), cartesian=True), corridor


def mixed_features(seed: int) -> set[str]:
    """Name the `FEATURES` that the mixed lift of this seed has."""
    drawn = np.random.default_rng([seed, 0]).random(len(FEATURES)) < 0.5
    return {name for name, present in zip(FEATURES, drawn, strict=True) if present}


def random_mixed_lift(seed: int) -> tuple[Crane, LiftPath, Options]:
    """Make a lift of two to four legs that mixes the `FEATURES`, on a maker's or a random crane.

    One random length, the clearance, sets the scale of the corridor, the gaps to the zones, the
    lean in the wind and the initial swing. Each of them therefore constrains the plan, and yet
    together they seldom make the lift infeasible.
    """
    random, features = np.random.default_rng([seed, 1]), mixed_features(seed)
    crane = read_crane(str(random.choice(_MAKERS_CRANES))) if seed % 2 else _charted_crane(random)
    jib = (crane.trolley.range or (0.0, 0.0))[1]
    clearance = jib * _log_uniform(random, 0.008, 0.04)
    sling_length = jib * random.uniform(0.02, 0.1) * ("slings" in features)
    path, track = _random_path(random, crane, jib)
    rope = float(rope_length(track).max())

    lean = clearance * random.uniform(0.1, 0.4) * ("wind" in features)
    share = random.uniform(0.97, 0.999) if "near capacity" in features else random.uniform(0.1, 0.7)
    radius = float(kinematics_of(crane).radius(track).max())
    load = _load_at(crane, radius + lean, share, sling_length)
    options = replace(FASTEST, load=load)
    if "wind" in features:
        wind = random.uniform(4.0, 10.0)
        small_lean = float(Rig(crane, replace(load, area=0.01)).wind_offset(wind, rope))
        options = replace(options, wind=wind, load=replace(load, area=0.01 * lean / small_lean))
    if "corridor" in features:
        options = replace(options, corridor=clearance)
    if "rope tolerance" in features:
        options = replace(options, rope_tolerance=random.uniform(0.02, 0.1))
    if "swinging start" in features:
        most = min(
            crane.swing.max_radial, crane.swing.max_tangential, clearance / (rope + sling_length)
        )
        options = replace(options, initial_swing=tuple(most * random.uniform(-0.35, 0.35, 2)))
    if "zones" in features:
        site = Site((), clearance=0.015 * jib, load_radius=0.02 * jib)
        gaps = site.clearance + site.load_radius + lean + clearance * random.uniform(0.5, 1.2, 3)
        load_track = kinematics_of(crane).hook(track, sling_length)
        zones = _zones_beside(random, load_track, gaps, crane.jib_height)
        options = replace(options, site=replace(site, zones=zones))
    return crane, path, options


def _charted_crane(random: np.random.Generator) -> Crane:
    """Make a random crane with a hook block, a wind limit, and a chart of constant load moment."""
    crane = random_crane(random)
    jib = (crane.trolley.range or (0.0, 0.0))[1]
    at_tip = jib**2  # kg: 3.6 t on a jib of 60 m
    rows = tuple((share * jib, at_tip / share) for share in (0.25, 0.5, 0.75, 1.0))
    return replace(
        crane,
        hook_mass=at_tip * random.uniform(0.03, 0.2),
        max_wind_speed=20.0,
        load_chart=LoadChart(rows, includes_hook=False),
    )


def _random_path(random: np.random.Generator, crane: Crane, jib: float) -> tuple[LiftPath, Array]:
    """Give a path of single-axis, combined or Cartesian legs, and closely spaced joints on it."""
    deepest = min(0.6 * jib, (crane.hoist.range or (0.0, 0.0))[1] - 0.2 * jib)
    lowest, highest = np.array([[-0.9, 0.3 * jib, 1 + 0.1 * jib], [0.9, 0.95 * jib, deepest]])
    joints: Array = random.uniform(lowest, highest, (random.integers(3, 6), 3))
    kind = random.choice(["single", "single", "combined", "cartesian"])
    if kind == "single":
        for (before, row), axis in zip(pairwise(joints), random.permutation(4) % 3, strict=False):
            row[:] = np.where(np.arange(3) == axis, row, before)
    cartesian = bool(kind == "cartesian")
    track = np.vstack(
        [
            leg(np.linspace(0, 1, 400))
            for leg in legs_between(kinematics_of(crane), joints, cartesian)
        ]
    )
    points = kinematics_of(crane).hook(joints) if cartesian else joints
    return LiftPath(points, cartesian=cartesian), track


def _load_at(crane: Crane, radius: float, share: float, sling_length: float) -> Load:
    """Make the load that takes that `share` of the capacity at `radius`."""
    chart = crane.load_chart
    if chart is None:
        raise ValueError(f"crane '{crane.name}' has no load chart")
    net_capacity = float(chart.capacity(radius)) - crane.hook_mass * chart.includes_hook
    return Load(mass=share * net_capacity, sling_length=sling_length)


def _zones_beside(
    random: np.random.Generator, load: Array, gaps: Array, jib_height: float
) -> tuple[Zone, ...]:
    """Put a roof below the load's track, a road beyond it and a tower beside it.

    `load` has the track's points with shape (n, 3), and `gaps` the three distances from it in m.
    """
    plan_view = load[:, 0] + 1j * load[:, 1]
    outermost, lowest = plan_view[np.abs(plan_view).argmax()], load[load[:, 2].argmin()]
    size, bearing = 0.1 * abs(outermost), float(np.angle(outermost))
    roof = Box("roof", (lowest[0], lowest[1], lowest[2] - gaps[0] - size / 2), (size, size, size))
    road = Sector("road", (bearing - 0.3, bearing + 0.3), abs(outermost) + gaps[1])
    # The tower stands at whichever of these places leaves it the largest radius.
    beside = random.integers(len(load))
    places = plan_view[beside] + (gaps[2] + size) * np.exp(2j * np.pi * random.random(16))
    radii = np.abs(places[:, None] - plan_view).min(axis=1) - gaps[2]
    center, height = places[radii.argmax()], (2 * load[beside, 2] + jib_height) / 3
    return roof, road, Cylinder("tower", (center.real, center.imag), radii.max(), height)


def _log_uniform(random: np.random.Generator, lowest: float, highest: float) -> float:
    """Draw a number whose logarithm is uniform, so that every decade is equally likely."""
    return math.exp(random.uniform(math.log(lowest), math.log(highest)))
