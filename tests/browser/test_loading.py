"""What a page fetches as it opens."""

from playwright.sync_api import expect

from runtime.web.plotly_script import TRACES

FETCHED = "() => performance.getEntriesByType('resource').map(entry => entry.name).join(' ')"


def test_heavy_scripts_come_once_and_only_with_a_page_that_needs_them(visit):
    page = visit("/no-such-page")
    expect(page.locator("main")).to_be_visible()
    assert not any(name in page.evaluate(FETCHED) for name in ("plotly.min", "ag_grid", "table"))
    page.goto("/?railway=cbtc")
    expect(page.locator("#segment-grid .ag-row").first).to_be_attached()
    expect(page.locator("#speed-chart .trace").first).to_be_attached()
    assert page.evaluate(FETCHED).count("plotly.min") == 1
    kinds = page.evaluate("Object.keys(Plotly.PlotSchema.get().traces)")
    assert set(kinds) == {"scatter", *TRACES}
