"""Coordinates, unconfirmed limits, precision and caveats last through files, tables and edits."""

import io
import json

import openpyxl
import pytest

from engine import InputError, load_line
from engine.formats import files
from engine.formats.assembly import assemble
from engine.formats.draft import draft_of
from engine.formats.reading import Reading
from tests.engine.formats.test_gtfs import Feed
from tests.engine.formats.test_round_trip import STORED, returned
from tests.support import line

SAMPLE = STORED / "v4/line.json"


def laid_on(base, text, **answers):
    table = files.File("table.csv", text.encode())
    return assemble(files.parse_all([table], Reading(answers), base), "L")


def places(found):
    return [(station.latitude, station.longitude) for station in found.stations]


def test_the_stored_samples_open_whole():
    stored = load_line(SAMPLE)
    assert places(stored)[::3] == [(50.061, 19.937), (None, None)]
    assert [limit.unconfirmed for limit in stored.speed_limits] == [False, True]
    assert stored.timetable.reverse.precision == ("assumed", "approximate", "exact")
    assert len(stored.timetable.caveats) == 2
    assert load_line(STORED / "v4/line.xlsx", str) == stored
    assert returned(stored, "xlsx") == returned(stored, "coastline") == stored
    assert "coordinates; which limits are unconfirmed" in files.export(stored, "ttobench")[1][0]


TIMES = {"running_s": [95]}


@pytest.mark.parametrize(
    "new",
    [
        {
            "stations": [
                {"name": "A", "post_m": 0, "latitude": 0, "longitude": 0},
                {"name": "B", "post_m": 900},
            ]
        },
        {"speed_limits": [{"start_m": 0, "end_m": 90, "limit_kmh": 30, "unconfirmed": True}]},
        {"timetable": {"forward": TIMES, "reverse": TIMES | {"precision": ["exact"]}}},
        {"timetable": {"forward": TIMES, "caveats": ["=1+1"]}},
    ],
)
def test_each_of_them_alone_makes_version_3(new):
    made = line(900).changed(**new)
    book = openpyxl.load_workbook(io.BytesIO(files.export(made, "xlsx")[0]))
    assert list(book["About the line"].values)[-1][:2] == ("Format version", 3)
    assert json.loads(files.export(made, "coastline")[0])["version"] == 3
    assert returned(made, "xlsx") == made


@pytest.mark.parametrize("form", [{}, {"dwell": 0}, {"dwell": 0, "running": [120, 180, 60]}])
def test_a_feed_passes_through_the_editor_unchanged(form):
    read = Feed(lengths=None, **form).read()
    assert assemble(draft_of(read), "L") == read


def test_new_limits_replace_unconfirmed_ones_where_they_lie():
    stored = load_line(SAMPLE)
    found = laid_on(stored, "Start (m),End (m),Limit (km/h)\n920,1400,50\n")
    limits = [(*row.span, row.unconfirmed) for row in found.speed_limits]
    assert limits == [(0, 920, False), (1400, 1500, True), (920, 1400, False)]
    assert (found.stations, found.timetable) == (stored.stations, stored.timetable)


def test_new_times_for_the_way_back_leave_the_precision_of_the_way_out():
    stored = load_line(SAMPLE)
    table = "Station,Run time (s)\nHilltop,81\nLibrary,122\nMarket,97\nHarbour,\n"
    found = laid_on(stored, table).timetable
    assert found.forward == stored.timetable.forward
    assert (found.reverse.running_s, found.reverse.precision) == ((81, 122, 97), ())


def test_stations_in_the_other_order_turn_the_precision_and_keep_their_coordinates():
    stored = load_line(SAMPLE)
    table = "Station,Post (m)\nHilltop,0\nLibrary,800\nMarket,2200\nHarbour,3150\n"
    found = laid_on(stored, table, stations="table")
    assert places(found) == places(stored)[::-1]
    assert found.timetable.forward == stored.timetable.reverse
    assert found.timetable.reverse == stored.timetable.forward
    # The lengths are now the owner's, and no longer straight lines.
    assert found.timetable.caveats == stored.timetable.caveats[:1]


def test_caveats_go_with_what_they_were_about():
    feed = Feed(usual=False)
    feed.trip("ABC", 0, [95, 130], [1050, 1600], dwell=0)
    draft = draft_of(feed.read())

    def caveats(**cells):
        draft["timetable"] = [row | cells for row in draft["timetable"]]
        return " ".join(assemble(draft, "L").timetable.caveats)

    assert "mirrored" in caveats()
    assert "20 s" in caveats(running_back_s=101)
    assert "mirrored" not in caveats()
    assert caveats(precision="Exact") == ""
    with pytest.raises(InputError, match="row 1, Precision: 'good' should be exact or rounded"):
        caveats(precision="good")


@pytest.mark.parametrize(
    "table",
    [
        "Station,Post (m),Latitude,Longitude\nA,0,50.061,-9.937\nB,920,,\nC,2260,50.08,-9.9\n",
        "Name;km;lon;lat\nA;0;-9,937;50,061\nB;0,92;;\nC;2,26;-9,9;50,08\n",
        "Stop;Post (km);Lat (°);Long (°)\nA;0;50.061°;-9.937°\nB;0,920;;\nC;2,260;50.08°;-9.9°\n",
    ],
)
def test_a_table_of_stations_gives_coordinates(table):
    found = files.read(table.encode(), "stations.csv", Reading())
    assert places(found) == [(50.061, -9.937), (None, None), (50.08, -9.9)]
    assert found.length_m == 2260


def test_coordinates_are_added_to_a_line_and_others_than_degrees_are_passed_over():
    stored, head = load_line(SAMPLE), "Station,Post (m),Lat,Lon\nHarbour,0,"
    found = laid_on(stored, f"{head},\nHilltop,3020,50.09,19.94\n")
    assert places(found) == [*places(stored)[:3], (50.09, 19.94)]
    reading = Reading()
    grid = files.read(f"{head}5546000,423900\nB,900,5546900,423900\n".encode(), "s.csv", reading)
    assert places(grid) == [(None, None)] * 2
    assert "Passed over column C (Lat), column D (Lon)." in reading.notices
