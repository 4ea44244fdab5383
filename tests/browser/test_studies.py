import re

from playwright.sync_api import expect

from benchmarks.dashboard import choose, open_railway, press
from tests.browser.steps import fill, headline, traces


def test_what_if(visit):
    page = visit("/what-if")
    open_railway(page, "Eskisehir")
    expect(headline(page)).to_contain_text("Eskisehir: 9.0 kWh")

    # The answer to the first move is held back until the second has been drawn.
    held = []

    def hold_first(route):
        if held or "study-chart" not in route.request.post_data:
            route.continue_()
        else:
            held.append(route)

    page.route("**/_dash-update-component*", hold_first)
    supplement = page.get_by_role("slider", name="Time supplement")
    supplement.press("Home")
    while not held:
        page.wait_for_timeout(50)
    supplement.press("End")
    expect(page.locator("#study-lead")).to_contain_text("Time supplement 40%")
    with page.expect_response(lambda response: response.request == held[0].request):
        held[0].continue_()
    page.wait_for_timeout(500)
    page.unroute("**/_dash-update-component*")
    expect(headline(page)).to_have_text(re.compile(r"kWh less a trip in motion, and 99 s longer"))
    expect(page.locator(".slider-head").first).to_contain_text("40 %")
    # Only the last trace was sent, and it is the slower run.
    *_, start, slower = traces(page, "study-chart")
    assert (start["name"], slower["name"]) == ("Starting case", "What if")
    assert max(filter(None, slower["y"])) < 0.9 * max(filter(None, start["y"]))

    page.get_by_label("Scenario name").fill("Slow <b>")
    press(page, "Save the scenario")
    page.get_by_role("slider", name="Traction available").press("Home")
    expect(page.get_by_text("Segment 1 (Osmangazi Üniversitesi – Porsuk), 0 m")).to_be_visible()
    expect(headline(page)).to_contain_text("99 s longer")

    press(page, "Reset")
    expect(headline(page)).to_contain_text("Eskisehir: 9.0 kWh")
    page.get_by_role("link", name="Slow <b>").click()
    expect(headline(page)).to_contain_text("99 s longer")

    choose(page, "Against", "Passenger load")
    fill(page, "Points each", 3)
    press(page, "Run the sweep")
    expect(page.locator(".is-finished")).to_be_visible()
    page.reload()
    expect(page.get_by_text("matters most, over the ranges")).to_be_visible()
    assert all(all(row) for row in traces(page, "sweep-chart")[0]["z"])
    assert len(traces(page, "tornado-chart")[0]["y"]) == 10
