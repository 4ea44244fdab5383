from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import downloaded, fill, go_to, headline
from tests.reading_reports import ladder_lines, pdf_pages, slides_text

PHONE = {"width": 390, "height": 844}
ROWS = """rows => rows.filter(row => row.cells[2].textContent !== 'Not counted').map(row => [
    row.cells[0].firstChild.textContent,
    [...row.cells].slice(2, 5).map(cell => cell.textContent).join(' '),
])"""


def ladder_on(page):
    return list(map(tuple, page.locator(".waterfall :is(tbody, tfoot) tr").evaluate_all(ROWS)))


def test_the_page_its_reports_and_a_colleagues_phone_agree(visit):
    page = visit("/savings")
    expect(headline(page)).to_contain_text("at today's journey time")
    expect(page.get_by_role("switch", name="Synchronize dwells")).to_be_disabled()
    page.get_by_role("switch", name="Add time").click()
    expect(page.get_by_text("Passenger time lost a year")).to_be_visible()
    expect(page.get_by_text("with 590 on board")).to_be_visible()
    page.get_by_role("switch", name="Retime between stations").click()
    expect(page.locator(".waterfall tr", has_text="Retime")).to_contain_text("Not counted")
    press(page, "Cost and payback")
    fill(page, "Cost of driving to the plan", 700_000)
    page.keyboard.press("Enter")
    expect(page.locator(".waterfall")).to_contain_text("700,00018.3 months")

    rows, conclusion = ladder_on(page), headline(page).inner_text()
    assert conclusion.endswith("more a trip")
    assert rows == ladder_lines(downloaded(page, "Workbook"))
    for text in (
        " ".join(pdf_pages(downloaded(page, "PDF report"))[:2]),
        slides_text(downloaded(page, "Slides")),
    ):
        assert all(part in text for part in (conclusion, "700,000", *(row[1] for row in rows)))

    phone = visit(page.url, viewport=PHONE)
    expect(phone.locator(".waterfall")).to_contain_text("700,000")
    assert ladder_on(phone) == rows
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    # The colleague changes the tariff. No report differs from the screen without a word.
    press(phone, "Prices")
    fill(phone, "Tariff", 0.36)
    phone.keyboard.press("Enter")
    expect(headline(phone)).not_to_have_text(conclusion)
    press(page, "PDF report")
    expect(page.get_by_text("Someone has changed this railway")).to_be_visible()
    expect(headline(page)).to_have_text(headline(phone).inner_text())
    assert headline(page).inner_text() in pdf_pages(downloaded(page, "PDF report"))[0]

    press(page, "Present")
    expect(page.locator(".presenting")).to_be_visible()
    press(page, "Leave")
    fill(page, "Added time", 80)
    page.keyboard.press("Enter")
    expect(page.get_by_text("Added time: should be")).to_be_visible()


def test_the_old_address_of_a_run_opens_its_railways_account(visit):
    page = visit("/?railway=ankaray")
    press(page, "Optimize")
    page.wait_for_url("**run=*")
    expect(headline(page)).to_contain_text("less energy than today")
    page.goto(f"/savings?baseline=flat-out&run={page.url.partition('run=')[2].partition('&')[0]}")
    expect(page.locator("#savings-title")).to_contain_text("Ankaray")
    expect(headline(page)).to_contain_text("at today's journey time")


def test_who_drives_is_one_fact_on_every_page(visit):
    page = visit("/savings?railway=eskisehir")
    saves = page.locator(".drivers tr", has_text="Saves (MWh)").locator("td")
    expect(saves).to_have_count(4)
    with_the_card = saves.last.inner_text()
    expect(page.get_by_label("A person's braking")).to_be_hidden()
    choose(page, "Who drives", "A person with the card")
    expect(page.locator("#savings-title")).to_contain_text("A person with the card drives")
    expect(headline(page)).to_contain_text(f"Saves {with_the_card} MWh")
    expect(page.locator(".drivers tr").last.locator("td").last).to_have_text("Drives now")
    expect(page.locator("#braking")).to_contain_text("m/s²")
    go_to(page, "Overview")
    expect(page.locator("#overview-saving")).to_contain_text(f"Saves {with_the_card} MWh")
    expect(page.locator("#braking")).to_be_visible()
