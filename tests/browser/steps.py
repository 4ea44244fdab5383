"""What a user does and sees on more than one page."""

import json

from playwright.sync_api import expect

from benchmarks.dashboard import choose, press

GROUPS = {
    "Railway": ["Overview", "Lines and trains", "Recorded runs", "Identify"],
    "Plan": ["Optimize", "What-if", "Timetable", "Traffic", "Power"],
    "Compare": ["Methods", "Trade-off", "Papers"],
    "Train": ["Cab", "Exercises"],
    "Present": ["Savings", "Network", "Saved runs"],
}
TRACES = "id => document.querySelector(`#${id} .js-plotly-plot`)?.data"


def traces(page, chart):
    page.wait_for_function(f"id => ({TRACES})(id)?.length", arg=chart)
    return page.evaluate(TRACES, chart)


def wait_for_change(page, chart):
    traces(page, chart)
    before = page.evaluate(f"id => JSON.stringify(({TRACES})(id))", chart)
    page.wait_for_function(f"() => JSON.stringify(({TRACES})('{chart}')) !== {json.dumps(before)}")


def go_to(page, name):
    """Open a page by the header, through its group where that is not the present one."""
    group = next(group for group, names in GROUPS.items() if name in names)
    current = page.locator(".groups [aria-current=true]")
    steps = [name] if current.inner_text() == group else [group, name]
    for step in steps[:1] if name == GROUPS[group][0] else steps:
        before = page.locator("main").element_handle()
        page.get_by_role("navigation").get_by_role("link", name=step, exact=True).click()
        page.wait_for_function("before => !before.isConnected", arg=before)


def fill(page, label, value):
    page.get_by_label(label, exact=True).filter(visible=True).first.fill(str(value))


def headline(page):
    return page.get_by_role("heading", level=1)


def first_screen(visit, **options):
    page = visit("/", **options)
    expect(headline(page)).to_contain_text("less energy")
    return page


def start_long_search(page):
    choose(page, "Method", "Coast-control GA")
    press(page, "Method settings")
    fill(page, "Population", 200)
    fill(page, "Generations", 5000)
    press(page, "Optimize")
    expect(headline(page)).to_contain_text("of 5000")


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()


def upload(page, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files(file)
