"""A map and terrain laid on a line, against a railway whose track is known by hand."""

import json

import numpy as np
import pytest

from engine import InputError, Line, library
from engine.formats import files, network
from engine.formats.caveats import STRAIGHT
from engine.formats.files import File
from engine.formats.reading import AmbiguousError, Reading
from tests.bay_map import DETOUR, DIRECT, FAR, length_m, place, railmap, tile
from tests.networks import feed

FEED, MAP, TILE = File("bay.zip", feed()), File("bay.json", railmap()), File("N48E009.hgt", tile())
TO_MARKET = length_m(*DIRECT[:3])


def read(*given, base=None, **answers):
    reading = Reading(answers)
    return files.read_all(given, reading, base=base), reading


def own_line(*stations, **fields):
    """Each station is a name, a post, and metres north and east."""
    stations = stations or (("A", 0, 0, 0), ("B", 950, 950, 0), ("C", 2400, 2400, 0))
    rows = [
        {"name": name, "post_m": post}
        | dict(zip(("latitude", "longitude"), place(*at), strict=True))
        for name, post, *at in stations
    ]
    return Line(name="Mine", stations=rows, **fields)


def limit_at(line, post, way="forward"):
    rows = (row for row in line.speed_limits if row.way in ("both", way))
    return min(row.limit_kmh for row in rows if row.span[0] < post < row.span[1])


def posts(line):
    return [station.post_m for station in line.stations]


def test_a_feed_keeps_its_times_and_takes_the_track_in_any_order_of_files():
    alone, _ = read(FEED, route="A", service="week")
    line, reading = read(TILE, MAP, FEED, route="A", service="week")
    assert line == read(FEED, MAP, TILE, route="A", service="week")[0]
    assert (line.timetable, line.service) == (alone.timetable, alone.service)
    assert posts(line) == pytest.approx([0, TO_MARKET, TO_MARKET + 1450], rel=0.003)
    assert [limit_at(line, 1500, way) for way in ("forward", "reverse")] == [60, 50]
    assert line.bridges[0].span == pytest.approx((TO_MARKET + 1000, line.length_m), rel=0.003)
    assert line.voltage_v == 750 and line.map_credit and all(line.has_limits())
    rise = sum(row.gradient_permille * (row.end_m - row.start_m) for row in line.gradients) / 1000
    assert rise == pytest.approx(1950 * 0.0108, abs=3)
    assert "GTFS has no" not in str([reading.notices, line.provenance])


def test_a_map_with_a_bridge_takes_off_the_terrain_that_was_laid_before_it():
    hilly, _ = read(FEED, TILE, route="A")
    line, reading = read(MAP, base=hilly)
    assert hilly.gradients and not line.gradients
    assert "need the tiles again" in str(reading.notices)
    assert read(MAP, TILE, base=hilly)[0].gradients == read(FEED, MAP, TILE, route="A")[0].gradients


def test_tables_come_last_and_win():
    table = File("limits.csv", b"From (m),To (m),Speed limit (km/h)\n100,300,25\n")
    line, _ = read(table, MAP, FEED, route="A", service="week")
    assert [limit_at(line, post) for post in (200, 1500)] == [25, 60] and line.path


def test_a_map_is_known_whatever_the_order_of_its_keys():
    resaved = File("bay.json", json.dumps(json.loads(railmap()), sort_keys=True).encode())
    assert read(resaved, route="1")[0] == read(MAP, route="1")[0]


def test_a_map_alone_asks_for_its_route():
    both = File("bay.json", railmap({1: ("A", DIRECT), 3: ("D", DETOUR)}))
    with pytest.raises(AmbiguousError, match="route=3"):
        read(both)
    assert read(both, route="3")[0].length_m == pytest.approx(length_m(*DETOUR), rel=0.003)


def test_a_line_that_runs_the_other_way_on_falling_posts_keeps_its_own_rows():
    own = own_line(
        ("C", 9000, 2400, 0),
        ("B", 7600, 950, 0),
        ("A", 6600, 0, 0),
        speed_limits=[
            {"start_m": 7600, "end_m": 7100, "limit_kmh": 90, "way": "forward"},
            {"start_m": 9000, "end_m": 7600, "limit_kmh": 35, "unconfirmed": True},
        ],
        gradients=[{"start_m": 6600, "end_m": 7600, "gradient_permille": 7}],
    )
    line, _ = read(MAP, base=own)
    assert posts(line) == pytest.approx([9000, 7550, 7550 - TO_MARKET], abs=6)
    assert [limit_at(line, 8000, way) for way in ("forward", "reverse")] == [50, 60]
    assert [limit_at(line, 7400, way) for way in ("forward", "reverse")] == [90, 80]
    (gradient,) = line.gradients
    assert (gradient.gradient_permille, gradient.span) == (7, tuple(posts(line)[:0:-1]))
    assert line.path[0] == pytest.approx((9000, *place(2400, 0)))


