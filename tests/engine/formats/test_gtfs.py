import io
import math
import random
import zipfile
from itertools import pairwise

import pytest
from pytest import approx

from engine import InputError
from engine.formats import gtfs, native
from engine.formats.documents import parse_json
from engine.formats.gtfs import feed as feed_tables
from engine.formats.reading import AmbiguousError, Reading
from tests.support import DATA, needs_data

DEGREE_M = 111_195.08
# Metres east and north of the first station.
PLACES = {"A": (0, 0), "B": (1000, 0), "C": (1000, 1500), "D": (1800, 1500), "E": (1000, -900)}
NAMES = {"A": "Gare d'Été", "B": "Bridge, East", "C": "NA", "D": "Docks", "E": "East"}
LENGTHS, LENGTHS_BACK = [1050, 1600, 820], [830, 1590, 1040]


def degrees(east, north):
    latitude = 48 + north / DEGREE_M
    return latitude, 9 + east / DEGREE_M / math.cos(math.radians(48))


def clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


class Feed:
    """A made-up feed, as rows that a test may change before they are packed."""

    def __init__(self, usual=True, **both):
        self.tables = {name: [] for name in ("trips", "stop_times", "stops")}
        self.tables["agency"] = [{"agency_name": "Harbour Rail"}]
        self.tables["routes"] = [{"route_id": "01", "route_short_name": "M1", "route_type": 1}]
        for key, place in PLACES.items():
            lat, lon = degrees(*place)
            stop = {"stop_id": key, "stop_name": NAMES[key], "stop_lat": lat, "stop_lon": lon}
            self.tables["stops"].append(stop)
        for start in range(6 * 3600, 7 * 3600, 1200) if usual else ():
            self.trip("ABCD", start, **{"running": [95, 130, 80], "lengths": LENGTHS} | both)
            back = {"running": [85, 125, 99], "lengths": LENGTHS_BACK} | both
            self.trip("DCBA", start, direction=1, **back)

    def trip(self, stops, start, running, lengths=None, dwell=25, direction=0, **columns):
        key = f"t{len(self.tables['trips'])}"
        row = {"route_id": "01", "service_id": "wk", "trip_id": key, "direction_id": direction}
        self.tables["trips"].append(row | columns)
        for number, stop in enumerate(stops):
            start += running[number - 1] if number else 0
            call = {"trip_id": key, "stop_id": stop, "stop_sequence": 5 * number}
            call |= {"arrival_time": clock(start), "departure_time": clock(start := start + dwell)}
            if lengths:
                call["shape_dist_traveled"] = sum(lengths[:number])
            self.tables["stop_times"].append(call)
        return key

    def set(self, table, column, value, **where):
        for row in self.tables[table]:
            if all(row.get(name) == wanted for name, wanted in where.items()):
                row[column] = value(row) if callable(value) else value
        return self

    def shape(self, key, *corners):
        points = [degrees(*corner) for corner in corners]
        self.tables.setdefault("shapes", []).extend(
            {"shape_id": key, "shape_pt_lat": lat, "shape_pt_lon": lon, "shape_pt_sequence": 7 * n}
            for n, (lat, lon) in list(enumerate(points))[::-1]
        )
        return self

    def packed(self, folder="", encoding="utf-8", separator=",", ending="\n", case=str):
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as package:
            for name, rows in self.tables.items():
                columns = list(dict.fromkeys(column for row in rows for column in row))
                lines = [
                    map(case, columns),
                    *([f'"{r.get(c, "")}"' for c in columns] for r in rows),
                ]
                text = "".join(separator.join(line) + ending for line in lines)
                package.writestr(folder + case(f"{name}.txt"), text.encode(encoding))
        return file

    def read(self, **answers):
        self.reading = Reading(answers)
        line = gtfs.read(self.packed(), "feed", self.reading)
        self.notices = " ".join(self.reading.notices)
        return line


def lengths(line, reverse=False):
    return [abs(b.post_m - a.post_m) for a, b in pairwise(line.stops(reverse))]


def told_by_stops(line):
    """The line without its one caveat, which is that the directions were guessed."""
    (caveat,) = line.timetable.caveats
    assert "told from the order of its stops" in caveat
    return line.changed(timetable=line.timetable.changed(caveats=()))


