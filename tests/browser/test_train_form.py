from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.browser.steps import fill, headline, traces, upload


def test_a_train_is_typed_from_a_brochure_and_then_edited(visit):
    page = visit("/trains/edit")
    choose(page, "Start from", "Generic tram")
    fill(page, "Name", "Citylink")
    fill(page, "Empty mass", "0,5")
    expect(page.get_by_text("Empty mass: should be at least 2 t.")).to_be_visible()
    fill(page, "Empty mass", 63)
    expect(page.get_by_label("Length", exact=True)).to_have_attribute("placeholder", "48")
    fill(page, "Starting tractive effort", 55)
    expect(page.get_by_text("23 of 25")).to_be_visible()
    expect(page.get_by_text("0.69 m/s²")).to_be_visible()
    assert traces(page, "train-form-forces")[0]["y"][0] == 55
    press(page, "Save the train")
    expect(headline(page)).to_have_text("Citylink")
    expect(page.get_by_role("cell", name="published")).to_have_count(2)

    page.get_by_role("link", name="Edit", exact=True).click()
    fill(page, "Empty mass", 60)
    expect(page.get_by_text("24 of 25")).to_be_visible()
    press(page, "Save the train")
    expect(headline(page)).to_have_text("Citylink")
    expect(page.get_by_role("cell", name="published")).to_have_count(1)


def test_a_table_of_losses_is_assumed_then_dropped_and_kept(visit):
    page = visit("/trains/edit")
    press(page, "Assume a table")
    expect(page.get_by_text("This table is assumed.")).to_be_visible()
    expect(page.locator("#train-form-efficiency .contourlabels text").first).to_contain_text("%")
    rows = [f"{v},{f},{abs(f) * v / 36:.2f}" for v in (0, 40, 80) for f in (-500, 0, 250, 500)]
    upload(page, "drive.csv", "\n".join(["Speed (km/h),Force,Loss (kW)", *rows]).encode())
    page.get_by_label("does not say what its forces are in").filter(visible=True).click()
    page.get_by_role("option", name="kN", exact=True).click()
    expect(page.get_by_text("This table replaces the efficiencies")).to_be_visible()
    fill(page, "Top speed", 100)
    expect(page.get_by_text("Give a larger table, or remove this one.")).to_be_visible()
    fill(page, "Top speed", 78)
    expect(page.get_by_text("From rest to 78 km/h")).to_be_visible()
    press(page, "Save the train")
    expect(page.get_by_role("cell", name="3 speeds by 4 forces")).to_be_visible()
