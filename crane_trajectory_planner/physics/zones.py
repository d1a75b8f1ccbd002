"""Distances from the load and its rope to keep-out zones."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from transforms3d.euler import euler2mat

from crane_trajectory_planner.model.site import Box, Cylinder, Sector, Site, Zone
from crane_trajectory_planner.model.values import Array

_ZOOMS = 12
_PROBES = np.linspace(-1.0, 1.0, 5)


def signed_distance(zone: Zone, points: Array) -> Array:
    """Give each (x, y, z) point's distance from the zone, negative inside it."""
    if isinstance(zone, Box):
        local = (points - zone.center) @ euler2mat(0.0, 0.0, zone.yaw)
        return _from_overhangs(np.abs(local) - np.array(zone.size) / 2)
    if isinstance(zone, Cylinder):
        radius = np.linalg.norm(points[..., :2] - zone.center, axis=-1)
        return _from_overhangs(np.stack([radius - zone.radius, points[..., 2] - zone.height], -1))
    return _from_sector(zone, points[..., 0] + 1j * points[..., 1])


def clearances(site: Site, chain: Sequence[Array]) -> Array:
    """Give the gap to each zone (rows) for each pose (columns) of trolley, hook and load.

    `chain` lists those points from the top down. The gap is the lesser of the load's, less its
    radius, and that of the rope and slings between the points.
    """
    gaps = []
    for zone in site.zones:
        links = [_from_link(zone, top, bottom) for top, bottom in pairwise(chain)]
        gaps.append(np.min([signed_distance(zone, chain[-1]) - site.load_radius, *links], axis=0))
    return np.array(gaps)


def least_clearance(site: Site, chain: Sequence[Array], lean: Array) -> tuple[float, Zone, int]:
    """Find the least gap along a motion, between its poses too: (gap, zone, pose before it).

    Each pose's `lean`, in metres, is taken off its gap.
    """
    poses = np.array(chain)
    gaps = clearances(site, chain).min(axis=0) - lean
    strides = np.linalg.norm(np.diff(poses, axis=1), axis=-1).max(axis=0, initial=0.0)
    # A gap changes no faster than the points move, so only these strides can hide a smaller one.
    floors = (gaps[:-1] + gaps[1:] - strides) / 2
    suspects = np.flatnonzero(floors < min(gaps.min(), site.clearance) - 1e-4)
    origins = np.concatenate([[gaps.argmin()], np.repeat(suspects, 32)])
    fractions = np.concatenate([[0.0], np.tile(np.linspace(0, 1, 32), len(suspects))])[:, None]
    following = np.minimum(origins + 1, len(gaps) - 1)
    between = poses[:, origins] * (1 - fractions) + poses[:, following] * fractions
    fine = clearances(site, list(between)) - lean[origins]
    zone, pose = np.unravel_index(fine.argmin(), fine.shape)
    return float(fine[zone, pose]), site.zones[zone], int(origins[pose])


def _from_overhangs(overhangs: Array) -> Array:
    outside = np.linalg.norm(np.maximum(overhangs, 0.0), axis=-1)
    return np.asarray(outside + np.minimum(overhangs.max(axis=-1), 0.0))


def _from_sector(zone: Sector, points: Array) -> Array:
    first, last = zone.slew
    turned = points * np.exp(-0.5j * (first + last))
    half_angle = min((last - first) / 2, np.pi)
    radius = np.abs(turned)
    # Mirror into the upper half, then measure along and across the edge that lies there.
    from_edge = (turned.real + 1j * np.abs(turned.imag)) * np.exp(-1j * half_angle)
    to_edge = np.abs(from_edge - np.maximum(from_edge.real, zone.beyond_radius))
    to_arc = zone.beyond_radius - radius
    within = np.where(to_arc > 0, to_arc, np.maximum(to_arc, -to_edge))
    return np.asarray(np.where(np.abs(np.angle(turned)) <= half_angle, within, to_edge))


def _from_link(zone: Zone, top: Array, bottom: Array) -> Array:
    """Zoom in on the point of each straight link that is nearest to the zone."""
    rows = np.arange(len(top))
    middle, reach = np.full(len(top), 0.5), 0.5
    for _ in range(_ZOOMS):
        along = np.clip(middle[:, None] + reach * _PROBES, 0.0, 1.0)
        distances = signed_distance(zone, top[:, None] + along[..., None] * (bottom - top)[:, None])
        middle, reach = along[rows, distances.argmin(axis=1)], reach / 2
    return np.asarray(distances.min(axis=1))
