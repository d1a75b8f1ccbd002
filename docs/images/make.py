"""Plan the lifts of examples/, and draw the pictures of the manual."""

import io
import shutil
import tempfile
from collections.abc import Iterator
from datetime import time as time_of_day
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from PIL import Image
from playwright.sync_api import Browser, sync_playwright
from plotly.offline import get_plotlyjs

from crane_trajectory_planner import plan_schedule
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import NoRouteError
from crane_trajectory_planner.files import read_crane, read_path, read_site
from crane_trajectory_planner.geometry.outlines import Extrusion, load_box, zone_prism
from crane_trajectory_planner.kinematics import horizontal, in_space
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.planning import plan_lift, plan_route
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Trace
from crane_trajectory_planner.report.crane_sketch import STEEL, jib_lines, mast_lines
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.load_sketch import sling_lines
from crane_trajectory_planner.report.no_route import no_route_picture
from crane_trajectory_planner.report.plan_page import plan_report
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.traces import line, mesh

IMAGES, EXAMPLES = Path(__file__).parent, Path(__file__).parents[2] / "examples"
# The shares of their durations at which the two lifts are shown.
LIFT_SHOWN_AT, ROUTE_SHOWN_AT = 0.42, 0.48
# The lift of precast-site.yaml, and a set point one storey down, under a floor that is in place.
PICK, PLACE, UNDER_A_FLOOR = (30, 30, 0), (59.1, 45.6, 9.4), (54, 43, 6.4)
SLAB = Load(mass=2100, sling_length=4, size=(6, 1.2, 0.2))
# route.png's size in pixels as the README shows it. It is drawn larger, and so stays sharp.
WIDTH, HEIGHT, SHARPNESS = 900, 520, 2
# What route.png shows of the site, from corner to corner in m, and from where.
SHOWN = np.array([[16.0, 6.0, -0.2], [80.0, 62.0, 41.0]])
CAMERA = {"eye": {"x": -0.8, "y": -1.2, "z": 0.6}, "center": {"x": 0.05, "y": 0, "z": -0.17}}
ZOOM = 2.55
# In s, between the faint copies of the load along its way.
GHOST_INTERVAL = 3.0
MATT = {"ambient": 0.78, "diffuse": 0.35, "specular": 0, "fresnel": 0, "facenormalsepsilon": 0}


