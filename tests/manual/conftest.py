"""A folder with every file that the manual names."""

import io
import json
import re
import shutil
import zipfile

import osmium
import pytest
from openpyxl import Workbook

from commands import main
from engine import Scenario, load_line, load_train
from engine.recorded.example import example_logs
from engine.templates import posts_workbook
from runtime.storage import railways
from runtime.storage.workspace import workspace
from tests import bay_map, networks
from tests.drawn_maps import Drawn
from tests.engine.planning.windows.test_journey import START, journey
from tests.manual.reading import blocks


def _feed():
    """One route, RED, whose services are WK and SU."""
    plain = zipfile.ZipFile(io.BytesIO(networks.feed({"RED": networks.ROUTES["A"]})))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as feed:
        for name in plain.namelist():
            table = plain.read(name).replace(b"week,", b"WK,")
            feed.writestr(name, re.sub(rb"(\n|RED,)sunday,", rb"\1SU,", table))
    return file.getvalue()


def _write_map(path):
    drawn = Drawn()
    railmap = json.loads(bay_map.railmap({223307: ("RED", bay_map.DIRECT)}))
    drawn.nodes = dict(enumerate(railmap["elements"][::-1]))
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(osmium.io.FileBuffer(drawn.xml(), "osm"), writer)


@pytest.fixture(scope="session")
def _named_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    files = {
        "my-line.xlsx": posts_workbook(),
        "feed.zip": _feed(),
        "N48E009.hgt": bay_map.tile(),
        "journey.json": journey(START, [600, None, 60, 30, None], [2260.5, None, 200, 0, 0]),
        "stations.csv": b"Station,Post (m)\nHarbour,0\nMarket,920\nLibrary,2260\n",
        "limits.csv": b"From (m),To (m),Speed limit (km/h)\n0,2260,60\n",
        "gradients.csv": b"From (m),To (m),Gradient (%)\n0,900,0.6\n",
        "supply.json": blocks("power.md", "json")[0].encode(),
        "variant.json": blocks("variants.md", "json")[0].encode(),
        "loads.csv": b"time_s,track,post_m,power_kw\n0,1,800,1000\n",
    }
    for name, data in files.items():
        (folder / name).write_bytes(data)
    gradients = Workbook()
    for row in files["gradients.csv"].decode().splitlines():
        gradients.active.append(row.split(","))
    gradients.save(folder / "gradients.xlsx")
    _write_map(folder / "city.osm.pbf")
    scenario = Scenario(line=load_line(folder / "my-line.xlsx"), train=load_train("tram"))
    for name, log in zip(("recorder.csv", "later.csv"), example_logs(scenario), strict=False):
        (folder / name).write_bytes(log.data)
    assert main(["convert", "tram", str(folder / "my-train.json")]) == 0
    return folder


@pytest.fixture
def users_folder(_named_files, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := shutil.copytree(_named_files, tmp_path / "work"))
    return folder


@pytest.fixture
def saved_railway():
    """A workspace of the test's own, with something in it to export."""
    workspace.cache_clear()
    railways.create(load_line("cbtc"))
    yield
    workspace.cache_clear()