@needs_data
@pytest.mark.parametrize(
    ("route", "stops", "out", "back"),
    [
        ("RED", 27, (27_956, 2415, 213), (27_952, 2409, 212)),
        ("GREEN", 9, (8440, 800, 87), (8448, 761, 88)),
        ("BLUE", 23, (26_741, 2529, 232), (26_760, 2508, 230)),
    ],
)
def test_hyderabad_also_after_it_is_saved(route, stops, out, back):
    reading = Reading({"route": route, "service": "WK"})
    line = gtfs.read(DATA / "gtfs/hyderabad-metro.zip", "feed", reading)
    assert native.from_document(parse_json(native.to_text(line))) == line
    assert (len(line.stations), len(reading.notices)) == (stops, 1)
    assert (line.timetable.mark, line.timetable.caveats) == ("published", ())
    for reverse, expected in enumerate((out, back)):
        timings = line.timetable.timings(reverse)
        assert set(timings.precision) == {"exact"}
        assert (
            sum(lengths(line, reverse)),
            sum(timings.running_s),
            timings.trips_a_day,
        ) == expected


def test_each_direction_has_its_commonest_full_trip_and_counts_every_trip():
    feed = Feed()
    feed.trip("ABCD", 5 * 3600, [120, 160, 100], LENGTHS)
    feed.trip("BCD", 8 * 3600, [100, 70], LENGTHS[1:])
    line = feed.read()
    assert (line.name, [s.name for s in line.stations]) == (
        "Harbour Rail M1",
        [*NAMES.values()][:4],
    )
    assert (lengths(line), lengths(line, True)) == (LENGTHS, LENGTHS_BACK)
    out, back = line.timetable.forward, line.timetable.reverse
    assert (out.running_s, out.dwell_s, out.trips_a_day) == ((95, 130, 80), (25, 25), 5)
    assert (back.running_s, back.trips_a_day) == ((85, 125, 99), 3)
    assert (line.timetable.mark, line.provenance["gradients"].mark) == ("published", "assumed")


@pytest.mark.parametrize(
    "form",
    [
        {"folder": "export/gtfs/"},
        {"encoding": "utf-8-sig", "ending": "\r\n"},
        {"encoding": "utf-16", "separator": "\t"},
        {"encoding": "cp1252", "separator": ";"},
        {"case": str.upper, "ending": "\r"},
        {"separator": ", ", "ending": "\n\n"},
    ],
    ids=str,
)
def test_the_way_a_feed_is_saved_or_sorted_changes_nothing(form):
    feed = Feed()
    random.Random(1).shuffle(feed.tables["stop_times"])
    assert gtfs.is_feed(file := feed.packed(**form))
    assert gtfs.read(file, "feed", Reading()) == Feed().read()


@pytest.mark.parametrize("metres", [1000, 1609.344, 0.3048])
def test_the_unit_of_distance_is_told_from_the_map(metres):
    feed = Feed().set(
        "stop_times", "shape_dist_traveled", lambda r: r["shape_dist_traveled"] / metres
    )
    assert lengths(feed.read()) == approx(LENGTHS)


def test_distances_in_no_unit_are_asked_about_or_replaced_by_the_shape():
    feed = Feed(lengths=[30, 45, 25])
    with pytest.raises(AmbiguousError, match="distance_unit=km"):
        feed.read()
    assert feed.read(distance_unit="km").length_m == 100_000
    feed.set("trips", "shape_id", "s").shape("s", *list(PLACES.values())[:4])
    assert lengths(feed.read()) == approx([1000, 1500, 800], abs=1)


def test_lengths_follow_a_shape_that_starts_early_and_serves_both_directions():
    corners = [
        (-300, 5),
        (1000, 5),
        (1400, 5),
        (1400, 1000),
        (1000, 1000),
        (1000, 1505),
        (2000, 1505),
    ]
    line = Feed(lengths=None, shape_id="s").shape("s", *corners).read()
    assert lengths(line) == lengths(line, True)[::-1] == approx([1000, 2295, 805], abs=1)
    assert line.stations[0].mark == "inferred"


