import json
import re

from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import downloaded, fill, headline, traces, upload

TABLE = """Site;Post (km);No-load voltage (V);Resistance
<b>West;0;825;20
Mid;11,2;825;20
East;22;825;20
"""


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def test_from_an_assumed_supply_to_an_owners_and_its_improvements(visit):
    page = visit("/power")
    expect(headline(page)).to_contain_text("more than the trains count")
    expect(page.get_by_text("has no supply yet")).to_be_visible()
    assert [trace["name"] for trace in traces(page, "power-diagram")][:2] == [
        "Drawing",
        "Returning",
    ]
    page.get_by_label("Time", exact=True).fill("42")
    expect(page.locator("#power-clock")).to_have_text("42 s")

    open_tab(page, "Supply")
    upload(page, "sites.csv", TABLE.encode())
    page.locator(".question input[role=combobox], .question input[aria-haspopup]").first.click()
    page.get_by_role("option", name="milliohm").click()
    expect(page.locator("#supply-grid")).to_contain_text("<b>West")
    fill(page, "No traction below, V", 700)
    press(page, "Save the supply")
    expect(page.locator("#supply-refusal")).to_contain_text("should be below")
    fill(page, "No traction below, V", 500)
    saved = json.loads(downloaded(page, "Supply file"))["substations"]
    assert [(s["post_m"], s["resistance_ohm"]) for s in saved] == [
        (0, 0.02),
        (11200, 0.02),
        (22000, 0.02),
    ]
    press(page, "Save the supply")
    expect(page.locator("#today-lead")).to_contain_text("sites (assumed)")

    expect(headline(page)).to_contain_text("cannot deliver the power")
    expect(page.get_by_text("less than their plan asks for").first).to_be_visible()

    fill(page, "Today's offset", 20)
    fill(page, "Headway", 400)
    fill(page, "A dwell may move by", 0)
    expect(page.locator("#today-lead")).to_contain_text("every 400 s")
    open_tab(page, "Account")
    press(page, "Set it on the line")
    expect(page.locator("#power-receptivity")).not_to_contain_text("optimized for 100.0%")

    choose(page, "Aim", "Least peak")
    press(page, "Find improvements")
    expect(page.locator("#power-inverter")).to_contain_text(re.compile("<b>West.*years"))
    expect(page.locator("#power-headline")).to_contain_text("lowers the peak by")
    page.reload()
    expect(page.locator("#power-outages")).to_contain_text("Mid")
    expect(page.get_by_label("Headway", exact=True)).to_have_value("400")

    page.get_by_role("switch", name="This is an AC line").click()
    expect(page.locator("#today-lead")).to_contain_text("keeps its constant receptivity")
    expect(page.locator("#power-outdated")).to_contain_text("changed after this search")

    open_tab(page, "Supply")
    press(page, "Remove it")
    expect(page.get_by_text("has no supply yet")).to_be_visible()
    press(page, "Undo")
    expect(headline(page)).to_have_text("This is an AC line")
