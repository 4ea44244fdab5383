import json

from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import downloaded, fill, go_to, headline

NAME = "Kühl & <b> 1.5"


def test_a_what_if_becomes_a_variant_and_a_measure(visit):
    page = visit("/what-if?railway=ankaray")
    table = page.locator(".variants")
    expect(page.get_by_text("This railway has no variants yet.")).to_be_visible()
    page.get_by_role("slider", name="Time supplement").press("End")
    expect(page.locator("#variant-preview")).to_contain_text("supplement is left out")
    fill(page, "Name", NAME)
    press(page, "Keep as a variant")
    expect(page.locator("#variant-problem")).to_contain_text("needs a change")

    press(page, "Lift a restriction")
    choose(page, "The line's limits", "54 km/h, 7.25 to 7.40 km")
    expect(page.locator("#variant-preview")).to_contain_text("between posts 7,249 and 7,399 m")
    press(page, "Keep as a variant")
    expect(table).to_contain_text("Needs a cost")
    press(page, "Keep as a variant")
    expect(page.locator("#variant-problem")).to_contain_text(f"named “{NAME}” already")

    press(page, f"Count it: {NAME}")
    expect(table).to_contain_text("MWh a year")
    press(page, f"Edit: {NAME}")
    page.get_by_role("dialog").get_by_label("Name").fill(f"{NAME}?")
    page.get_by_role("dialog").get_by_label("Cost, once").fill("250 000")
    press(page, "Save")
    expect(table).to_contain_text("250,000 EUR")
    assert json.loads(downloaded(page, f"Download: {NAME}?"))["cost"] == 250_000
    mwh = table.get_by_text("MWh a year").inner_text().split()[1]

    table.get_by_role("link", name="Reopen").click()
    expect(page.get_by_label("Name", exact=True)).to_have_value(f"{NAME}?")
    expect(headline(page)).to_contain_text("less a trip in motion, and the same time")
    press(page, f"Delete: {NAME}?")
    expect(page.get_by_text("This railway has no variants yet.")).to_be_visible()
    press(page, "Undo")
    expect(table).to_contain_text("MWh a year")

    go_to(page, "Savings")
    row = page.locator(".waterfall tr", has_text=f"Variant: {NAME}?")
    expect(row).to_contain_text(mwh)
    row.get_by_role("switch").click()
    expect(row).to_contain_text("Not counted")
