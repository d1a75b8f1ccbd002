"""The scripts, the style and the drawn site, of which a day's pages share one copy."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.planning.schedule.growing_site import GrowingSite
from crane_trajectory_planner.report.buildings import buildings_near
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.obstacles import Obstacles
from crane_trajectory_planner.report.packing import COMPACT
from crane_trajectory_planner.report.page import (
    DAY_SCRIPTS,
    LIFT_SCRIPTS,
    SITE_SCRIPT,
    STYLE_FILE,
    asset,
)


def shared_files(
    site: GrowingSite, crane: Crane, fixed_parts: Sequence[str], load_parts: Mapping[int, str]
) -> dict[str, str]:
    """Give each file's content. The parts are the digests of the fixed models and of the loads."""
    frame, within = DrawnFrame(site.fixed.crane_pose), Obstacles(site.fixed, crane).within
    loads = [site.tasks[index].placement.body for index in load_parts]
    meshes = {}
    for models, digests in ((site.fixed.models, fixed_parts), (loads, list(load_parts.values()))):
        for building in buildings_near(models, frame, within):
            mesh = building.mesh()
            meshes[digests[building.index]] = {key: mesh[key] for key in "xyzijk"}
    files = {name: asset(name) for name in (STYLE_FILE, *LIFT_SCRIPTS, *DAY_SCRIPTS)}
    return files | {SITE_SCRIPT: f"const SITE_PARTS = {json.dumps(meshes, **COMPACT)};\n"}