def test_a_ring_ends_where_its_shape_ends():
    feed = Feed(usual=False).shape("s", (0, 0), (1000, 0), (1000, 1500), (0, 1500), (0, 0))
    feed.trip("ABCA", 0, [90, 120, 200], shape_id="s")
    assert lengths(feed.read()) == approx([1000, 1500, 2500], abs=1)
    assert "the feed has no trips that way" in feed.notices


def test_without_distances_or_shapes_lengths_are_straight_with_a_notice():
    feed = Feed(lengths=None)
    assert lengths(feed.read()) == approx([1000, 1500, 800], abs=1)
    assert feed.notices.count("straight lines") == 1


def test_stations_lie_where_their_stops_do_unless_that_is_not_known():
    feed = (
        Feed().set("stops", "stop_lat", "", stop_id="D").set("stops", "stop_lon", "", stop_id="D")
    )
    places = [(station.latitude, station.longitude) for station in feed.read().stations]
    assert places == [*(approx(degrees(*PLACES[key]), abs=1e-7) for key in "ABC"), (None, None)]


def test_platforms_go_by_their_station_and_directions_by_their_stops():
    feed = Feed().set("trips", "direction_id", "")
    feed.tables["stops"] += [{"stop_id": "D2", "stop_name": "Platform 2", "parent_station": "D"}]
    feed.set("stop_times", "stop_id", "D2", stop_id="D", trip_id="t0")
    assert told_by_stops(feed.read()) == Feed().read()
    assert "Direction 0 starts at Gare d'Été" in feed.notices


def test_stops_across_the_street_are_one_station():
    feed = Feed().set("trips", "direction_id", "")
    for row in list(feed.tables["stops"]):
        twin = {"stop_id": row["stop_id"] + "2", "stop_name": row["stop_name"] + " westbound"}
        feed.tables["stops"].append(row | twin | {"stop_lat": row["stop_lat"] + 3e-4})
    for trip in ("t1", "t3", "t5"):
        feed.set("stop_times", "stop_id", lambda row: row["stop_id"] + "2", trip_id=trip)
    assert told_by_stops(feed.read()) == Feed().read()


def test_a_way_back_with_other_stops_is_named_and_can_be_read_for_itself():
    feed = Feed(usual=False)
    feed.trip("ABCD", 0, [95, 130, 80], LENGTHS)
    feed.trip("DCA", 0, [85, 190], [830, 2000], direction=1)
    line = feed.read()
    assert (lengths(line), line.timetable.reverse) == (LENGTHS, None)
    assert "Direction 1 calls at other stops" in line.timetable.note
    assert "direction=1" in feed.notices
    back = feed.read(direction="1")
    assert (lengths(back, True), back.timetable.timings(True).running_s) == ([830, 2000], (85, 190))


def test_a_branch_can_be_chosen():
    feed = Feed()
    feed.trip("ABE", 0, [95, 77], [1050, 910])
    assert lengths(feed.read()) == LENGTHS
    assert "pattern=2 (Gare d'Été to East, 3 stops, 1 a day)" in feed.notices
    assert lengths(feed.read(pattern="2")) == [1050, 910]


def test_frequencies_count_trips_weigh_patterns_and_give_the_headways():
    feed = Feed(usual=False)
    slow, fast = (feed.trip("ABC", 0, running) for running in ([110, 150], [95, 130]))
    windows = [(slow, "5:30:00", "6:30:00", 900), (fast, "6:30:00", "24:30:00", 300)]
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    feed.tables["frequencies"] = [dict(zip(columns, row, strict=True)) for row in windows]
    timetable = feed.read().timetable
    assert (timetable.forward.running_s, timetable.forward.trips_a_day) == ((95, 130), 4 + 216)
    bands = [tuple(dict(band).values()) for band in timetable.headways]
    assert bands == [(19_800, 23_400, 900), (23_400, 88_200, 300)]


def test_listed_trips_give_bands_of_headways_past_midnight():
    feed = Feed(usual=False)
    for start in [*range(20 * 3600, 23 * 3600, 600), *range(23 * 3600, 25 * 3600 + 1, 1200)]:
        feed.trip("ABC", start - 25, [700, 900])
    timetable = feed.read().timetable
    bands = [tuple(dict(band).values()) for band in timetable.headways]
    assert bands == [(72_000, 82_800, 600), (82_800, 90_000, 1200)]
    assert timetable.forward.running_s == (700, 900)


