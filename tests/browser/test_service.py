from playwright.sync_api import expect

from benchmarks.dashboard import press
from tests.browser.steps import go_to
from tests.browser.test_precision import column, type_in
from tests.browser.test_railway import set_field


def test_a_typed_service_is_the_year_until_numbers_replace_it(visit):
    page = visit("/railway?railway=ankaray")
    state, today = page.locator("#service-state"), page.locator("#overview-boundaries")
    expect(state).to_contain_text("Every day: 400 trips on 360 days.")
    expect(today).to_contain_text("On the train")
    before = today.inner_text()

    type_in(column(page, "days_a_year", "trips").first, 250)
    expect(state).to_contain_text("on 250 days")
    press(page, "Add a row")
    type_in(column(page, "day", "trips").nth(1), "Weekend")
    expect(page.locator("#service-problem")).to_contain_text("row 2, Trips each way: is empty")
    type_in(column(page, "trips_a_day", "trips").nth(1), 200)
    type_in(column(page, "days_a_year", "trips").nth(1), 110)
    expect(state).to_contain_text("Weekend: 400 trips on 110 days.")
    expect(today).to_have_text(before, use_inner_text=True)

    go_to(page, "Savings")
    press(page, "Service")
    expect(page.get_by_label("Trips a day", exact=True)).to_have_value("")
    set_field(page, "Trips a day", 100)
    go_to(page, "Overview")
    expect(state).to_contain_text("count in place of this table's")
    expect(column(page, "day", "trips")).to_have_text(["Every day", "Weekend"])
    type_in(column(page, "period", "trips").first, "All day")
    expect(state).not_to_contain_text("in place of")
    expect(today).to_have_text(before, use_inner_text=True)
