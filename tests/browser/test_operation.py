from playwright.sync_api import expect

from benchmarks.dashboard import open_railway, press
from tests.browser.steps import TRACES, fill, traces


def test_traffic(visit):
    page = visit("/traffic")
    expect(page.get_by_label("Headway", exact=True)).to_have_value("300")
    expect(page.get_by_label("Dwell", exact=True)).to_have_value("30")
    open_railway(page, "Ankaray")
    expect(page.locator("#traffic-lead")).to_contain_text("Ankaray: 4 trains")
    assert "run=" not in page.url
    fill(page, "Trains", 3)
    press(page, "Simulate")
    expect(page.locator(".is-finished:not(.is-example)")).to_be_visible()
    expect(page.get_by_text("Energy cost of the delay")).to_be_visible()
    page.wait_for_function(f"() => ({TRACES})('traffic-speeds').length === 3")
    assert [trace["name"] for trace in traces(page, "traffic-speeds")] == [
        "Train 1",
        "Train 2",
        "Train 3",
    ]
    expect(page.locator("#traffic-clock")).not_to_have_text("0 s")
