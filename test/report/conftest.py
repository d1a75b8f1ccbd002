"""A headless Chromium that notes every request and every error of the pages it opens."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass

import pytest
from playwright.sync_api import Page, sync_playwright

PATIENCE_MS = 180_000
NO_WEBGL_FILE = "no-webgl.html"
HIDE_WEBGL = f"""if (location.pathname.endsWith("{NO_WEBGL_FILE}"))
    HTMLCanvasElement.prototype.getContext = () => null"""


@dataclass
class OpenReport:
    page: Page
    requests: list[str]
    errors: list[str]

    def scrub_to(self, time):
        self.page.locator("#scrub").fill(f"{time:g}")
        self.page.wait_for_function(f"readout.textContent.startsWith('{time:.1f} of')")

    def drawn(self, view, part):
        """Give the points of a moving part, as the view has them."""
        find = f"document.getElementById('{view}').data.find((each) => each.meta === '{part}')"
        axes = self.page.evaluate(f"[...'xyz'].map((axis) => {find}[axis]).filter(Boolean)")
        return [point for point in zip(*axes, strict=True) if point[0] is not None]


@pytest.fixture(scope="module")
def offline_tab():
    """One tab for a module's pages, which then share the compiled plotly.js and WebGL shaders."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    # WebGL runs on the processor here. Compositing the whole page through it too is much slower.
    flags = ["--enable-unsafe-swiftshader", "--disable-gpu-compositing"]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=flags) as browser,
        browser.new_page(offline=True) as page,
    ):
        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(HIDE_WEBGL)
        yield page


@pytest.fixture(scope="module")
def open_file(offline_tab):
    """Open a page, which may load no file but those in the folder `beside`."""

    @contextmanager
    def opened(file, beside=None):
        with watched(offline_tab, (beside or file).as_uri()) as report:
            offline_tab.goto(file.as_uri())
            offline_tab.wait_for_selector("body[data-ready]")
            yield report
            assert report.requests == []
            assert report.errors == []

    return opened


@pytest.fixture(scope="module")
def open_report(open_file, tmp_path_factory):
    def opened(html, webgl=True):
        file = tmp_path_factory.mktemp("report") / ("report.html" if webgl else NO_WEBGL_FILE)
        file.write_text(html, encoding="utf-8")
        return open_file(file)

    return opened


@contextmanager
def watched(page, address):
    report = OpenReport(page, [], [])
    listeners = {
        "request": lambda sent: sent.url.startswith(address) or report.requests.append(sent.url),
        "console": lambda line: line.type == "error" and report.errors.append(line.text),
        "pageerror": lambda error: report.errors.append(str(error)),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    try:
        yield report
    finally:
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
