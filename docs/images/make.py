"""Plan the site lift, and save the two views of its report as lift.png."""

import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from crane_trajectory_planner.files import read_crane, read_path, read_site
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.report.plan_page import plan_report

PICTURE = Path(__file__).with_name("lift.png")
EXAMPLES = Path(__file__).parents[2] / "examples"
SHOWN_AT = 0.42


def main() -> None:
    options = Options(
        select="fastest",
        corridor=2.0,
        load=Load(mass=2000, hook_mass=300, sling_length=6),
        site=read_site(EXAMPLES / "site-zones.yaml"),
    )
    plan = plan_lift(read_path(EXAMPLES / "site-lift.csv"), read_crane("site-crane"), options)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.set_default_timeout(120_000)
        page.set_content(plan_report(plan))
        page.wait_for_selector("body[data-ready]")
        time = round(SHOWN_AT * plan.duration)
        page.locator("#scrub").fill(str(time))
        page.wait_for_function(f"readout.textContent.startsWith('{time}')")
        page.locator(".views").screenshot(path=PICTURE)
    Image.open(PICTURE).quantize(256).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
