from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from engine import load_line
from engine.formats import files
from engine.formats.reading import Reading
from engine.model.generic_trains import GENERIC_TRAINS
from tests.browser.steps import downloaded, fill, go_to, headline, traces, upload

TYPED = (
    "Line 7;;;;\nFrom;To;Length (m);Vmax (km/h);Gradient;Remark\n"
    "Şehir;<b>x</b>;812,5;50;4,5;ok\n<b>x</b>;=1+1;-640;40;-12;\n"
)
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const paste = new ClipboardEvent("paste", {clipboardData, bubbles: true});
    document.activeElement.dispatchEvent(paste);
}"""


def verdict(page):
    return page.locator(".verdict")


def choose_train(page, name):
    page.get_by_label("Train", exact=True).filter(visible=True).first.click()
    page.get_by_role("option", name=name).click()


def test_upload_mend_paste_and_optimize(visit):
    page = visit("/lines")
    upload(page, "plan.csv", b"%PDF-1.7")
    expect(page.get_by_text("plan.csv: is a PDF")).to_be_visible()
    upload(page, "tram.csv", TYPED.encode("cp1254"))
    expect(page.get_by_text("Column E (Gradient) has no unit")).to_be_visible()
    choose(page, "Unit of column E", "per mille (‰)")
    expect(page.get_by_text("Passed over column F (Remark)")).to_be_visible()
    page.reload()
    expect(page.get_by_text("row 4, column C (Length): should be at least 1 m")).to_be_visible()

    page.get_by_role("gridcell", name="-640").click()
    page.keyboard.type("640,5\n")
    expect(verdict(page)).to_contain_text("1,453 m")
    press(page, "Add a row")
    page.locator("[data-table=segments] [row-index='2'] [col-id='from']").click()
    page.evaluate(PASTE, "=1+1\tÇarşı\t1 000\t60\t0\r\nÇarşı\tSon\t500\t60\t-2,5\r\n")
    expect(verdict(page)).to_contain_text("2,953 m")
    assert traces(page, "editor-preview")[1]["y"][-1] == -2.5
    expect(page.get_by_role("button", name="Save", exact=True)).to_be_disabled()

    fill(page, "Name", "<i>Tram</i>")
    choose_train(page, "Generic tram")
    press(page, "Save and optimize")
    expect(headline(page)).to_contain_text("<i>Tram</i>")
    expect(page.locator("#speed-chart .xtick").nth(1)).to_have_text("<b>x</b>")

    go_to(page, "Overview")
    exported = files.read(downloaded(page, "Workbook"), "tram.xlsx", Reading())
    assert [s.name for s in exported.stations] == ["Şehir", "<b>x</b>", "=1+1", "Çarşı", "Son"]
    assert exported.train == GENERIC_TRAINS["tram"]


def test_a_second_drop_and_an_edit_change_a_line_and_take_its_marks_away(visit):
    page = visit("/lines/edit?line=milan&replace=1")
    expect(verdict(page)).to_contain_text("Ready to save")
    upload(page, "slow.csv", b"From (m),To (m),Ceiling (mph),Max (km/h)\n100,300,25,40\n")
    for column, meaning in (("Column C", "Speed limit"), ("Column D", "Not used")):
        # Each answer reads the files again, which draws the menus and the grids anew.
        expect(page.get_by_label(column, exact=True).first).to_be_visible()
        with page.expect_response(lambda got: "editor-aside" in (got.request.post_data or "")):
            choose(page, column, meaning)
        page.wait_for_function("() => !window.store.getState().isLoading")
    page.locator("[data-table=stations] [row-index='1'] [col-id='post_m']").click()
    page.keyboard.type("1111\n")
    page.get_by_role("tab", name="About the line").click()
    stations = page.locator("[data-table=line] [role=row]").filter(has_text="Stations").last
    expect(stations).to_have_text("Stationsassumed")
    press(page, "Save")
    page.wait_for_url("**/railway?*")

    line, milan = files.read(downloaded(page, "Workbook"), "l.xlsx", Reading()), load_line("milan")
    assert (line.stations[1].post_m, line.stations[1].mark) == (1111, "assumed")
    assert (line.stations[2], line.train) == (milan.stations[2], milan.train)
    assert [row.limit_kmh for row in line.speed_limits if row.span == (100, 300)] == [40.2336]
    assert milan.provenance["speed_limits"].note
    assert "speed_limits" not in line.provenance
