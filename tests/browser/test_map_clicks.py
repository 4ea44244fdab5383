"""A segment is selected on the map, on Overview and on Optimize."""

from playwright.sync_api import expect

from benchmarks.dashboard import press
from engine import Line, load_train
from engine.formats.files import export
from tests.browser.steps import headline, upload


def click_last_segment(page):
    spot = page.locator(".map .scatterlayer .trace").last.locator(".point").nth(-4)
    spot.hover(force=True)
    expect(page.locator(".map .hovertext")).to_contain_text("Market – Airport")
    spot.click(force=True)


def test_a_click_on_the_map_selects_a_segment(visit):
    page = visit("/lines")
    places = {"Harbour": 0, "Market": 1000, "Airport": 2500}
    stations = [
        {"name": name, "post_m": post, "latitude": post / 111_195, "longitude": 9}
        for name, post in places.items()
    ]
    line = Line(name="Drawn", stations=stations, train=load_train("tram"))
    upload(page, "drawn.json", export(line, "json")[0])
    press(page, "Save")
    expect(page.locator(".map-legend")).to_contain_text("kWh in motion")
    expect(page.locator("#overview-next")).to_contain_text("Next step")
    click_last_segment(page)
    expect(page.locator("#map-selected")).to_contain_text("1,500 m · Saves")
    page.get_by_role("link", name="See how it is driven").click()
    expect(page.locator("#line-strip button")).to_have_text(["2"])
    click_last_segment(page)
    expect(headline(page)).to_contain_text("Market – Airport")
