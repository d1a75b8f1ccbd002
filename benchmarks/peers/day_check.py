"""A second opinion on a planned day, which shares no geometry with the package.

It builds the site anew, lift by lift, from meshes that its caller gives. It then sweeps each load's
own mesh along the plan's samples, and asks FCL about all that stands.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import fcl
import numpy as np
import trimesh

from benchmarks.peers.clearance import ABOVE, SINKING, pose, solid
from crane_trajectory_planner import Plan, read_plan
from crane_trajectory_planner.model.values import Array

_ROPE_RADIUS = 0.01  # m


class Part(NamedTuple):
    """A lift's folder, and the mesh of its load where that is to stand, in the site's frame."""

    folder: Path
    mesh: Any


class Gaps(NamedTuple):
    """The least gaps in m to all that stands. That of a return which is not there is infinite.

    Attributes:
        in_flight: Of the cylinder that the load may sweep, with its slings and its rope.
        held: Of the load itself with its rope, straight above either end. 0 is contact.
        returning: Of the empty hook's slings and rope, away from both ends.
        miss: How far the load ends from its place.
    """

    in_flight: float
    held: float
    returning: float
    miss: float


def gaps_of_day(fixed: Sequence[Any], parts: Sequence[Part], joint: float = 0.0) -> Iterator[Gaps]:
    """Measure each lift among the `fixed` meshes and the loads before it.

    A held load counts as `joint` metres smaller at each side.
    """
    standing = list(fixed)
    for folder, mesh in parts:
        plan = read_plan(folder)
        centres, (*_, height) = _in_site(plan), plan.options.load.size or (0.0,)
        turn = plan.options.to_heading
        own = mesh.copy().apply_transform(trimesh.transformations.rotation_matrix(-turn, [0, 0, 1]))
        middle, extents = own.bounds.mean(axis=0), own.extents
        own.apply_translation(-middle)
        own.apply_scale(1 - 2 * np.array([joint, joint, SINKING]) / extents)
        place = trimesh.transformations.rotation_matrix(turn, [0, 0, 1])[:3, :3] @ middle
        disc = trimesh.creation.cylinder(math.hypot(*extents[:2]) / 2, height, sections=48)
        in_flight, held = _least_gaps(plan, standing, disc, own)
        standing.append(mesh)
        returning = math.inf
        if (folder / "return").exists():
            back = read_plan(folder / "return")
            slings = trimesh.creation.box(back.options.load.size)
            returning, _ = _least_gaps(back, standing, slings, slings)
        yield Gaps(in_flight, held, returning, math.dist(centres[-1], place))


def _in_site(plan: Plan) -> Array:
    """Give the load's centre at each sample, in the site's frame."""
    assert plan.options.site is not None  # noqa: S101
    crane = plan.options.site.crane_pose
    turn = trimesh.transformations.rotation_matrix(crane.yaw, [0, 0, 1])[:3, :3]
    return np.asarray(plan.verification.load_position @ turn.T + crane.position)


def _least_gaps(plan: Plan, standing: Sequence[Any], flying: Any, held: Any) -> tuple[float, float]:
    options, centres = plan.options, _in_site(plan)
    site, hook = solid(trimesh.util.concatenate(standing)), options.load.sling_length
    rope = trimesh.creation.cylinder(
        _ROPE_RADIUS, segment=[[0, 0, 0], [0, 0, plan.crane.jib_height]]
    )
    slings = trimesh.convex.convex_hull(np.vstack([flying.vertices, [0, 0, hook]]))
    bodies = [solid(trimesh.util.concatenate([each, rope])) for each in (slings, held)]
    ends = [(centres[0], options.from_heading), (centres[-1], options.to_heading)]
    least = [math.inf, math.inf]
    for centre in centres:
        headings = [each for at, each in ends if math.dist(at[:2], centre[:2]) <= ABOVE]
        body = bodies[bool(headings)]
        body.setTransform(pose(centre, headings[0] if headings else 0.0))
        least[bool(headings)] = min(least[bool(headings)], max(fcl.distance(body, site), 0.0))
    return least[0], least[1]
