"""Seeded random cranes and lifts. The benchmarks use many of them, and the tests a few."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks.cases import FASTEST
from benchmarks.peers.structure import Structure
from crane_trajectory_planner import Crane, LiftPath, Load, Options, read_crane
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import legs_between
from crane_trajectory_planner.kinematics import kinematics_of, rope_length
from crane_trajectory_planner.model.crane import AxisLimits, LoadChart, SwingLimits
from crane_trajectory_planner.model.flexibility import Flexibility, Pitch, RopeStretch, Twist
from crane_trajectory_planner.model.site import Box, Cylinder, Sector, Site, Zone
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array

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
#: What a flexible lift may have, each with the chance with which it is drawn.
FLEXIBLE_FEATURES = {
    "resonance": 0.5,
    "slings": 0.35,
    "corridor": 0.35,
    "cartesian": 0.3,
    "swinging start": 0.25,
    "tolerance": 0.15,
}
_MAKERS_CRANES = (
    "liebherr-125-ec-b-6",
    "liebherr-172-ec-b-8",
    "potain-md-1600",
    "terex-ctt-222-10",
    "terex-sk415-20",
)


def random_crane(
    random: np.random.Generator, shortest_jib: float = 5, shortest_ramp: float = 1
) -> Crane:
    """Make a crane with a jib of up to 80 m and ropes of 1 to 100 m. Some have no jerk limit.

    Linear speeds grow with the square root of the jib's length, as in Froude scaling. Each
    acceleration and jerk follows from a random ramp time. `shortest_jib` is in m, and
    `shortest_ramp` is the least time in s that an axis takes to reach its top speed.
    """
    jib = _log_uniform(random, shortest_jib, 80)
    size, limits_jerk = math.sqrt(jib / 60), random.random() < 0.8

    def axis(speed: float, longest_ramp: float, span: tuple[float, float] | None) -> AxisLimits:
        acceleration = speed / _log_uniform(random, shortest_ramp, longest_ramp)
        jerk = acceleration / _log_uniform(random, 0.15, 1.5) if limits_jerk else None
        return AxisLimits(speed, acceleration, jerk, range=span)

    radial, tangential = np.radians(random.uniform(1.0, 4.0, 2))
    return Crane(
        name="random",
        jib_height=102.0,
        slew=axis(math.radians(random.uniform(3, 6)) / size**0.7, 8, None),
        trolley=axis(random.uniform(0.6, 1.7) * size, 6, (jib / 20, jib)),
        hoist=axis(random.uniform(0.6, 2.5) * size, 5, (1.0, 100.0)),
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


def by_feature(
    seeds: Collection[int], features: Iterable[str], features_of: Callable[[int], set[str]]
) -> dict[str, list[int]]:
    """Group seeds for a table's rows: all of them, and then those that have each feature."""
    groups = {name: [seed for seed in seeds if name in features_of(seed)] for name in features}
    return {"all": list(seeds)} | groups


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
    if seed % 2:
        crane = read_crane(str(random.choice(_MAKERS_CRANES)))
    else:
        crane = _with_chart(random, random_crane(random))
    jib = (crane.trolley.range or (0.0, 0.0))[1]
    clearance = jib * _log_uniform(random, 0.008, 0.04)
    sling_length = jib * random.uniform(0.02, 0.1) * ("slings" in features)
    path, track = _random_path(random, crane, jib)
    rope = float(rope_length(track).max())

    lean = clearance * random.uniform(0.1, 0.4) * ("wind" in features)
    share = random.uniform(0.97, 0.999) if "near capacity" in features else random.uniform(0.1, 0.7)
    radius = float(kinematics_of(crane).radius(track).max())
    load = Load(mass=share * net_capacity(crane, radius + lean), sling_length=sling_length)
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


def random_flexible_crane(random: np.random.Generator) -> Crane:
    """Make a full-size crane that twists at 0.1 to 0.5 Hz. Each flexible part may be absent.

    The figures scatter about those of `site-crane-elastic`, scaled to the jib's length. The rated
    load moment pitches the upper works by 5 to 20 mrad, and the heaviest load stretches the rope by
    0.1 to 0.5%.
    """
    crane = _with_chart(random, random_crane(random, shortest_jib=30, shortest_ramp=3))
    jib, height = crane.jib_length, random.uniform(40, 80)
    rated_moment = crane.gravity * jib * net_capacity(crane, jib)
    heaviest_weight = crane.gravity * net_capacity(crane, 0.0)
    damping = [_log_uniform(random, 0.005, 0.05) for _ in range(3)]
    twist = Twist(
        frequency=_log_uniform(random, 0.1, 0.5),
        damping=damping[0],
        inertia=2e7 * (jib / 60) ** 4 * _log_uniform(random, 0.7, 2.5),
    )
    pitch = Pitch(
        frequency=_log_uniform(random, 0.2, 0.6),
        damping=damping[1],
        stiffness=rated_moment / _log_uniform(random, 0.005, 0.02),
        pivot_depth=height * random.uniform(0.35, 0.65),
    )
    rope = RopeStretch(heaviest_weight / _log_uniform(random, 0.001, 0.005), damping[2])
    # At most one part is absent, so that every crane still has a structural mode.
    absent = random.choice(["none", "twist", "pitch", "rope"], p=[0.7, 0.06, 0.12, 0.12])
    flexibility = Flexibility(
        None if absent == "twist" else twist,
        None if absent == "pitch" else pitch,
        None if absent == "rope" else rope,
    )
    hoist = replace(crane.hoist, range=(1.0, height - 1))
    return replace(crane, jib_height=height, hoist=hoist, flexibility=flexibility)


