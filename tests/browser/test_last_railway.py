"""An address that names no railway opens the one that this browser last had open."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import open_railway, press
from runtime.storage.workspace import Workspace
from tests.browser.steps import fill, headline

# Notes every railway that the header shows, however briefly.
WATCH = """window.seen = new Set();
new MutationObserver(() => {
    const name = document.getElementById("railway-choice")?.value;
    if (name) seen.add(name);
}).observe(document, {subtree: true, childList: true, attributes: true});"""


def assert_opens(page, path, name):
    """In a new tab of the same browser, and with no other railway on the way."""
    with page.context.new_page() as tab:
        tab.add_init_script(WATCH)
        tab.goto(path)
        expect(tab).to_have_url(re.compile("railway="))
        expect(tab.locator("#railway-choice")).to_have_value(re.compile(name))
        assert tab.evaluate("seen.size") == 1
        expect(tab.get_by_text("This page cannot be shown")).to_have_count(0)


@pytest.mark.parametrize("path", ["/", "/railway", "/cab"])
def test_each_browser_reopens_its_own_railway(visit, path):
    page = visit("/runs")
    open_railway(page, "Ankaray")
    expect(page).to_have_url(re.compile("railway=ankaray"))
    assert_opens(page, path, "Ankaray")
    assert_opens(visit("/runs"), path, "Milan")


def test_the_address_wins_and_a_dead_link_forgets_nothing(visit):
    page = visit("/runs?railway=ankaray")
    expect(headline(page)).to_be_visible()
    assert_opens(page, "/lines?line=eskisehir", "Eskisehir")
    page.goto("/runs?railway=gone")
    expect(page.get_by_text("There is no such railway")).to_be_visible()
    assert_opens(page, "/runs", "Eskisehir")


def test_a_copy_is_reopened_until_it_is_deleted(visit, server):
    page = visit("/railway?railway=cbtc")
    fill(page, "Tariff", "0.31")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("railway=[0-9a-f]{16}"))
    assert_opens(page, "/runs", "copy")
    key = re.search("railway=([0-9a-f]{16})", page.url)[1]
    with Workspace(server.folder).database.transaction() as db:
        db.execute("UPDATE items SET deleted = unixepoch() WHERE id = ?", (key,))
    assert_opens(page, "/runs", "Milan")


def test_an_exercise_neither_reads_nor_sets_it(visit):
    instructor = visit("/exercises?railway=ankaray&segments=1")
    press(instructor, "Set the exercise")
    expect(instructor).to_have_url(re.compile("open="))
    # Another exercise may still be on screen.
    field = instructor.get_by_label("Link for trainees")
    expect(field).to_have_value(re.compile(re.search(r"open=(\w+)", instructor.url)[1]))
    link = field.input_value()
    page = visit(link)
    expect(page.locator("#cab-advice")).to_contain_text("Apply power")
    assert "coastline_railway" not in [cookie["name"] for cookie in page.context.cookies()]

    assert_opens(page, "/runs?railway=eskisehir", "Eskisehir")
    for address in (link, link.replace("/cab?", "/cab/card?")):
        page.goto(address)
        expect(page.locator("main")).to_contain_text("Aşti – Emek")
        expect(page.locator("header.top")).not_to_contain_text("Eskisehir")
    assert_opens(page, "/runs", "Eskisehir")
