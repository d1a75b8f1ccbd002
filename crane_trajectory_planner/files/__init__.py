"""Reading and writing cranes, paths, sites, trajectories, plans and logs.

Each kind of file has a module of its name. They build on four shared parts:

- Tables. `delimited_text` and `workbook` give a `Sheet` of cells. `table_file` finds the `header`
  in it, and `rows` picks the rows of data. The resulting `Table` converts cells to SI.
- Documents. `yaml_file` and JSON give a tree of `document.Entry`, read into the model's types.
- Models. `models` gives the triangles of IFC and mesh files, which `site_models` places.
- Output. `folder` writes a set of files atomically.

No reader drops input silently: what it does not use, it names through `notes`, or refuses.
"""

from crane_trajectory_planner.files.crane import read_crane
from crane_trajectory_planner.files.path import read_path
from crane_trajectory_planner.files.plan import read_plan, write_plan
from crane_trajectory_planner.files.site import read_site

__all__ = ["read_crane", "read_path", "read_plan", "read_site", "write_plan"]