def main() -> None:
    crane = read_crane(EXAMPLES / "precast-crane.yaml")
    options = Options(select="fastest", load=SLAB, site=read_site(EXAMPLES / "precast-site.yaml"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        save("lift.png", report_views(browser))
        save("route.png", route_picture(browser, plan_route(PICK, PLACE, crane, options)))
        for name, picture in day_pictures(browser):
            save(name, picture)
    try:
        plan_route(PICK, UNDER_A_FLOOR, crane, options)
    except NoRouteError as error:
        save("no-route.png", no_route_picture(PICK, UNDER_A_FLOOR, crane, options, error))


def save(name: str, png: bytes) -> None:
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256).save(IMAGES / name, optimize=True)


def report_views(browser: Browser) -> bytes:
    """Take a screenshot of the two views in the site lift's report."""
    options = Options(
        select="fastest",
        corridor=2.0,
        load=Load(mass=2000, hook_mass=300, sling_length=6),
        site=read_site(EXAMPLES / "site-zones.yaml"),
    )
    plan = plan_lift(read_path(EXAMPLES / "site-lift.csv"), read_crane("site-crane"), options)
    page = browser.new_page()
    page.set_default_timeout(120_000)
    page.set_content(plan_report(plan))
    page.wait_for_selector("body[data-ready]")
    time = round(LIFT_SHOWN_AT * plan.duration)
    page.locator("#scrub").fill(str(time))
    page.wait_for_function(f"readout.textContent.startsWith('{time}')")
    return page.locator(".views").screenshot()


def day_pictures(browser: Browser) -> Iterator[tuple[str, bytes]]:
    """Take screenshots of the example day's page down to its slider, and of one lift sheet."""
    crane = read_crane(EXAMPLES / "precast-crane.yaml")
    options = Options(site=read_site(EXAMPLES / "precast-site.yaml"))
    page = browser.new_page(viewport={"width": 1160, "height": 900})
    with tempfile.TemporaryDirectory() as out:
        file = EXAMPLES / "precast-day.csv"
        plan_schedule(file, crane, options, out=out, start=time_of_day(7, 30))
        for name, shown, ends_at in (
            ("day.png", "index.html", "#lifts"),
            ("sheet.png", "S4-20/report.html", ".print-choice"),
        ):
            page.goto(Path(out, shown).as_uri())
            page.wait_for_selector("body[data-ready]")
            clip = {
                "x": 0,
                "y": 0,
                "width": 1160,
                "height": page.locator(ends_at).bounding_box()["y"],
            }
            yield name, page.screenshot(full_page=True, clip=clip)


def route_picture(browser: Browser, plan: Plan) -> bytes:
    """Draw the route in 3D, without the report's axes."""
    frame, run = DrawnFrame(plan.options.site.crane_pose), Run.planned(plan)
    traces = [*site_traces(plan, frame), *lift_traces(plan, run, frame)]
    size = ZOOM * np.ptp(SHOWN, axis=0) / np.ptp(SHOWN, axis=0).max()
    scene = {
        f"{axis}axis": {"visible": False, "range": ends}
        for axis, ends in zip("xyz", SHOWN.T.tolist(), strict=True)
    }
    scene |= {"aspectmode": "manual", "aspectratio": dict(zip("xyz", size.tolist(), strict=True))}
    scene |= {"camera": CAMERA | {"projection": {"type": "orthographic"}}}
    scene |= {"annotations": list(route_labels(plan))}
    layout = {"scene": scene, "margin": dict.fromkeys("lrtb", 0), "showlegend": False}
    page = browser.new_page(
        viewport={"width": WIDTH, "height": HEIGHT}, device_scale_factor=SHARPNESS
    )
    page.set_content('<body style="margin: 0"><div id="view" style="height: 100vh"></div></body>')
    page.add_script_tag(content=get_plotlyjs())
    config = {"displayModeBar": False, "plotGlPixelRatio": 2 * SHARPNESS}
    figure = {"data": traces, "layout": layout, "config": config}
    page.evaluate("(figure) => Plotly.newPlot('view', figure).then(() => 0)", figure)
    return page.screenshot(timeout=120_000)


def site_traces(plan: Plan, frame: DrawnFrame) -> Iterator[Trace]:
    """Give the ground, the road, and the building with its elements' edges."""
    (model,), (road,) = plan.options.site.models, plan.options.site.zones
    (west, south, below), (east, north, _) = SHOWN
    corners = np.array([west, east, east, west]) + 1j * np.array([south, south, north, north])
    yield solid(Extrusion(corners, below, below / 2), "#eef1ea")
    yield solid(Extrusion(frame.prism(zone_prism(road, plan.crane)).corners, below, 0), "#f3d5bf")
    building = trimesh.Trimesh(frame.points(model.vertices), model.faces)
    yield mesh(building.vertices, building.faces, "#dde1e7", 1, "") | {"lighting": MATT}
    edges = building.face_adjacency_edges[building.face_adjacency_angles > np.pi / 4]
    yield line(charts.with_gaps(building.vertices[edges]), "", charts.GREY, width=0.7)


def lift_traces(plan: Plan, run: Run, frame: DrawnFrame) -> Iterator[Trace]:
    """Give the crane at one instant, the load's path, and copies of the load along it."""
    rig, time, path = Rig(plan.crane, SLAB), run.trajectory.time, frame.points(run.load_position)
    now = time.searchsorted(ROUTE_SHOWN_AT * plan.duration)
    slew = Pose(yaw=float(rig.kinematics.heading(run.trajectory.position[now])))
    steel = charts.with_gaps([mast_lines(rig.kinematics), slew.to_site(jib_lines(rig.kinematics))])
    yield line(frame.points(steel), "", STEEL, width=1.5)
    yield line(path, "", charts.BLUE, width=3.2)
    yield line(in_space(horizontal(path), 0.0), "", charts.SKY, width=1.3)
    for sample in time.searchsorted(np.arange(0, plan.duration, GHOST_INTERVAL)):
        yield solid(load_box(SLAB.size, path[sample], 0.0), charts.ORANGE, opacity=0.2)
    for sample in (0, now, -1):
        yield solid(load_box(SLAB.size, path[sample], 0.0), charts.ORANGE)
    rope = frame.points([run.pivot(rig)[now], run.hook_position(rig)[now]])
    slings = sling_lines(load_box(SLAB.size, path[now], 0.0), SLAB.sling_length)
    yield line(charts.with_gaps([rope, slings]), "", width=1.3)


def route_labels(plan: Plan) -> Iterator[dict[str, Any]]:
    """Name what is shown. Each label stands so many pixels right of and below its point."""
    for text, point, (right, below) in (
        ("<b>Pick point</b><br>a 6 m slab of 2.1 t", PICK, (-115, -38)),
        (f"<b>Set point</b><br>{plan.duration:.0f} s later, and still", PLACE, (38, -70)),
        ("Stair core:<br>round it, not over it", (44.5, 45, 16), (-110, -5)),
        ("Road: no load above it", (30, 59, 0), (-25, -55)),
    ):
        place = dict(zip("xyz", point, strict=True)) | {"ax": right, "ay": below}
        arrow = {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": charts.GREY, "standoff": 4}
        yield place | arrow | {"text": text, "font": charts.FONT | {"size": 15}}


def solid(prism: Extrusion, color: str, opacity: float = 1.0) -> Trace:
    return mesh(*prism.triangles(), color, opacity, "") | {"lighting": MATT}


if __name__ == "__main__":
    main()
