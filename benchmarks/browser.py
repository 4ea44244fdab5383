"""What a user waits for in Chromium, and the memory of the server's processes."""

import re
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.beside import compared, in_turns, servers
from benchmarks.cases import repeated_milan
from benchmarks.dashboard import NO_CHROMIUM, choose, chromium, press
from benchmarks.timing import Rows
from engine.formats import files

_SETTLE_MS = 1000
# Older releases, which may be measured beside this one, have the second label.
_METHOD = re.compile("^(Method|Algorithm)$")
_REPEATS = 7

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


def _nudge(page: Page) -> float:
    nudge = """document.querySelector("[role=slider]").dispatchEvent(
        new KeyboardEvent("keydown", {key: "ArrowRight", bubbles: true}))"""
    return until_redrawn(page, nudge, "study-chart")


def _open(pages: list[Page], path: str, chart: str) -> None:
    for page in pages:
        page.goto(path)
        page.wait_for_selector(f"#{chart} .scatterlayer .trace")


def _long_line(page: Page) -> Rows:
    page.goto("/lines")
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


def measure(beside: Path | None = None) -> Rows:
    with chromium() as browser, servers(beside) as running:
        if browser is None:
            raise SystemExit(NO_CHROMIUM)
        pages = [browser.new_page(base_url=server.url) for server in running]
        _open(pages, "/what-if", "study-chart")
        taken = compared(in_turns(_nudge, pages, _REPEATS))
        yield "What-if slider to redrawn chart, all of Milan", taken, "0.5 s"
        _open(pages, "/", "speed-chart")
        for label in ("Optimal control", "Coast-control GA"):
            for page in pages:
                choose(page, _METHOD, label)
            taken = compared(in_turns(_first_frame, pages, _REPEATS))
            yield f"Click to first live frame: {label}", taken, "0.5 s"
        page, server = pages[0], running[0]
        yield from _long_line(browser.new_page(base_url=server.url))
        page.get_by_label("Slow motion").check()
        press(page, "Optimize")
        page.wait_for_timeout(3000)
        processes = [server.process, *server.workers(), *server.jobs()]
        largest = max(process.memory_info().rss for process in processes)
        yield "Largest process, resident memory", f"{largest / 2**20:.0f} MB", "400 MB"
