"""The rows of a feed's year, each over its own stretch, and all of a feed's routes at once."""

import random
from collections import Counter
from itertools import pairwise

import pytest
from pytest import approx

from engine import InputError
from engine.formats import gtfs
from engine.formats.gtfs import feed as feed_tables
from engine.formats.gtfs import network, year
from engine.formats.reading import Reading
from engine.model.service import BranchSegment, Trips
from tests.engine.formats.test_gtfs import LENGTHS, LENGTHS_BACK, Feed, lengths
from tests.engine.formats.test_gtfs_dates import Dated
from tests.support import DATA, needs_data

USUAL = Trips(trips_a_day=3)


def train_km(line):
    rows = line.service.rows()
    return sum(count * line.trip_m(row, way) for count, row in rows for way in row.ways) / 1000


def rows(feed, **answers):
    (day,) = feed.read(**answers).service.days
    return set(day.trips)


def once(way, **values):
    return Trips(trips_a_day=1, way=way, **values)


def branch(*segments):
    return [BranchSegment(length_m=metres, running_s=time) for metres, time in segments]


def routes(feed, progress=None, **answers):
    return {r.route: r for r in gtfs.routes(feed.packed(), "feed", Reading(answers), progress)}


def test_short_turns_expresses_and_branches_each_have_their_row():
    feed = Feed()
    feed.trip("ABC", 0, [95, 130], LENGTHS)
    feed.trip("CBA", 0, [125, 99], LENGTHS_BACK[1:], direction=1)
    feed.trip("DCA", 0, [85, 170], [830, 2630], direction=1)
    feed.trip("ABE", 0, [95, 77], [1050, 910])
    feed.trip("EB", 0, [79], [910], direction=1)
    assert rows(feed) == {
        USUAL,
        once("both", calls=(1, 2, 3)),
        once("reverse", calls=(1, 3, 4), express_s=[170]),
        once("forward", calls=(1, 2), branch=branch((910, 77))),
        once("reverse", calls=(), branch=branch((910, 79))),
    }


def test_a_diversion_leaves_only_its_longest_stretch_on_the_line():
    feed = Feed()
    feed.trip("AECD", 0, [100, 200, 80], [1400, 2500, 820])
    feed.trip("ACD", 0, [150, 80], [1900, 820])
    assert rows(feed, pattern="1") == {
        USUAL,
        once("forward", calls=(3, 4), branch=branch((1400, 100), (2500, 200))),
        once("forward", calls=(3, 4), branch=branch((1900, 150))),
    }
    assert "21% of the train-km are on branches" in feed.notices


def test_an_express_loses_the_dwell_that_the_feed_hides():
    feed = Feed(dwell=0)
    feed.trip("ACD", 0, [190, 80], [2650, 820], dwell=0)
    assert once("forward", calls=(1, 3, 4), express_s=[160]) in rows(feed, dwell="30")


def test_a_loop_counts_the_way_that_it_is_run():
    feed = Feed(usual=False)
    for start in range(0, 6000, 600):
        feed.trip("ABCA", start, [90, 120, 200], [1050, 1600, 1900])
    feed.trip("CA", 0, [200], [1900])
    assert rows(feed) == {Trips(trips_a_day=10, way="forward"), once("forward", calls=(3, 4))}
    feed.trip("ACBA", 0, [200, 120, 90], [1900, 1600, 1050], direction=1)
    assert once("reverse") in rows(feed)


@pytest.mark.parametrize("answers", [{}, {"direction": "1"}])
def test_a_way_back_with_other_stops_has_its_own_length(answers):
    feed = Feed(usual=False)
    feed.trip("ABCD", 0, [95, 130, 80], LENGTHS)
    feed.trip("DCEA", 0, [85, 190, 120], [820, 2500, 1400], direction=1)
    assert train_km(feed.read(**answers)) == approx(365 * (3.47 + 4.72))


