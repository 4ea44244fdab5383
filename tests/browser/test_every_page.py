"""Each page with something on it, wide and narrow, light and dark."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.dashboard import press, serving
from runtime.storage.archive import import_workspace
from runtime.storage.workspace import Workspace
from tests.browser.steps import downloaded, headline, upload
from tests.runtime.test_storage import STORED

# A closed tab is suspended: its elements keep whatever mark they had, until it is opened.
LOADED = """() => ![...document.querySelectorAll("[data-dash-is-loading]")]
    .some(element => element.checkVisibility())"""
PATHS = [
    "/",
    "/railway",
    "/recorded",
    "/power",
    "/trains/edit",
    "/timetable",
    "/savings",
    "/network",
    "/cab",
    "/cab/card",
    "/exercises",
    "/exercises/results",
    "/lines",
    "/lines?line=eskisehir",
    "/lines/edit",
    "/papers",
    "/runs",
]


@pytest.fixture(scope="module")
def filled(browser, tmp_path_factory):
    """A server on what version 1 stored."""
    folder = tmp_path_factory.mktemp("filled") / "data"
    with (STORED / "workspace.zip").open("rb") as file:
        import_workspace(Workspace(folder), file)
    with serving(folder) as running:
        yield running


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (820, "dark")])
def test_every_page_is_accessible_and_fits(visit, filled, width, scheme):
    runs = [
        f"/{'' if run.kind == 'optimize' else run.kind}?run={run.id}"
        for run in Workspace(filled.folder).runs.all()
    ]
    page = visit("/runs", filled, viewport={"width": width, "height": 900}, color_scheme=scheme)
    findings = []
    for path in (*PATHS, *runs):
        page.goto(path, wait_until="networkidle")
        expect(headline(page)).to_be_visible()
        page.wait_for_function(LOADED)
        expect(page.locator(".problem, .mantine-Notification-root")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
        findings += [
            (
                path,
                found["id"],
                found["nodes"][0]["html"][:150],
                found["nodes"][0]["failureSummary"][:200],
            )
            for found in Axe().run(page).response["violations"]
            if found["impact"] in ("serious", "critical")
        ]
    assert findings == []


def test_a_workspace_moves_between_servers(visit, filled):
    data = downloaded(visit("/runs", filled), "Export the workspace")
    page = visit("/runs")
    upload(page, "workspace.zip", data)
    expect(page.get_by_text("Added 11 runs and items")).to_be_visible()
    press(page, "Switch between light and dark")
    expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", "dark")
    expect(page.get_by_role("link", name="Stored traffic")).to_be_visible()
