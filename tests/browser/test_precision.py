"""How well times and limits are known, from the drop through the editor to the Timetable page."""

from playwright.sync_api import expect

from benchmarks.dashboard import press
from tests.browser.steps import go_to, headline, upload
from tests.browser.test_railway import PASTE
from tests.support import ROOT

SAMPLE = ROOT / "tests/stored/v4/line.json"


def column(page, field, table="timetable"):
    return page.locator(f"[data-table={table}] .ag-cell[col-id={field}]")


def type_in(cell, text):
    cell.click()
    cell.page.keyboard.type(f"{text}\n")


def drop_sample(page):
    upload(page, SAMPLE.name, SAMPLE.read_bytes())
    page.get_by_label("Train", exact=True).filter(visible=True).first.click()
    page.get_by_role("option", name="Generic metro").click()


def save(page):
    press(page, "Save")
    page.wait_for_url("**/railway?*")
    expect(headline(page)).to_contain_text("Harbour line")
    return page.url.partition("railway=")[2]


def test_the_line_editor_keeps_what_is_known_and_an_edit_replaces_it(visit):
    page = visit("/lines")
    drop_sample(page)
    page.get_by_role("tab", name="Timetable", exact=True).click()
    type_in(column(page, "running_s").nth(1), 127)
    key = save(page)

    page.goto(f"/lines/edit?line={key}&replace=1&railway={key}")
    expect(column(page, "latitude", "stations").first).to_have_text("50.061")
    page.get_by_role("tab", name="Timetable", exact=True).click()
    expect(column(page, "precision")).to_have_text(["exact", "exact", "hidden dwell"])
    expect(column(page, "precision_back")).to_have_text(["exact", "approximate", "assumed"])
    page.get_by_role("tab", name="About the timetable").click()
    expect(column(page, "words", "service").last).to_contain_text("straight lines")
    page.get_by_role("tab", name="Limits").click()
    expect(column(page, "unconfirmed", "speed_limits")).to_have_text(["", "yes"])
    type_in(column(page, "limit_kmh", "speed_limits").last, 35)
    expect(column(page, "unconfirmed", "speed_limits")).to_have_text(["", ""])


def test_pasted_minutes_are_rounded_until_the_user_says_otherwise(visit):
    page = visit("/lines")
    drop_sample(page)
    save(page)
    go_to(page, "Timetable")
    running, precision = column(page, "running"), column(page, "precision")
    expect(precision).to_have_text(["exact", "rounded", "hidden dwell"])
    expect(headline(page)).to_have_text("No retiming can be counted yet")
    type_in(running.nth(1), 127)
    expect(precision).to_have_text(["exact", "exact", "hidden dwell"])
    precision.first.dblclick()
    page.locator(".ag-cell .ag-select").click()
    with page.expect_response(lambda r: "approximate" in (r.request.post_data or "")):
        page.get_by_role("option", name="approximate").click()
    page.reload()
    expect(precision).to_have_text(["approximate", "exact", "hidden dwell"])

    running.first.click()
    page.evaluate(PASTE, "2:00\n2:00\n1:00\n")
    expect(precision).to_have_text(["rounded"] * 3)
    estimates = running.all_inner_texts()
    assert 60 < float(estimates[2]) < 90
    page.reload()
    expect(running).to_have_text(estimates)
    press(page, "All times are right to the second")
    expect(running).to_have_text(["120", "120", "60"])
    page.reload()
    expect(running).to_have_text(["120", "120", "60"])
    expect(precision).to_have_text(["exact"] * 3)
