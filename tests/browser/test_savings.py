from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import downloaded, fill, headline
from tests.reading_reports import ladder_lines, pdf_pages, slides_text

PHONE = {"width": 390, "height": 844}
ROWS = """rows => rows.map(row => [
    row.cells[0].firstChild.textContent,
    [...row.cells].slice(2).map(cell => cell.textContent).join(' '),
])"""


def ladder_on(page):
    return list(map(tuple, page.locator(".waterfall :is(tbody, tfoot) tr").evaluate_all(ROWS)))


def test_the_page_its_reports_and_a_colleagues_phone_agree(visit):
    page = visit("/savings")
    expect(headline(page)).to_contain_text("at today's journey time")
    conclusion = headline(page).inner_text()
    page.get_by_role("switch", name="Add time").check()
    expect(page.get_by_text("Passenger time lost a year")).to_be_visible()
    expect(page.get_by_text("with 590 on board")).to_be_visible()
    press(page, "Cost and payback")
    fill(page, "Cost of the programme", 700_000)
    page.keyboard.press("Enter")
    expect(page.locator(".finance")).to_contain_text("months")
    expect(headline(page)).to_have_text(conclusion)

    rows = ladder_on(page)
    assert rows == ladder_lines(downloaded(page, "Workbook"))
    for text in (
        pdf_pages(downloaded(page, "PDF report"))[0],
        slides_text(downloaded(page, "Slides")),
    ):
        assert all(part in text for part in (conclusion, "700,000 EUR", *(row[1] for row in rows)))

    phone = visit(page.url, viewport=PHONE)
    expect(phone.locator(".finance")).to_contain_text("700,000 EUR")
    assert ladder_on(phone) == rows
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    press(page, "Present")
    expect(page.locator(".presenting")).to_be_visible()
    press(page, "Leave")
    fill(page, "Added time", 80)
    expect(page.get_by_role("alert").filter(has_text="Added time: should be")).to_be_visible()


def test_a_saved_run_opens_by_its_old_address_and_against_flat_out(visit):
    page = visit("/?railway=ankaray")
    press(page, "Optimize")
    page.wait_for_url("**run=*")
    expect(headline(page)).to_contain_text("less energy")
    page.goto(f"/savings?run={page.url.partition('run=')[2].partition('&')[0]}")
    expect(page.locator("#savings-title")).to_contain_text("Drivable plan")
    expect(page.locator("#savings-title")).to_contain_text("Ankaray")
    choose(page, "Baseline", "Flat-out driving")
    expect(page.get_by_text("Nobody drives flat-out. At equal time")).to_be_visible()
    assert "baseline=flat-out" in page.url
