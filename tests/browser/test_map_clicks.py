"""A segment is selected on the map, on Overview and on Optimize."""

from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import go_to, headline, upload
from tests.networks import feed


def click_last_segment(page):
    spot = page.locator(".map .scatterlayer .trace").last.locator(".point").nth(-4)
    spot.hover(force=True)
    expect(page.locator(".map .hovertext")).to_contain_text("Market – Airport")
    spot.click(force=True)


def test_a_click_on_the_map_selects_a_segment(visit):
    page = visit("/lines")
    routes = {"M": (1, ["Harbour", "Market", "Airport"], [1000, 1500], [93, 121])}
    upload(page, "map.zip", feed(routes, agency="Map Rail"))
    press(page, "Save")
    expect(page.locator(".map-legend")).to_contain_text("kWh in motion")
    expect(page.locator("#overview-next")).to_contain_text("Next step")
    click_last_segment(page)
    expect(page.locator("#map-selected")).to_contain_text("1,500 m · Saves")
    choose(page, "Colour by", "Speed limit")
    expect(page.locator(".map-legend")).to_contain_text("Not given")

    go_to(page, "Optimize")
    click_last_segment(page)
    expect(headline(page)).to_contain_text("Market – Airport")
