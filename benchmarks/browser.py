"""What a user waits for in Chromium, and the memory of the server's processes."""

import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.cases import repeated_milan
from benchmarks.dashboard import NO_CHROMIUM, choose, chromium, press, serving
from benchmarks.timing import Rows
from engine.formats import files

_SETTLE_MS = 1000

# Milliseconds from an action in the page until Plotly has drawn other data in a chart.
_UNTIL_REDRAWN = """chart => new Promise(resolve => {
    const plot = document.querySelector(`#${chart} .js-plotly-plot`);
    const before = plot.data, started = performance.now();
    plot.on("plotly_afterplot", () => plot.data !== before && resolve(performance.now() - started));
    ACTION;
})"""


def until_redrawn(page: Page, action: str, chart: str) -> float:
    page.wait_for_timeout(_SETTLE_MS)
    return float(page.evaluate(_UNTIL_REDRAWN.replace("ACTION", action), chart)) / 1e3


def _first_frame(page: Page) -> float:
    taken = until_redrawn(page, "document.getElementById('optimize-launch').click()", "speed-chart")
    page.wait_for_selector(".is-finished")
    return taken


def _what_if(page: Page, url: str) -> Rows:
    page.goto(f"{url}/what-if")
    page.wait_for_selector("#study-chart .scatterlayer .trace")
    nudge = """document.querySelector("[role=slider]").dispatchEvent(
        new KeyboardEvent("keydown", {key: "ArrowRight", bubbles: true}))"""
    taken = median(until_redrawn(page, nudge, "study-chart") for _ in range(7))
    yield "What-if slider to redrawn chart, all of Milan", f"{taken:.2f} s", "0.5 s"
    page.close()


def _long_line(page: Page, url: str) -> Rows:
    page.goto(f"{url}/lines")
    data = files.export(repeated_milan(10), "coastline")[0]
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files({"name": "long.json", "mimeType": "", "buffer": data})
    press(page, "Save and optimize")
    page.wait_for_selector("#line-strip button:nth-child(230)")
    zoom = "document.querySelector('#line-strip button:nth-child({})').click()"
    taken = median(until_redrawn(page, zoom.format(n), "speed-chart") for n in (5, 5, 90, 90, 200))
    yield "Click to redrawn chart, 230 segments", f"{taken:.2f} s", ""
    page.close()


def measure() -> Rows:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        if browser is None:
            raise SystemExit(NO_CHROMIUM)
        page = browser.new_page()
        with serving(Path(folder) / "data") as server:
            page.goto(server.url)
            page.wait_for_selector("#speed-chart .scatterlayer .trace")
            for label in ("Optimal control", "Coast-control GA"):
                choose(page, "Algorithm", label)
                taken = median(_first_frame(page) for _ in range(7))
                yield f"Click to first live frame: {label}", f"{taken:.2f} s", "0.5 s"
            yield from _what_if(browser.new_page(), server.url)
            yield from _long_line(browser.new_page(), server.url)
            page.get_by_label("Slow motion").check()
            press(page, "Optimize")
            page.wait_for_timeout(3000)
            processes = [server.process, *server.workers(), *server.jobs()]
            largest = max(process.memory_info().rss for process in processes)
            yield "Largest process, resident memory", f"{largest / 2**20:.0f} MB", "400 MB"
