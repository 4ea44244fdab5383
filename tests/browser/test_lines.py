from playwright.sync_api import expect

from benchmarks.dashboard import press
from engine.formats import files
from engine.formats.reading import Reading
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


def test_upload_mend_paste_and_optimize(visit):
    page = visit("/lines")
    upload(page, "tram.csv", TYPED.encode("cp1254"))
    page.get_by_label("has no unit").first.click()
    page.get_by_role("option", name="per mille").click()
    expect(page.get_by_text("Passed over column F (Remark)")).to_be_visible()
    expect(page.get_by_text("row 4, column C (Length): should be at least 1 m")).to_be_visible()
    expect(page.get_by_role("button", name="Save", exact=True)).to_be_disabled()

    page.get_by_role("gridcell", name="-640").click()
    page.keyboard.type("640,5\n")
    expect(page.get_by_text("Ready to save: 2 segments, 1,453 m.")).to_be_visible()
    press(page, "Add a row")
    page.locator("[row-index='2'] [col-id='from']").click()
    page.evaluate(PASTE, "=1+1\tÇarşı\t1 000\t60\t0\r\nÇarşı\tSon\t500\t60\t-2,5\r\n")
    expect(page.get_by_text("Ready to save: 4 segments, 2,953 m.")).to_be_visible()
    assert traces(page, "editor-preview")[1]["y"][-1] == -2.5

    fill(page, "Name", "<i>Tram</i>")
    press(page, "Save and optimize")
    expect(headline(page)).to_contain_text("<i>Tram</i>: ")
    expect(page.locator("#speed-chart .xtick").nth(1)).to_have_text("<b>x</b>")
    run = page.url

    go_to(page, "Lines")
    page.get_by_role("link", name="<i>Tram</i>").click()
    exported = files.read(downloaded(page, "Workbook"), "tram.xlsx", Reading())
    assert [s.name for s in exported.stations] == ["Şehir", "<b>x</b>", "=1+1", "Çarşı", "Son"]
    press(page, "Delete")
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(headline(page)).to_have_text("Lines and trains")
    expect(page.get_by_role("link", name="<i>Tram</i>")).to_have_count(0)

    other = visit(run)
    expect(headline(other)).to_contain_text("<i>Tram</i>: ")
    expect(other.get_by_label("Line", exact=True).first).to_have_value("<i>Tram</i> (as saved)")


def test_a_changed_value_of_a_copied_train_becomes_assumed(visit):
    page = visit("/lines?train=ankaray")
    page.get_by_role("link", name="Duplicate and edit").click()
    page.get_by_role("gridcell", name="40500").click()
    page.keyboard.type("45\n")
    expect(page.get_by_text("looks like tonnes")).to_be_visible()
    page.get_by_role("gridcell", name="45", exact=True).click()
    page.keyboard.type("45000\n")
    expect(page.get_by_text("Ready to save")).to_be_visible()
    press(page, "Save")
    expect(headline(page)).to_have_text("Ankaray car (copy)")
    expect(page.get_by_role("row").filter(has_text="Empty mass, kg")).to_contain_text(
        "45,000assumed"
    )


def test_files_that_cannot_be_read(visit):
    page = visit("/lines")
    upload(page, "huge.csv", b" " * 11_000_000)
    expect(page.get_by_text("huge.csv is larger than the limit of 10 MB")).to_be_visible()
    upload(page, "plan.csv", b"%PDF-1.7")
    expect(page.get_by_text("plan.csv: is a PDF")).to_be_visible()
