"""Plan whole days: the example beside a second opinion, and ten times as many lifts."""

import csv
import itertools
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import trimesh

from benchmarks.cases import EXAMPLES
from benchmarks.peers.day_check import Part, gaps_of_day
from benchmarks.table import Table
from crane_trajectory_planner import Options, plan_schedule, read_crane, read_site
from crane_trajectory_planner.model.schedule import Schedule

_HEADER = (
    "id,from_x_m,from_y_m,from_z_m,to_x_m,to_y_m,to_z_m,load_mass_kg,"
    "load_length_m,load_width_m,load_height_m,sling_length_m,rig_time_s,unrig_time_s"
)
# Blocks of this size in m are laid in courses of 8 by 5, with joints of 5 cm.
_BLOCK, _COURSE, _JOINT = (2.0, 1.2, 0.8), (8, 5), 0.05
#: Where precast-site.yaml puts its model, in m.
_ORIGIN = (50.0, 40.0, 0.0)


class Run(NamedTuple):
    """A planned day, the seconds that passed and that all processes used, and the MB written."""

    schedule: Schedule
    seconds: float
    processor: float
    megabytes: float


def planned(file: Path, out: Path) -> Run:
    """Plan a day on the example's site, with the default options."""
    crane, site = (
        read_crane(EXAMPLES / "precast-crane.yaml"),
        read_site(EXAMPLES / "precast-site.yaml"),
    )
    started, used = time.perf_counter(), sum(os.times()[:4])
    schedule = plan_schedule(file, crane, Options(site=site), out=out)
    seconds, processor = time.perf_counter() - started, sum(os.times()[:4]) - used
    size = sum(each.stat().st_size for each in out.rglob("*") if each.is_file())
    return Run(schedule, seconds, processor, size / 1e6)


def example_building() -> Any:
    """Read the example's model with trimesh, into the site's frame."""
    mesh = trimesh.load(EXAMPLES / "precast-building.obj", force="mesh", process=False)
    return mesh.apply_translation(_ORIGIN)


def example_parts(file: Path, out: Path) -> Iterator[Part]:
    """Read the rows of a schedule that has the example's columns, without the package's reader."""
    with file.open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream):
            size = [float(row[f"{name} (m)"]) for name in ("Length", "Width", "Height")]
            place = [float(row[f"Set {name} (m)"]) for name in ("E", "N", "RL")]
            heading = np.radians(float(row["Set heading (deg)"]))
            box = trimesh.creation.box(size, trimesh.transformations.euler_matrix(0, 0, heading))
            box.apply_translation(np.add(place, [0, 0, size[2] / 2]))
            yield Part(out / row["Lift ID"], box)


def _courses(count: int) -> str:
    """Give a schedule that stacks so many blocks east of the mast."""
    length, width, height = _BLOCK
    places = itertools.product(range(count), range(_COURSE[1]), range(_COURSE[0]))
    rows = [
        f"B{number},30,30,0,{68 + x * (length + _JOINT):.2f},{24 + y * (width + _JOINT):.2f},"
        f"{z * height:.1f},2000,{length},{width},{height},3,120,180"
        for number, (z, y, x) in enumerate(itertools.islice(places, count), start=1)
    ]
    return "\n".join([_HEADER, *rows]) + "\n"


def _row(name: str, run: Run) -> list[str]:
    lifts = run.schedule.lifts
    counts = len(run.schedule.planned), sum(bool(each.return_figures) for each in lifts)
    figures = run.seconds, run.processor, run.megabytes
    return [name, str(len(lifts)), *map(str, counts), *(f"{each:.1f}" for each in figures)]


def run() -> Iterator[Table]:
    """Plan the example day twice, and days of 40 and of 400 blocks."""
    with tempfile.TemporaryDirectory() as name:
        scratch, example = Path(name), EXAMPLES / "precast-day.csv"
        runs = {each: planned(example, scratch / "day") for each in ("Example", "Example, again")}
        parts = list(example_parts(example, scratch / "day"))
        gaps = np.array(list(gaps_of_day([example_building()], parts)))
        for count in (40, 400):
            file = scratch / f"{count}.csv"
            file.write_text(_courses(count), encoding="utf-8")
            runs[f"{count} blocks"] = planned(file, scratch / str(count))
    header = ["Day", "Rows", "Lifts", "Returns", "Time (s)", "Processor time (s)", "Written (MB)"]
    yield Table("Days", header, [_row(*each) for each in runs.items()])
    ratios = np.divide(runs["400 blocks"][1:], runs["40 blocks"][1:])
    yield Table("400 blocks over 40", header[4:], [[f"{each:.2f}" for each in ratios]])
    header = ["In flight", "Above a berth", "Empty return", "Greatest miss"]
    row = [f"{each:.3f}" for each in (*gaps[:, :3].min(axis=0), gaps[:, 3].max())]
    yield Table("The example day's least gaps by the second opinion, in m", header, [row])


if __name__ == "__main__":
    print(*run(), sep="\n\n")
