import numpy as np
import pytest

from engine.errors import InputError
from engine.formats import maps
from engine.formats.maps.tags import limit_kmh
from engine.formats.reading import AmbiguousError, Reading
from engine.library import load_train
from engine.model.line import Station
from engine.physics.course import courses
from tests.drawn_maps import Drawn, degrees
from tests.support import DATA

KRAKOW = DATA / "maps" / "krakow-trams.json"


def read(drawn):
    reading = Reading({"route": "1"})
    line = maps.line_of(maps.read_map("map.json", drawn.json(), reading), reading)
    return line, " ".join(reading.notices)


def posts(line, reverse=False):
    return [round(station.post_m) for station in line.stops(reverse)]


def spans(rows):
    return [(round(row.start_m), round(row.end_m)) for row in rows]


def limits(line):
    return [(*spans([row])[0], row.limit_kmh, row.way) for row in line.speed_limits]


def arc(radius, step):
    """500 m east, a quarter turn to the left, and 500 m north."""
    turns = np.linspace(0, np.pi / 2, round(radius * np.pi / 2 / step) + 1)
    curve = [(500 + radius * np.sin(turn), radius - radius * np.cos(turn)) for turn in turns]
    return [0, *curve, (500 + radius, 500 + radius)]


@pytest.mark.parametrize(
    ("text", "kmh"),
    [("50", 50), ("25 mph", 40.23), ("50;30", 30), ("60 km/h", 60), ("10 knots", 18.52)]
    + [(text, None) for text in ("none", "signals", "PL:urban", "0", "-5", "50 m/s", "")],
)
def test_a_limit_is_read_with_its_unit(text, kmh):
    assert limit_kmh(text) == kmh


def test_tags_follow_each_ways_own_direction_whatever_the_order_of_the_ways():
    drawn, supply = Drawn(), {"voltage": "750", "frequency": "0"}
    turned = drawn.way(900, 400, maxspeed_forward="20", maxspeed_backward="30", bridge="yes")
    drawn.route([turned, drawn.way(-50, 400, maxspeed="50", tunnel="yes", **supply)], A=0, B=900)
    line, said = read(drawn)
    assert limits(line) == [
        (0, 400, 50, "both"),
        (400, 900, 30, "forward"),
        (400, 900, 20, "reverse"),
    ]
    assert (spans(line.tunnels), spans(line.bridges), line.mended) == ([(0, 400)], [(400, 900)], ())
    assert (line.voltage_v, line.frequency_hz, line.has_limits()) == (750, 0, [True])
    assert line.map_credit and "mirrors" in said


def test_untagged_track_is_not_given():
    drawn = Drawn()
    drawn.route([drawn.way(0, 250, maxspeed="30"), drawn.way(250, 1000)], A=0, B=500, C=1000)
    line, said = read(drawn)
    assert line.has_limits() == line.has_limits(reverse=True) == [False, False]
    assert "25% of the line" in said and "25%" in line.provenance["speed_limits"].note


@pytest.mark.parametrize(
    ("kind", "radius", "step", "sideways"),
    [
        ("tram", 25, 3, 0.65),
        ("tram", 150, 15, 0.65),
        ("rail", 300, 10, 1.3),
        ("rail", 1500, 100, 1.3),
    ],
)
def test_a_curve_gives_its_radius_and_a_marked_limit(kind, radius, step, sideways):
    drawn, points = Drawn(), arc(radius, step)
    drawn.route([drawn.way(*points, railway=kind)], A=0, B=points[-1])
    line, _ = read(drawn)
    assert min(row.start_radius_m for row in line.curves) == pytest.approx(radius, rel=0.25)
    turn = sum((row.end_m - row.start_m) / row.start_radius_m for row in line.curves)
    assert turn == pytest.approx(np.pi / 2, rel=0.03)
    least = min(row.limit_kmh for row in line.speed_limits)
    assert least == pytest.approx(3.6 * (sideways * radius) ** 0.5, rel=0.1, abs=5)
    assert {(row.mark, row.unconfirmed) for row in line.speed_limits} == {("inferred", True)}


def test_a_tagged_limit_wins_over_the_curve():
    drawn, points = Drawn(), arc(25, 3)
    drawn.route([drawn.way(*points, maxspeed="50")], A=0, B=points[-1])
    assert [row.limit_kmh for row in read(drawn)[0].speed_limits] == [50]


@pytest.mark.parametrize(("kind", "least_m"), [("tram", 200), ("rail", 2000)])
def test_noise_invents_no_tight_curve(kind, least_m):
    drawn, noise = Drawn(), np.random.default_rng(1).normal(0, 1, 300)
    points = [(10 * n, north) for n, north in enumerate(noise)]
    drawn.route([drawn.way(*points, railway=kind)], A=points[0], B=points[-1])
    assert all(abs(row.start_radius_m) > least_m for row in read(drawn)[0].curves)


def test_a_missing_way_a_gap_a_spike_and_a_stop_beside_the_track_are_mended():
    drawn = Drawn()
    drawn.way(300, 500)
    ways = [drawn.way(0, 100, 97, 300), drawn.way(500, 800), drawn.way(820, 1000)]
    drawn.route(ways, A=0, B=(600, 30), C=1000)
    line, said = read(drawn)
    assert (posts(line), spans(line.mended)) == ([0, 600, 1000], [(300, 500), (800, 820)])
    assert "200 m between A and B; 20 m between B and C" in said and "B, by 30 m" in said


