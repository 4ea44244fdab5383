import pytest

from engine import InputError
from engine.formats import native
from engine.formats.assembly import assemble
from engine.formats.draft import draft_of, version_of
from engine.formats.workbook import draft_sheets, write_sheets
from engine.library import load_line
from engine.model.service import BranchSegment, KindOfDay, ServiceYear, Trips
from engine.model.timetable import Timetable, Timings
from tests.support import ROOT, line

NAMES = ("Loop", "=A; B", "Mill", "12", "Loop")
BRANCH = [BranchSegment(length_m=1200.5, running_s=95), BranchSegment(length_m=800)]
WEEKDAY = [
    Trips(trips_a_day=60.25, period="Peak", running_pct=-2.5, passengers=0),
    Trips(trips_a_day=3, way="reverse", calls=(1, 3, 5), express_s=(150, 160.5)),
    Trips(trips_a_day=4, way="forward", calls=(4, 5), branch=BRANCH),
    Trips(trips_a_day=1, calls=(), branch=BRANCH),
    Trips(trips_a_day=2, calls=(2, 5), express_s=[240]),
]
SERVICE = ServiceYear(
    days=[
        KindOfDay(name="Weekday", days_a_year=260.714, trips=WEEKDAY),
        KindOfDay(name="Sunday", days_a_year=52, trips=[Trips(trips_a_day=20)]),
    ],
    mark="published",
    note="From the feed.",
    caveats=["Scaled from three weeks."],
)


def served(**more):
    track = line(900, 1000, 1100, 1200)
    stations = [s.changed(name=name) for s, name in zip(track.stations, NAMES, strict=True)]
    return track.changed(stations=stations, service=SERVICE, **more)


def typed(*rows):
    return assemble(draft_of(line(900, 1000, 1100)) | {"trips": list(rows)}, "Line").service


@pytest.mark.parametrize("timetable", [None, Timetable(forward=Timings(running_s=[91] * 4))])
def test_a_service_survives_a_line_file_and_a_workbook(timetable, tmp_path):
    given = served(timetable=timetable)
    (tmp_path / "l.json").write_text(native.to_text(given))
    (tmp_path / "l.xlsx").write_bytes(write_sheets(draft_sheets(draft_of(given))))
    assert version_of(draft_of(given)) == 3
    for name in ("l.json", "l.xlsx"):
        found = load_line(tmp_path / name, str)
        assert (found.service, found.timetable) == (SERVICE, timetable)


@pytest.mark.parametrize("name", ["service.json", "service.xlsx"])
def test_the_stored_samples_open_whole(name):
    assert load_line(ROOT / "tests/stored/v4" / name, str).service == SERVICE


def test_a_table_of_other_stations_leaves_out_a_service_that_names_the_old_ones(tmp_path):
    (tmp_path / "l.json").write_text(native.to_text(served()))
    (tmp_path / "s.csv").write_text("Station,Post (m)\nLoop,0\nMill,1900\nEnd,4300\n")
    notices = []
    found = load_line(
        tmp_path / "l.json", notices.append, {"stations": "table"}, [tmp_path / "s.csv"]
    )
    assert found.service is None
    assert "The service is left out" in " ".join(notices)


def test_a_renamed_station_keeps_its_trips():
    draft = draft_of(served(timetable=Timetable(forward=Timings(running_s=[91] * 4))))
    draft["stations"][3]["name"] = "Twelve"
    assert assemble(draft, "Line").service == SERVICE


def test_one_row_is_enough_and_later_rows_follow_the_one_above():
    (day,) = typed({"days_a_year": "300", "trips_a_day": "80"}).days
    assert (day.name, day.days_a_year, day.trip_count) == ("Every day", 300, 160)
    rows = [
        {"day": "Weekday", "days_a_year": 250, "trips_a_day": 9},
        {"trips_a_day": 5, "from": "s3", "to": "S1"},
        {"trips_a_day": 2, "passes": "S2;S3"},
    ]
    (day,) = typed(*rows).days
    assert [row.calls for row in day.trips] == [None, (1, 2, 3), (1, 4)]
    assert typed() is None


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"to": "Nowhere"}, "row 2, To: 'Nowhere' is not a station"),
        ({"to": "S2", "passes": "S3"}, "row 2, Passes: should name only stations between"),
        ({"from": "S3", "to": "S1", "way": "forward"}, "row 2, From: should be before To"),
        ({"from": "S4"}, "row 2: should call at two stations"),
        ({"days_a_year": 100}, "row 2, Days a year: should be 300 as above"),
        ({"day": "Sunday"}, "row 2, Days a year: is empty"),
        ({"day": "Sunday", "days_a_year": 100}, "add up to 400 days"),
        ({"trips_a_day": -1}, "row 2, Trips each way: should be greater"),
        ({"passes": "S2", "express_s": "3:20"}, "row 2, Express times: '3:20' should be written"),
        ({"express_s": "200"}, "row 2: has 1 express times for 0 legs"),
        ({"branch": "1,2 km"}, "row 2, Branch: '1,2 km' should be written"),
    ],
)
def test_a_wrong_cell_is_named(cells, said):
    with pytest.raises(InputError, match=said):
        typed({"days_a_year": 300, "trips_a_day": 80}, {"trips_a_day": 5} | cells)
