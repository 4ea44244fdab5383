"""One railway on every page: what is set once is there for every tab and every colleague."""

import re

from playwright.sync_api import expect

from benchmarks.dashboard import choose, open_railway, press
from tests.browser.steps import fill, first_screen, go_to, headline

PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const paste = new ClipboardEvent("paste", {clipboardData, bubbles: true});
    document.activeElement.dispatchEvent(paste);
}"""
FIRST_TIME = "[data-table=timetable] [row-index='0'] [col-id=running]"


def set_field(page, label, value):
    fill(page, label, value)
    page.keyboard.press("Enter")


def test_what_is_set_once_reaches_every_page_and_a_colleague(visit):
    page = visit("/timetable?railway=eskisehir")
    expect(headline(page)).to_contain_text("Eskisehir: retiming")
    page.locator(FIRST_TIME).click()
    page.evaluate(PASTE, "1:35\t20\n20\t25\n")
    expect(page).to_have_url(re.compile("railway=[0-9a-f]{16}"))
    expect(page.get_by_text("This train cannot keep today's time on 2 of")).to_be_visible()
    expect(page.locator("#slack-grid [row-index='0'] [col-id=today_s]")).to_have_text("95.0")

    go_to(page, "Overview")
    expect(headline(page)).to_have_text(re.compile(r"Eskisehir \(copy"))
    expect(page.locator("#overview-assumed")).to_contain_text("Tariff")
    set_field(page, "Tariff", "0,31")
    expect(page.locator("#overview-assumed")).not_to_contain_text("Tariff")
    go_to(page, "Optimize")
    expect(page.locator("#run-facts")).to_contain_text("today's timetable")
    press(page, "Optimize")
    expect(page).to_have_url(re.compile("run="))
    expect(page.locator(".is-finished")).to_be_visible()
    run = page.url
    go_to(page, "What-if")
    expect(page.get_by_text("At 0.31 EUR a kWh")).to_be_visible()

    colleague = visit(page.url)
    expect(headline(colleague)).to_have_text(headline(page).inner_text())
    expect(colleague.get_by_text("At 0.31 EUR a kWh")).to_be_visible()
    go_to(colleague, "Timetable")
    expect(colleague.locator(FIRST_TIME)).to_have_text("95")

    # Both edit the timetable. The later one is warned, and the earlier one's work stands.
    go_to(page, "Timetable")
    expect(page.locator(FIRST_TIME)).to_have_text("95")
    for editor, seconds in ((colleague, 97), (page, 99)):
        editor.locator(FIRST_TIME).click()
        editor.keyboard.type(f"{seconds}\n")
        expect(colleague.locator("#slack-grid [row-index='0'] [col-id=today_s]")).to_have_text(
            "97.0"
        )
    expect(
        page.get_by_text("someone else, or another tab, has changed the timetable")
    ).to_be_visible()
    colleague.reload()
    expect(colleague.locator(FIRST_TIME)).to_have_text("97")
    page.goto(run)
    expect(page.get_by_text("The railway's timetable changed after this run")).to_be_visible()

    go_to(page, "Overview")
    press(page, "Delete")
    expect(headline(page)).to_have_text("Lines and trains")
    colleague.reload()
    expect(colleague.get_by_text("There is no such railway")).to_be_visible()
    press(page, "Undo")
    expect(page.get_by_role("link", name=re.compile(r"Eskisehir \(copy"))).to_be_visible()


def test_choices_belong_to_a_tab_a_railway_and_a_run(visit):
    page = first_screen(visit)
    open_railway(page, "Ankaray")
    choose(page, "Schedule", "A total running time")
    fill(page, "Running time", "10:20")
    press(page, "Optimize")
    expect(page.locator("#run-facts")).to_contain_text("620 s")
    run = re.search(r"run=\w+", page.url)[0]

    tab = page.context.new_page()
    tab.goto(page.url)
    choose(tab, "Direction", "To Aşti")
    fill(tab, "Running time", 700)
    go_to(page, "Methods")
    expect(page.get_by_label("Running time")).to_have_value("620")
    expect(page.get_by_label("Direction").first).to_have_value("To Dikimevi")

    tab.goto(f"/?{run}")
    expect(tab.get_by_label("Running time")).to_have_value("620")
    open_railway(tab, "Eskisehir")
    expect(tab.locator("#run-facts")).to_contain_text("+10% time")
    expect(tab.get_by_label("Running time")).to_have_value("")


def test_numbers_are_read_as_people_type_them(visit):
    page = visit("/papers")
    right = {
        "8:20": 500, "1:02:03": 3723, "0:59,5": 59.5, "12,5": 12.5, "0,180": 0.18, "1.200": 1.2,
        "1 200": 1200, "1,200.5": 1200.5, "1.200,5": 1200.5, "1,200,000": 1.2e6, "−3": -3, "": "",
    }  # fmt: skip
    refused = ["1,200", "8:70", "8:2", "1,2,3", "12 5", "ten", "5 min"]
    read = "([texts, isTime]) => texts.map(text => coastline.readNumber(text, isTime).value)"
    assert page.evaluate(read, [refused, True]) == refused
    assert page.evaluate(read, [list(right), True]) == list(right.values())
    assert page.evaluate(read, [["8:20"], False]) == ["8:20"]
