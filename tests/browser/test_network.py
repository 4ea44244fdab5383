"""From a dropped feed to a network's paper, and the same figures on each line's own page."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import downloaded, fill, go_to, headline, upload
from tests.networks import feed

AGENCY = "Bay <b>Rail"


def worked_out(page, said):
    expect(page.locator("#network-page.is-finished h1")).to_contain_text(said)
    expect(page.locator("#network-outdated")).to_be_empty()


def enter(page, label, value):
    fill(page, label, value)
    with page.expect_response(lambda answer: "network-edited" in answer.text()):
        page.keyboard.press("Enter")


def test_a_feed_becomes_a_network_whose_lines_agree_with_their_own_pages(visit):
    page = visit("/lines")
    upload(page, "bay.zip", feed(agency=AGENCY))
    page.get_by_role("link", name="Make a network of them").click()
    expect(headline(page)).to_have_text("3 rail routes in bay.zip")
    choose(page, "Train for all lines", "Generic metro train, 225 t")
    choose(page, "B", "Generic tram, 48 t")
    press(page, "Save and work out")
    worked_out(page, "2 lines could save")
    rows = page.locator(".ranking tbody tr")
    expect(rows).to_contain_text(["AGeneric metro train", "BGeneric tram"])
    expect(page.locator(".ranking .whisker")).to_have_count(2)
    expect(page.locator("#network-ranking .card", has_text="Not counted")).to_contain_text(
        f"{AGENCY} X"
    )
    violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []

    enter(page, "Tariff", 0.5)
    expect(page.locator("#network-outdated")).to_contain_text("out of date")
    press(page, "Costs")
    enter(page, "Cost of driving to the plan", 33_000)
    press(page, "Work it out")
    worked_out(page, "2 lines could save")
    expect(page.locator("#network-map")).to_contain_text("Airport (A)")
    assert downloaded(page, "PDF report").startswith(b"%PDF")

    *_, mwh, _, ends, money = rows.first.locator("td").all_inner_texts()
    rows.first.get_by_role("link").click()
    tiles = page.locator("#savings-tiles")
    for figure in (f"{mwh} MWh", f"{money} EUR", f"{ends.replace(' to', ' MWh to')} MWh"):
        expect(tiles).to_contain_text(figure)
    press(page, "Cost and payback")
    cost = page.get_by_label("Cost of driving to the plan", exact=True).input_value()
    assert float(cost) == pytest.approx(25_000)

    # The same route with another service is the same railway, which outdates the network.
    go_to(page, "Lines and trains")
    upload(page, "bay.zip", feed(agency=AGENCY))
    choose(page, "Which route is meant?", "A")
    page.get_by_label("Which service is meant?", exact=True).filter(visible=True).first.click()
    page.get_by_role("option", name="Sunday").filter(visible=True).last.click()
    expect(page.locator("#editor-aside")).to_contain_text("232 s")
    press(page, "Save")
    expect(page.get_by_text("was here already")).to_be_visible()
    go_to(page, "Network")
    expect(page.locator("#network-outdated")).to_contain_text("Changed: A.")

    press(page, "Lines and their trains")
    press(page, f"Take out {AGENCY} B")
    expect(page.locator("#network-outdated")).to_contain_text("A line was taken out.")
