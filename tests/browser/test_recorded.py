from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from engine import load_line
from tests.browser.steps import downloaded, go_to, headline, traces, upload
from tests.engine.recorded.rides import ride, table
from tests.engine.recorded.simulator import drive, recorder


def test_the_example_leads_to_a_comparison_a_timetable_a_train_and_an_exercise(visit):
    page = visit("/recorded?railway=eskisehir")
    press(page, "Try the simulated example")
    expect(headline(page)).to_contain_text("Driving to the plan saves")
    expect(page.get_by_text("These are simulated example logs")).to_be_visible()
    assert "Drivable plan" in [trace["name"] for trace in traces(page, "recorded-band")]
    assert b"Simulated A" not in downloaded(page, "All runs as CSV")

    for group, log in (("Group A", "before"), ("Group B", "after")):
        choose(page, group, f"Simulated {log} the course.csv")
        page.keyboard.press("Escape")
    expect(page.locator("#recorded-change")).to_contain_text("kWh less than group A")
    press(page, "Use the median times as timetable")
    expect(page.get_by_text("now the railway's timetable")).to_be_visible()

    go_to(page, "Identify")
    press(page, "Fit the train")
    expect(headline(page)).to_contain_text("follows the record")
    expect(page.locator("#fit-table")).to_contain_text("Cannot be determined")

    go_to(page, "Recorded runs")
    worst = page.locator(".habit").first.inner_text()
    press(page, "Practise it in the cab")
    expect(page.locator("#task-waiting")).to_be_visible()
    expect(page.get_by_text(worst)).to_be_visible()


def test_a_log_is_asked_about_its_columns_and_its_stops(visit):
    milan = load_line("milan")
    log = recorder(drive(milan, milan.train, (3, 4)))
    data = table("t,Channel 7", log.time_s.round(1), (log.speed_m_s * 3.6).round())
    page = visit("/recorded")
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files({"name": "log.csv", "mimeType": "text/csv", "buffer": data})
    choose(page, "Column B", "Speed")
    choose(page, "Unit of column B", "km/h")
    choose(page, "Where it ran", "Reading 1: D – E")
    expect(headline(page)).to_contain_text("Driving to the plan saves")
    expect(page.locator("#recorded-ranking")).to_contain_text("D – E")


def test_inferred_limits_are_removed_and_confirmed(visit):
    page = visit("/recorded")
    upload(page, "ride.csv", ride((1500, 2000, 8), (3500, 4000, 11), top=22, rate=0.5))
    press(page, "Make a line from these logs")
    page.wait_for_url("**/recorded?railway=*")
    choose(page, "Where it ran", "Reading 1: Stop 1 – Stop 2")
    expect(headline(page)).to_contain_text("no gain until their speed limits are known")
    assert "Inferred restriction" in [trace["name"] for trace in traces(page, "recorded-band")]
    rows = page.locator("#limits-list tbody tr")
    expect(rows).to_have_count(3)

    page.get_by_label("Plans may brake harder").check()
    expect(headline(page)).to_contain_text("Driving to the plan saves")
    rows.first.get_by_role("button", name="Remove").click()
    expect(rows).to_have_count(2)
    page.reload()
    expect(rows).to_have_count(2)
    expect(page.get_by_label("Plans may brake harder")).to_be_checked()

    rows.last.get_by_role("button", name="Confirm").click()
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text("Restriction")
    press(page, "Confirm all")
    expect(rows).to_have_count(0)
    expect(headline(page)).to_contain_text("Driving to the plan saves")
    expect(page.locator("#recorded-limits")).to_be_hidden()
    expect(page.get_by_text("has no result")).to_have_count(0)