def flexible_features(seed: int) -> set[str]:
    """Name the `FLEXIBLE_FEATURES` that the flexible lift of this seed has."""
    drawn = np.random.default_rng([seed, 2]).random(len(FLEXIBLE_FEATURES))
    chances = FLEXIBLE_FEATURES.items()
    return {name for (name, chance), draw in zip(chances, drawn, strict=True) if draw < chance}


def random_flexible_lift(seed: int) -> tuple[Crane, LiftPath, Options]:
    """Make a lift of two to four legs on a flexible crane, which mixes the `FLEXIBLE_FEATURES`.

    With "resonance", the first leg slews on the rope of `resonant_rope`.
    """
    random, features = np.random.default_rng([seed, 3]), flexible_features(seed)
    crane = random_flexible_crane(random)
    jib = crane.jib_length
    clearance = jib * _log_uniform(random, 0.008, 0.04)
    sling_length = jib * random.uniform(0.02, 0.1) * ("slings" in features)

    # The longest rope keeps the load above the ground, however far the crane sags.
    longest_rope = crane.jib_height - sling_length - 6
    lowest, highest = np.array([[-0.9, 0.3 * jib, 4.0], [0.9, 0.92 * jib, longest_rope]])
    joints: Array = random.uniform(lowest, highest, (random.integers(3, 6), 3))
    axes = random.permutation(4) % 3
    if "resonance" in features:
        joints[:2, HOIST] = resonant_rope(random, crane, sling_length)
        axes = np.r_[SLEW, random.permutation(3)]
    if random.random() < 0.65:
        for (before, row), axis in zip(pairwise(joints), axes, strict=False):
            row[:] = np.where(np.arange(3) == axis, row, before)

    # The load hangs beyond the trolley's radius, so the heaviest keeps a tenth of the chart spare.
    mass = random.uniform(0.1, 0.9) * net_capacity(crane, joints[:, TROLLEY].max())
    options = replace(FASTEST, load=Load(mass=mass, sling_length=sling_length))
    path = LiftPath(joints)
    if "cartesian" in features:
        path = LiftPath(Structure.of(crane, mass).hook_at_rest(joints), cartesian=True)
    if "corridor" in features:
        options = replace(options, corridor=clearance)
    if "swinging start" in features:
        length = joints[:, HOIST].max() + sling_length
        most = min(crane.swing.max_radial, crane.swing.max_tangential, clearance / length)
        options = replace(options, initial_swing=tuple(most * random.uniform(-0.35, 0.35, 2)))
    if "tolerance" in features and crane.flexibility:
        tolerance = random.uniform(0.03, 0.1)
        crane = replace(crane, flexibility=replace(crane.flexibility, tolerance=tolerance))
    return crane, path, options


def resonant_rope(random: np.random.Generator, crane: Crane, sling_length: float = 0.0) -> float:
    """Give a rope in m on which the load swings within 10% of the twist's frequency f.

    The pendulum's length is g / (2 pi f)^2. A crane that does not twist lends its pitch's f. Where
    the slings alone are too long for that, the rope is as short as the hoist allows.
    """
    mode = crane.flexibility and (crane.flexibility.twist or crane.flexibility.pitch)
    if not mode:
        raise ValueError(f"crane '{crane.name}' has no structural mode")
    length = crane.gravity / (2 * math.pi * mode.frequency * random.uniform(0.9, 1.1)) ** 2
    return max(length - sling_length, 1.1)


def _with_chart(random: np.random.Generator, crane: Crane) -> Crane:
    """Give a crane a random hook block, a wind limit, and a chart of constant load moment."""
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


def net_capacity(crane: Crane, radius: float) -> float:
    """Give the heaviest load in kg that may hang below the hook at a `radius` in m."""
    chart = crane.load_chart
    if chart is None:
        raise ValueError(f"crane '{crane.name}' has no load chart")
    return float(chart.capacity(radius)) - crane.hook_mass * chart.includes_hook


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