@pytest.mark.parametrize("most_rows", [400, 3])
def test_random_patterns_keep_their_train_km_whichever_service_is_shown(most_rows, monkeypatch):
    monkeypatch.setattr(year, "MOST_ROWS_A_DAY", most_rows)
    rng, feed, metres = random.Random(1), Dated().runs("a", "1111100").runs("b", "0000011"), 0
    posts = {"A": 0, "B": 1050, "C": 2650, "D": 3470, "E": 6000}
    for number in range(60):
        service, is_back = rng.choice("ab"), rng.random() < 0.5
        among = "ABCDE" if service == "a" else "BCD"
        stops = sorted(rng.sample(among, rng.randint(2, len(among))), reverse=is_back)
        legs = [abs(posts[a] - posts[b]) for a, b in pairwise(stops)]
        running = [41 + leg // 20 for leg in legs]
        feed.trip(stops, 700 * number, running, legs, direction=int(is_back), service_id=service)
        metres += sum(legs) * {"a": 261, "b": 104}[service]
    for service in "ab":
        line = feed.read(service=service, distance_unit="m")
        assert train_km(line) == approx(metres / 1000, rel=1e-5)
        assert max(len(day.trips) for day in line.service.days) <= most_rows


def rush_hours(peak_headway, peak_running, dwell=25):
    feed = Feed(usual=False)
    for hour in range(6, 20):
        is_peak = hour in (8, 17)
        for start in range(3600 * hour, 3600 * hour + 3000, peak_headway if is_peak else 1000):
            feed.trip("ABCD", start, peak_running if is_peak else [100, 140, 80], LENGTHS, dwell)
    return {(row.period, row.trips_a_day, row.running_pct) for row in rows(feed)}


def test_a_peak_has_more_trips_or_slower_ones():
    slower = [105, 147, 84]
    assert rush_hours(1000, [100, 140, 80]) == {("", 42, 0)}
    assert rush_hours(300, slower) == {("Peak", 20, 5), ("Off-peak", 36, 0)}
    assert rush_hours(1000, slower) == {("Peak", 6, 5), ("Off-peak", 36, 0)}


def test_a_hidden_dwell_a_hold_or_a_second_is_no_other_running_time():
    same = {("Peak", 20, 0), ("Off-peak", 36, 0)}
    assert rush_hours(300, [105, 147, 84], dwell=0) == same
    assert rush_hours(300, [100, 140, 200]) == same
    assert rush_hours(300, [101, 141, 80]) == same


def test_a_year_has_at_most_three_running_times():
    feed = Dated()
    for day, pct in enumerate([0, 0, 4, 5, 10, 11, -0.5]):
        feed.runs(day, "0" * day + "1" + "0" * (6 - day))
        for start in range(0, 600 * (9 - day), 600):
            feed.trip("ABC", start, [round(2 * (100 + pct))] * 2, service_id=day)
    found = [day.trips[0].running_pct for day in feed.read().service.days]
    assert len(set(found)) == 3
    assert found == approx([0, 0, 4, 5, 10, 11, 0], abs=1)


@pytest.mark.parametrize("wrong", [["t0"], ["t1", "t2"]])
def test_a_wrong_direction_is_told_from_the_stops(wrong):
    feed = Feed()
    for key in wrong:
        feed.set("trips", "direction_id", lambda row: 1 - row["direction_id"], trip_id=key)
    line, right = feed.read(), Feed().read()
    assert line.changed(timetable=line.timetable.changed(caveats=())) == right
    assert f"gives {len(wrong)} of the day's trips the wrong direction" in feed.notices


@pytest.mark.parametrize("sign", [{"trip_route_type": 3}, {"trip_headsign": "Rail replacement"}])
def test_a_replacement_bus_is_left_out_but_not_a_train_to_a_bus_station(sign):
    feed = Feed(trip_headsign="Bus Station")
    feed.trip("ABECD", 0, [300] * 4, **sign)
    assert feed.read() == Feed().read()
    assert "Replacement buses were left out: 1 of" in feed.notices


def test_a_direction_without_distances_takes_the_others():
    feed = Feed()
    for key in ("t1", "t3", "t5"):
        feed.set("stop_times", "shape_dist_traveled", "", trip_id=key)
    line = feed.read()
    assert (lengths(line, True), line.timetable.caveats) == (LENGTHS[::-1], ())


def city():
    feed = Dated().week()
    for key, kind in (("twin", 1), ("broken", 0), ("idle", 2), ("empty", 2), ("bus", 3)):
        feed.tables["routes"].append({"route_id": key, "route_type": kind})
    feed.set("routes", "route_short_name", "M1", route_id="twin")
    for key, service in (("twin", "sa"), ("broken", "wk"), ("idle", "never"), ("bus", "wk")):
        trip = feed.trip("ABC", 0, [95, 130], LENGTHS, dwell=0, route_id=key, service_id=service)
        if key in ("broken", "bus"):
            feed.set("stop_times", "arrival_time", "soon", trip_id=trip)
    return feed


def test_all_rail_routes_are_read_as_each_would_be_and_the_rest_say_why_not():
    feed, heard = city(), []
    found = routes(feed, lambda share, _: heard.append(share), dwell="30", service="su")
    assert [r.name.removeprefix("Harbour Rail ") for r in found.values()] == [
        "M1 (01)",
        "M1 (twin)",
        *("broken", "idle", "empty"),
    ]
    for key, answers in (("01", {"service": "su"}), ("twin", {"dwell": "30"})):
        assert found[key].line == feed.read(route=key, **answers).changed(name=found[key].name)
    assert "The answer service=su does not fit this route." in found["twin"].notices
    for key, reason in (("broken", "'soon'"), ("idle", "no date"), ("empty", "has no trips")):
        assert (found[key].line, reason in found[key].reason) == (None, True)
    assert (heard, heard[-1]) == (sorted(heard), 1)


def test_routes_share_one_reading_of_each_table_as_far_as_memory_allows(monkeypatch):
    read, chunks = Counter(), feed_tables.Feed._chunks

    def counted(self, name, *more):
        read[name] += 1
        return chunks(self, name, *more)

    monkeypatch.setattr(feed_tables.Feed, "_chunks", counted)
    whole = routes(city())
    assert set(read.values()) == {1}
    monkeypatch.setattr(feed_tables, "MOST_KEPT_ROWS", 80)
    assert routes(city()) == whole
    monkeypatch.setattr(network, "_MOST_TRIPS_AT_ONCE", 2)
    assert routes(city()) == whole


def test_a_feed_of_buses_has_no_network():
    with pytest.raises(InputError, match="no route runs on rails"):
        routes(Feed().set("routes", "route_type", 3))


@needs_data
def test_hyderabads_year():
    found = {r.route: r.line for r in gtfs.routes(DATA / "gtfs/hyderabad-metro.zip", "", Reading())}
    right = {"RED": 4_111_000, "BLUE": 4_027_000, "GREEN": 537_000}
    assert {key: train_km(line) for key, line in found.items()} == approx(right, rel=0.002)
    trips = {day.name: day.trip_count for day in found["RED"].service.days}
    assert trips == {"Monday to Friday": 425, "Saturday": 397, "Sunday": 323}


@needs_data
@pytest.mark.parametrize(
    ("name", "trips", "km", "notice"),
    [
        ("short-turns", 40, 126, ""),
        ("one-way-loop", 10, 40, ""),
        ("duplicate-trips", 20, 74, "Duplicate trips"),
        ("two-services", 24, 72, ""),
        ("replacement-bus", 20, 74, "Replacement buses"),
    ],
)
def test_the_first_kind_of_day_of_faulty_feeds(name, trips, km, notice):
    line = gtfs.read(DATA / f"faults/{name}/feed.zip", "feed", reading := Reading())
    day = line.service.days[0]
    metres = sum(r.trips_a_day * line.trip_m(r, way) for r in day.trips for way in r.ways)
    assert (day.trip_count, metres / 1000) == (trips, approx(km, rel=0.002))
    assert notice in " ".join(reading.notices)
