"""What a route costs in time and memory, and how that grows with the site's triangles.

`python -m benchmarks.route_cost SITE` also measures three lifts on that site, which is to have the
Schependomlaan block and the tower as docs/benchmarks.md places them.
"""

import argparse
import multiprocessing
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import trimesh
import yaml

from benchmarks.baseline import FIGURES, beside_baseline, figures
from benchmarks.cases import EXAMPLES, FASTEST
from benchmarks.peers.up_over_down import up_over_down
from benchmarks.route_cases import Lift, city_crane
from benchmarks.table import Table
from crane_trajectory_planner import Load, Plan, find_route, plan_lift, read_site, write_plan
from crane_trajectory_planner.planning import plan_route
from crane_trajectory_planner.routing.height_map import remembered_map

_Points = tuple[tuple[float, float, float], tuple[float, float, float]]
_OPTIONS = replace(FASTEST, load=Load(mass=2000, sling_length=3, size=(4, 1.2, 0.4)))
_ON_THE_EXAMPLE: list[_Points] = [((30, 30, 0), (59.1, 45.6, 9.4))]
_ON_THE_BLOCK: list[_Points] = [
    ((40, -28, 0), (13, 6.5, 11.85)),
    ((-14, -8, 0), (28, 22, 0)),
    ((44, -22, 0), (38, 16, 0)),
]
_MOST_TRIANGLES = 1_000_000


def _lift(site: Path, points: _Points) -> Lift:
    """Read the site from the cache. What was indexed of it goes with the last lift's models."""
    remembered_map.cache_clear()
    return Lift(*points, city_crane(), replace(_OPTIONS, site=read_site(site)))


def _in_one_call(site: Path, points: _Points) -> Plan:
    return plan_route(*_lift(site, points))


def _in_two_calls(site: Path, points: _Points) -> Plan:
    lift = _lift(site, points)
    return plan_lift(find_route(*lift), lift.crane, lift.options)


def _times(site: Path, lifts: list[_Points]) -> Table:
    rows = []
    for points in lifts:
        jobs = {
            each.__name__: partial(each, site, points) for each in (_in_one_call, _in_two_calls)
        }
        seconds, baseline = beside_baseline(jobs, repeats=5)
        lift = _lift(site, points)
        plain = up_over_down(lift._replace(options=replace(lift.options, landing_height=0.0)))
        durations = (f"{each.duration:.2f}" if each else "" for each in (plan_route(*lift), plain))
        one_call, two_calls = (figures(each, baseline) for each in seconds.values())
        rows.append([*map(str, points), *durations, *one_call, two_calls[1]])
    header = ["From", "To", "Route, s", "Up-over-down without creep, s", *FIGURES]
    return Table(f"Routes on {site.name}", [*header, "With `find_route` and `plan_lift`"], rows)


def _refined(site: Path, triangles: int, folder: Path) -> Path:
    """Write the same site with at least so many triangles, by quartering the largest."""
    original, described = read_site(site), yaml.safe_load(site.read_text())
    meshes = [trimesh.Trimesh(each.vertices, each.faces, process=False) for each in original.models]
    mesh = trimesh.util.concatenate(meshes)
    while (missing := triangles - len(mesh.faces)) > 0:
        largest = mesh.area_faces.argsort()[::-1][: min(missing // 3 + 1, len(mesh.faces) // 4)]
        mesh = mesh.subdivide(largest)
    mesh.vertices = original.crane_pose.to_site(mesh.vertices)
    mesh.export(folder / f"{triangles}.stl")
    refined = folder / f"{triangles}.yaml"
    models = [{"file": f"{triangles}.stl", "unit": "m"}]
    refined.write_text(yaml.safe_dump(described | {"models": models}))
    return refined


def _peak_megabytes(site: Path, points: _Points) -> float:
    """Read, route and write with the report, and give this process's greatest resident memory."""
    with tempfile.TemporaryDirectory() as out:
        write_plan(_in_one_call(site, points), out)
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1000


def _growth(site: Path, points: _Points) -> Table:
    own = sum(len(each.faces) for each in read_site(site).models)
    counts, peaks = sorted([own, 10 * own, _MOST_TRIANGLES // 10, _MOST_TRIANGLES]), []
    with tempfile.TemporaryDirectory() as folder:
        sites = [_refined(site, each, Path(folder)) for each in counts]
        for each in sites:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                peaks.append(fresh.submit(_peak_megabytes, each, points).result())
        jobs = {each.name: partial(_in_one_call, each, points) for each in sites}
        seconds, baseline = beside_baseline(jobs, repeats=3)
    least = next(iter(seconds.values()))
    rows = [
        [f"{count:,}", *figures(each, baseline), f"{each / least:.2f}", f"{peak:.0f}"]
        for count, each, peak in zip(counts, seconds.values(), peaks, strict=True)
    ]
    header = ["Triangles", *FIGURES, "Ratio to the first", "Peak memory, MB"]
    return Table(f"The first route on {site.name}, with finer meshes", header, rows)


def run(block: Path | None = None) -> Iterator[Table]:
    """Measure on the example's site, or on the block's."""
    site, lifts = (
        (block, _ON_THE_BLOCK) if block else (EXAMPLES / "precast-site.yaml", _ON_THE_EXAMPLE)
    )
    yield _times(site, lifts)
    yield _growth(site, lifts[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.route_cost", description=__doc__)
    parser.add_argument("site", type=Path, nargs="?")
    print(*run(parser.parse_args().site), sep="\n\n")
