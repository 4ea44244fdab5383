"""A feed, a map and terrain dropped together become a railway with its track."""

from playwright.sync_api import expect

from benchmarks.dashboard import choose, press
from tests.bay_map import railmap, tile
from tests.browser.steps import headline
from tests.networks import ROUTES, feed


def test_a_feed_a_map_and_a_tile_are_saved_as_one_railway(visit, tmp_path):
    dropped = {
        "N48E009.hgt": tile(),
        "bay.json": railmap(),
        "bay.zip": feed({"A": ROUTES["A"]}, agency="Mapped"),
    }
    for name, data in dropped.items():
        (tmp_path / name).write_bytes(data)
    page = visit("/lines")
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files([tmp_path / name for name in dropped])
    expect(page.locator("#editor-aside")).to_contain_text("Terrain: gradients")
    choose(page, "Train", "Generic metro train, 225 t")
    expect(page.locator("#editor-verdict")).to_contain_text("Ready to save")
    press(page, "Save")
    expect(headline(page)).to_contain_text("Mapped A")
    expect(page.locator("main")).to_contain_text("OpenStreetMap")
