import io
import zipfile

from playwright.sync_api import expect

from benchmarks.dashboard import press
from engine import load_line
from tests.browser.steps import go_to, headline, traces, upload
from tests.engine.recorded.meters import files, trips, worse

MILAN = load_line("milan")


def zipped(logs):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as package:
        for number, data in enumerate(logs):
            package.writestr(f"log{number}.csv", data)
    return file.getvalue()


def test_a_meter_calibrates_the_railways_train_and_its_logs_are_reviewed_again(visit):
    page = visit("/recorded?railway=milan")
    upload(page, "logs.zip", zipped(files(trips(MILAN, worse(MILAN.train), 12))))
    expect(page.get_by_text("Driving to the plan saves").first).to_be_visible()
    go_to(page, "Identify")
    press(page, "Calibrate to the meter")
    expect(headline(page)).to_contain_text("Calibrated, the model is")
    before, after, _ = traces(page, "meter-chart")
    assert sum(before["y"]) < 0.8 * sum(before["x"])
    assert 0.97 < sum(after["y"]) / sum(after["x"]) < 1.03
    expect(page.locator("#fit-chart")).to_be_hidden()

    go_to(page, "Saved runs")
    page.get_by_role("link", name="Calibration ·").first.click()
    expect(page.locator("#meter-tables")).to_contain_text("Error on 12 unseen runs")
    press(page, "Use it as the railway's train")
    expect(headline(page)).to_contain_text("Driving to the plan saves")
    expect(page.locator(".its-train")).to_contain_text("(calibrated)")
    expect(page.get_by_text("changed since")).to_be_hidden()


def test_dropped_logs_that_give_no_train_say_why(visit):
    page = visit("/identify?railway=milan")
    expect(page.get_by_text("No fit yet")).to_be_visible()
    expect(page.get_by_role("button", name="Calibrate to the meter")).to_be_hidden()
    for runs, true, said in (
        (5, MILAN.train, "at least 8 runs"),
        (12, MILAN.train.changed(traction_efficiency=0.4), "No train is offered"),
    ):
        before = page.locator("main").element_handle()
        upload(page, "logs.zip", zipped(files(trips(MILAN, true, runs))))
        page.wait_for_function("before => !before.isConnected", arg=before)
        press(page, "Calibrate to the meter")
        expect(page.get_by_text(said)).to_be_visible()
        expect(page.get_by_role("button", name="Use it as the railway's train")).to_be_hidden()
