"""A headless Chromium that notes every request and every error of the pages it opens."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass

import pytest
from playwright.sync_api import Page, sync_playwright

PATIENCE_MS = 180_000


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
def offline_browser():
    """One browser profile for a module's pages, which then share the compiled WebGL shaders."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    # WebGL runs on the processor here. Compositing the whole page through it too is much slower.
    flags = ["--enable-unsafe-swiftshader", "--disable-gpu-compositing"]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=flags) as browser,
        browser.new_context(offline=True) as context,
    ):
        yield context


@pytest.fixture(scope="module")
def open_report(offline_browser, tmp_path_factory):
    @contextmanager
    def opened(html, webgl=True):
        file = tmp_path_factory.mktemp("report") / "report.html"
        file.write_text(html, encoding="utf-8")
        with offline_browser.new_page() as page:
            report = watched(page, file.as_uri())
            page.set_default_timeout(PATIENCE_MS)
            if not webgl:
                page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
            page.goto(file.as_uri())
            page.wait_for_selector("body[data-ready]")
            yield report
            assert report.requests == []
            assert report.errors == []

    return opened


def watched(page, address):
    report = OpenReport(page, [], [])
    page.on("request", lambda sent: sent.url == address or report.requests.append(sent.url))
    page.on("console", lambda line: line.type == "error" and report.errors.append(line.text))
    page.on("pageerror", lambda error: report.errors.append(str(error)))
    return report
