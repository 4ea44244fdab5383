"""The range follows the figure, and its ranking leads to the next step."""

from playwright.sync_api import expect

from benchmarks.dashboard import press
from engine import load_line
from engine.reports.statement import statement
from engine.savings import Railway, account
from tests.browser.steps import fill, go_to


def test_the_ranking_is_the_next_step_and_a_spread_can_be_changed(visit):
    said = statement(account(Railway(line=load_line("ankaray"))))
    page = visit("/railway?railway=ankaray")
    expect(page.locator("#overview-tiles")).to_contain_text(said.figures[0].detail)
    expect(page.locator(".doubts tbody a")).to_have_text([row[2] for row in said.doubts.rows])
    press(page, "Duplicate")
    expect(page.locator(".next-step h2")).to_have_text("Add a week of recorder logs")

    page.get_by_role("link", name="Change the spreads").click()
    expect(page.locator("#savings-tiles")).to_contain_text(said.figures[0].detail)
    for label in ("Spread of coasting", "Spread of bad habits"):
        fill(page, label, 0)
        page.keyboard.press("Enter")
    expect(page.locator("#savings-doubts tbody tr").first).to_contain_text("keep to the plan")
    expect(page.locator("#savings-tiles")).not_to_contain_text(said.figures[0].detail)
    expect(page.locator("#savings-tiles")).to_contain_text(said.figures[0].value)
    go_to(page, "Overview")
    expect(page.locator(".next-step h2")).to_have_text("Run a pilot, and count them")