def test_a_stop_without_times_is_timed_by_distance_and_a_passing_point_is_no_stop():
    feed = Feed(dwell=0)
    for column in ("arrival_time", "departure_time"):
        feed.set("stop_times", column, "", stop_id="B")
    assert feed.read(dwell="0").timetable.forward.running_s == approx((89.151, 135.849, 80))
    for column in ("pickup_type", "drop_off_type"):
        feed.set("stop_times", column, 1, stop_id="B")
    assert feed.read(dwell="0").timetable.forward.running_s == (225, 80)
    assert "Trains pass Bridge, East" in feed.notices


def test_two_rows_at_one_stop_are_one_call():
    feed = Feed(usual=False)
    feed.trip("ABBC", 0, [95, 40, 130], dwell=0)
    timings = feed.read().timetable.forward
    assert (timings.running_s, timings.dwell_s) == ((95, 130), (40,))


@pytest.mark.parametrize(("name", "page"), [("Şişli", "cp1254"), ("西直门", "gbk")])
def test_a_code_page_is_judged_as_in_other_files(name, page):
    file = Feed().set("stops", "stop_name", name, stop_id="A").packed(encoding=page)
    assert gtfs.read(file, "feed", Reading()).stations[0].name == name


def test_route_and_service_are_asked_where_there_are_several():
    feed = Feed()
    feed.tables["routes"] += [{"route_id": key, "route_type": kind} for key, kind in ("10", "b3")]
    feed.trip("ABC", 0, [100, 140], service_id="su")
    with pytest.raises(AmbiguousError) as caught:
        feed.read()
    assert list(caught.value.question.options) == ["01", "1"]
    with pytest.raises(AmbiguousError, match=r"no service 'WK'.*service=wk.*service=su"):
        feed.read(route="01", service="WK")
    assert feed.read(route="01", service="su").timetable.forward.running_s == (100, 140)
    with pytest.raises(InputError, match="route b has no trips"):
        feed.read(route="b")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("stop_times", "arrival_time", "6h02"), "stop_times.txt: row 3, arrival_time: '6h02'"),
        (("stop_times", "arrival_time", "5:00:00"), "trip t0: its times run backwards at Bridge"),
        (("stop_times", "stop_id", "Z"), "row 3, stop_id: 'Z' is not in stops.txt"),
        (("stop_times", "stop_sequence", 0), "row 3, stop_sequence: '0' is given twice"),
        (("stop_times", "shape_dist_traveled", "1,050"), "'1,050' should be a number"),
        (("stops", "stop_lat", "north"), "stops.txt: row 3, stop_lat: 'north' should be a number"),
    ],
)
def test_a_bad_cell_is_named(change, message):
    feed = Feed(usual=False)
    feed.trip("ABC", 6 * 3600, [95, 130])
    with pytest.raises(InputError, match=message):
        feed.set(*change, stop_id="B").read()


def test_a_missing_table_or_column_is_named():
    feed = Feed()
    feed.tables["trips"] = [{"trip_id": "t0", "route_id": "01"}]
    with pytest.raises(InputError, match=r"trips\.txt: has no column service_id"):
        feed.read()
    del feed.tables["stops"]
    with pytest.raises(InputError, match=r"looks like a GTFS feed, but has no stops\.txt"):
        feed.read()


def test_chunks_join_up_and_report_progress(monkeypatch):
    feed, heard = Feed(), []
    feed.tables["stop_times"][5:5] = [{"trip_id": "a bus " * 40}] * 6000
    monkeypatch.setattr(feed_tables, "_CHUNK_ROWS", 1000)
    line = gtfs.read(feed.packed(), "feed", Reading(), lambda *step: heard.append(step))
    assert line == Feed().read()
    assert heard == sorted(heard)
    assert heard[0][0] < 0.5
    assert heard[-1] == (1, "Reading stop_times.txt")


@pytest.mark.parametrize(
    "limit", ["LARGEST_FEED_BYTES", "LARGEST_UNPACKED_BYTES", "MOST_KEPT_ROWS"]
)
def test_a_feed_past_a_limit_is_refused(limit, monkeypatch):
    monkeypatch.setattr(gtfs if limit == "LARGEST_FEED_BYTES" else feed_tables, limit, 10)
    with pytest.raises(InputError, match="the limit of"):
        Feed().read()
