from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import fill, headline


def test_a_case_runs_as_published_and_its_form_says_so(visit):
    page = visit("/papers")
    expect(page.get_by_text("our plans are ideal")).to_be_visible()
    press(page, "Run Eskisehir: gsa, 350 s, empty, as published")
    expect(headline(page)).to_contain_text("Eskisehir: ")
    expect(page.locator("#run-facts")).to_contain_text("as published")
    page.reload()
    switch = page.get_by_role("switch", name="As published")
    expect(switch).to_be_checked()
    press(page, "Method settings")
    rule = page.get_by_label("Shortest part that coasts")
    expect(rule).to_have_value("350")
    fill(page, "Generations", 12)
    switch.uncheck()
    expect(rule).to_have_value("0")
    expect(page.get_by_label("Generations", exact=True).first).to_have_value("12")
    choose(page, "Method", "Cruising")
    expect(switch).to_be_hidden()


def test_both_ways_of_replanning_side_by_side(visit):
    page = visit("/traffic?railway=ankaray&segments=1")
    fill(page, "Trains", 2)
    choose(page, "Replanning", "Genetic (paper)")
    press(page, "Simulate")
    expect(page.locator("#traffic-compared tbody tr")).to_have_count(4)
    page.reload()
    expect(page.get_by_role("columnheader", name="Computing time (s)")).to_be_visible()
    expect(page.get_by_label("Replanning").first).to_have_value("Genetic (paper)")
