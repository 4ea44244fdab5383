from playwright.sync_api import expect

from benchmarks.dashboard import open_railway, press
from tests.browser.steps import fill, first_screen, go_to, traces


def test_riding_a_plan_and_traffic(visit):
    page = first_screen(visit)
    page.get_by_role("tab", name="Ride this plan").click()
    expect(page.get_by_role("columnheader", name="Stop error (m)")).to_be_visible()
    go_to(page, "Traffic")
    open_railway(page, "Ankaray")
    fill(page, "Trains", 3)
    press(page, "Simulate")
    expect(page.get_by_text("Energy cost of the delay")).to_be_visible()
    assert [trace["name"] for trace in traces(page, "traffic-speeds")] == [
        "Train 1",
        "Train 2",
        "Train 3",
    ]
    expect(page.locator("#traffic-clock")).not_to_have_text("0 s")