def test_part_of_a_route_with_a_signal_is_cut_to_the_line():
    own = own_line(("B", 0, 950, 15), ("Signal", 600, 1550, -10), ("C", 1450, 2400, 0))
    line, _ = read(MAP, base=own)
    assert posts(line) == pytest.approx([0, 600, 1450], abs=5)
    assert np.ptp([row.span for row in line.speed_limits]) == pytest.approx(1450, abs=5)
    assert [line.path[0][0], line.path[-1][0]] == [0, line.length_m]


def test_straight_lengths_lose_their_caveat():
    times = {"forward": {"running_s": [90, 120]}, "caveats": [f"{STRAIGHT}, and too short."]}
    line, _ = read(File("bay.json", railmap({1: ("A", FAR)})), base=own_line(timetable=times))
    assert line.length_m == pytest.approx(length_m(*FAR), rel=0.003)
    assert not line.timetable.caveats


def test_routes_that_fit_differently_are_shown_and_the_one_of_its_name_is_taken():
    both = File("bay.json", railmap({1: ("A", DETOUR), 3: ("D", DIRECT)}))
    with pytest.raises(AmbiguousError, match=r"Several tracks fit.*2,51\d m, .*map_route=1"):
        read(both, base=own_line())
    assert read(both, base=own_line(), map_route="none")[0] == own_line()
    for base, answers in ((own_line(), {"map_route": "1"}), (own_line().changed(name="Bay A"), {})):
        line, _ = read(both, base=base, **answers)
        assert line.length_m == pytest.approx(length_m(*DETOUR), rel=0.003)


def test_without_a_route_it_goes_along_the_tracks_and_says_so():
    line, reading = read(File("bay.json", railmap({}, [DETOUR, DIRECT])), base=own_line())
    assert line.length_m == pytest.approx(length_m(*DIRECT), rel=0.003)
    assert any("shortest way" in notice for notice in reading.notices)


@pytest.mark.parametrize(
    ("given", "base", "message"),
    [
        ([File("far.json", railmap({1: ("A", FAR)}))], own_line(), r"A – B is 1,53\d m .* 950 m"),
        ([MAP], own_line(("B", 0, 950, 0), ("Off", 1450, 2400, 160)), "Off is 160 m from"),
        ([MAP], own_line(("B", 0, 950, 0), ("Away", 1900, 2400, 1200)), "not describe Mine.*Away"),
        ([MAP], library.load_line("milan"), "has no coordinates"),
        ([TILE], library.load_line("milan"), "has no coordinates"),
        ([TILE], None, "Terrain gives only gradients"),
        ([MAP, MAP], own_line(), "bay.json: is a second map"),
    ],
)
def test_what_does_not_fit_is_never_laid_silently(given, base, message):
    with pytest.raises(InputError, match=message):
        read(*given, base=base)


def test_a_workbook_or_a_table_with_coordinates_is_the_line():
    rows = "".join(f"{s.name},{s.post_m},{s.latitude},{s.longitude}\n" for s in own_line().stations)
    table = File("stops.csv", f"Station,Post (m),Latitude,Longitude\n{rows}".encode())
    for file in (table, File("mine.xlsx", files.export(own_line(), "xlsx")[0])):
        line, _ = read(MAP, file)
        assert line.segment_names() == ["A – B", "B – C"] and all(line.has_limits())


def test_a_map_may_be_larger_than_a_table(tmp_path):
    (path := tmp_path / "0").write_bytes(railmap()[:-1] + b" " * 11 * 2**20 + b"}")
    assert read(File("bay.json", path), base=own_line())[0].map_credit


def test_a_network_takes_the_map_where_it_fits_and_tells_the_rest():
    routes = {
        "A": (1, ["Harbour", "Market"], [1000], [93]),
        "B": (1, ["Market", "Airport"], [1500], [121]),
    }
    geodata = files.read_geodata([File("m.json", railmap({1: ("A", DIRECT[:3])}))], Reading(), None)
    found = network.read_routes(File("bay.zip", feed(routes)), Reading())
    a, b = (network.laid_on(route, geodata, Reading()) for route in found)
    assert a.line.map_credit and b.line == found[1].line
    assert "The map was not laid" in b.notices[-1] and "Airport" in b.notices[-1]
