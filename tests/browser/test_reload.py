"""A reload keeps what has been typed and not saved."""

from playwright.sync_api import expect

from benchmarks.dashboard import choose
from tests.browser.steps import fill, upload

LINE = b"From,To,Length (m),Speed limit (km/h)\nAsh,Birch,800,60\nBirch,Cedar,900,60\n"


def test_check_and_save_keeps_its_name_and_cells(visit):
    page = visit("/lines")
    upload(page, "trees.csv", LINE)
    verdict, name = page.locator("#editor-verdict"), page.get_by_label("Name", exact=True)
    expect(verdict).to_contain_text("1,700 m")
    fill(page, "Name", "Forest line")
    page.locator("[data-table=segments]").get_by_role("gridcell", name="900").click()
    page.keyboard.type("1500")
    page.reload()
    expect(verdict).to_contain_text("2,300 m")
    expect(name).to_have_value("Forest line")


def test_what_if_keeps_its_train_and_the_sliders_that_follow_it(visit):
    page = visit("/what-if?railway=cbtc")
    lead = page.locator("#study-lead")
    expect(lead).to_contain_text("starting case")
    choose(page, "Train", "Milan metro train")
    expect(lead).to_contain_text("Milan metro train")
    expect(page.get_by_role("slider", name="Auxiliary power")).to_have_attribute(
        "aria-valuenow", "235"
    )
    page.get_by_role("slider", name="Auxiliary power").press("Home")
    expect(lead).to_contain_text("Auxiliary power 0")
    said = lead.inner_text()
    page.reload()
    expect(lead).to_have_text(said)