def test_a_route_keeps_to_its_own_ways_though_another_is_shorter():
    drawn = Drawn()
    drawn.way(100, 900)
    drawn.route([drawn.way(0, 100, (500, 300), 900, 1000)], A=0, B=1000)
    assert posts(read(drawn)[0]) == [0, 1200]


@pytest.mark.parametrize("link", ["none", "one-way", "switch"])
def test_what_cannot_be_mended_is_refused_with_the_place(link):
    drawn, end = Drawn(), (100, 200) if link == "switch" else 1000
    ways = [drawn.way(0, 400), drawn.way(700, end)]
    if link != "none":
        drawn.way(*((700, 400) if link == "one-way" else (400, 700, 900)), oneway="yes")
    drawn.route(ways, A=0, B=end)
    with pytest.raises(InputError, match=r"route 1 .* no track leads from A \(0.00000, .* to B"):
        read(drawn)


def test_a_stop_far_from_any_track_is_refused():
    drawn = Drawn()
    drawn.route([drawn.way(0, 1000)], A=0, B=(500, 400), C=1000)
    with pytest.raises(InputError, match="no track within 200 m of B"):
        read(drawn)


@pytest.mark.parametrize("role", ["stop", "platform", None])
def test_stops_out_of_order_or_not_listed_follow_the_track(role):
    drawn = Drawn()
    drawn.route([drawn.way(0, 400, 900, 1500)], role, A=0, C=900, B=400, D=1500)
    assert posts(read(drawn)[0]) == [0, 400, 900, 1500]


def test_a_train_reverses_at_a_stop_without_a_curve():
    drawn = Drawn()
    drawn.route(
        [drawn.way(0, 1000, 1500), drawn.way(1000, (-200, 500))], A=0, B=1500, C=(-200, 500)
    )
    line, said = read(drawn)
    assert posts(line) == [0, 1500, 3300] and "reverses at B" in said
    assert all(abs(row.start_radius_m) > 500 for row in line.curves)


def double_track():
    """The way back is 200 m longer between C and B, and slower there."""
    drawn = Drawn()
    out = [drawn.way(0, 3000, maxspeed="50", oneway="yes")]
    back = [
        drawn.way((3000, 4), (1900, 4), maxspeed="50", oneway="yes"),
        drawn.way((1900, 4), (1500, 304), (1100, 4), maxspeed="20", oneway="yes"),
        drawn.way((1100, 4), (0, 4), maxspeed="50", oneway="yes"),
    ]
    return drawn, out, back


def assert_has_the_way_back(line):
    assert (-np.diff(posts(line, reverse=True))).tolist() == [1000, 1200, 1000]
    start = posts(line, reverse=True)[1]
    assert (start - 1100, start - 100, 20, "reverse") in limits(line)
    assert all(line.has_limits(reverse=True))


def test_the_way_back_has_its_own_lengths_and_limits_though_its_stops_differ():
    drawn, out, back = double_track()
    drawn.route(out, A=0, B=1000, C=2000, D=3000)
    drawn.route(back, C=(2000, 4), X=(1500, 304), B=(1000, 4), A=(0, 4))
    line, said = read(drawn)
    assert_has_the_way_back(line)
    assert "does not call at D" in said and "way back calls at X" in said
    railmap = maps.read_map("map.json", drawn.json(), Reading())
    assert [route.back for route in railmap.routes] == ["2", "1"]
    with pytest.raises(AmbiguousError, match="Which route"):
        maps.line_of(railmap, Reading())
    assert maps.line_of(railmap, Reading({"route": "7"})) == line


def test_given_stations_are_joined_both_ways_without_a_route():
    places = [degrees((1000 * n, -10)) for n in range(4)]
    stations = [Station(name="S", post_m=0, latitude=a, longitude=b) for a, b in places]
    railmap = maps.read_map("map.json", double_track()[0].json(), Reading())
    line = maps.line_through(railmap, stations, Reading())
    assert posts(line) == [0, 1000, 2000, 3000]
    assert_has_the_way_back(line)


@pytest.mark.skipif(not KRAKOW.exists(), reason="needs the shared map")
def test_krakows_trams_have_their_measured_lengths_and_times():
    railmap, tram = maps.read_map(KRAKOW.name, KRAKOW, Reading()), load_train("tram")
    assert len(railmap.routes) == 54 and all(route.back for route in railmap.routes)
    for route, reverse, stops, length_m, time_s in (
        ("223307", False, 32, 16_234, 2070),
        ("223307", True, 32, 16_505, 2129),
        ("176853", False, 13, 4887, 834),
        ("172969", False, 24, 12_282, None),
    ):
        line = maps.route_line(railmap, route, Reading())
        assert len(line.stations) == stops
        assert np.ptp(posts(line, reverse)) == pytest.approx(length_m, rel=0.01)
        if time_s:
            flat_out = sum(each.flat_out_time for each in courses(line, tram, reverse=reverse))
            assert flat_out == pytest.approx(time_s, rel=0.03)
