"""Drop zones that hand their file to the page on screen."""

import pytest
from playwright.sync_api import expect

from engine.formats.text import LARGEST_FILE_BYTES
from tests.browser.steps import fill, upload
from tests.engine.planning.windows.test_journey import START, journey

DROP = """(zone, sizes) => {
    const dataTransfer = new DataTransfer();
    for (const size of sizes) dataTransfer.items.add(new File([new Uint8Array(size)], "big"));
    zone.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def zone_of(visit, kind):
    page = visit({"journey": "/", "supply": "/power", "workspace": "/runs"}[kind])
    if kind == "journey":
        page.get_by_role("switch", name="Timing windows").check()
    if kind == "supply":
        page.get_by_role("tab", name="Supply").click()
    return page, page.locator(".dropzone")


@pytest.mark.parametrize(
    ("kind", "most"),
    [("journey", LARGEST_FILE_BYTES), ("supply", LARGEST_FILE_BYTES), ("workspace", 64 * 2**20)],
)
def test_what_cannot_be_taken_is_refused_by_name(visit, kind, most):
    page, zone = zone_of(visit, kind)
    zone.evaluate(DROP, [most + 1])
    expect(zone).to_contain_text(f"Not sent: big, past the limit of {most // 2**20} MB.")
    zone.evaluate(DROP, [1, 1])
    expect(zone).to_contain_text("drop one file at a time")
    upload(page, "broken.json", b"{")
    expect(page.locator(".problem, .mantine-Notification-root")).to_contain_text("broken.json: ")
    expect(zone).not_to_contain_text("Not sent")


def test_a_mended_file_is_read_and_the_form_stays_as_typed(visit):
    page, _ = zone_of(visit, "journey")
    fill(page, "Time supplement", 17)
    form = page.locator("main").element_handle()
    upload(page, "trip.json", b"{")
    expect(page.get_by_text("This cannot be read")).to_be_visible()
    upload(page, "trip.json", journey(START, [600, None, 90, 0, 0]))
    expect(page.get_by_text("trip.json has 2 windows.")).to_be_visible()
    assert form.evaluate("main => main.isConnected")
    expect(page.get_by_label("Time supplement", exact=True).first).to_have_value("17")
