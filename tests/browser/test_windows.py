import json

from playwright.sync_api import expect

from benchmarks.dashboard import press
from engine import load_line
from tests.browser.steps import headline, traces, upload
from tests.engine.planning.windows.test_journey import START, journey


def type_into(page, row, field, text):
    page.locator(f'#windows-grid [row-index="{row}"] [col-id="{field}"]').dblclick()
    page.keyboard.press("Control+a")
    page.keyboard.type(text)
    page.keyboard.press("Tab")


def test_a_journey_is_loaded_refused_mended_and_priced(visit):
    first, _, third = (station.post_m for station in load_line("ankaray").stations[:3])
    data = journey(START, [600, None, 20, 30, None], [abs(third - first), None, 170, 0, 0])
    page = visit("/?railway=ankaray")
    page.get_by_role("switch", name="Timing windows").check()
    # The nearest time that would do is the ideal train's, which a ride misses by a second.
    page.get_by_role("switch", name="Drivable").uncheck()
    upload(page, "express.json", data)
    expect(page.get_by_text("express.json has 3 windows.")).to_be_visible()
    press(page, "Optimize")
    expect(page.get_by_text("the nearest time that would do")).to_contain_text("Window 2")

    type_into(page, 1, "latest_s", "0:44")
    press(page, "Optimize")
    expect(headline(page)).to_contain_text("less energy")
    row = page.locator(".window-costs tbody tr").nth(1)
    expect(row).to_contain_text("by 44 s, at least 30 km/h44.0")
    assert float(row.locator("td").last.inner_text()) > 0
    assert "Timing window" in json.dumps(traces(page, "speed-chart"))
    page.get_by_role("tab", name="Time and distance").click()
    assert "Timing window" in json.dumps(traces(page, "distance-chart"))

    page = visit(page.url)
    expect(page.locator('#windows-grid [row-index="1"] [col-id="latest_s"]')).to_have_text("44")
