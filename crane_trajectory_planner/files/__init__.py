"""Reading and writing cranes, paths, sites, trajectories and plans."""

from crane_trajectory_planner.files.crane import read_crane
from crane_trajectory_planner.files.path import read_path
from crane_trajectory_planner.files.plan import read_plan, write_plan
from crane_trajectory_planner.files.site import read_site

__all__ = ["read_crane", "read_path", "read_plan", "read_site", "write_plan"]
