from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.ndimage import median_filter

from engine.formats.reading import Reading
from engine.recorded.logbook import Log
from engine.recorded.placing import Placing, readable_traces
from tests.engine.recorded.rides import TRAIN, file_of
from tests.engine.recorded.simulator import drive, recorder, sampled
from tests.support import DATA, line, needs_data

EVEN = line(*[1000] * 6)
INFRABEL = DATA / "recorded/infrabel"


def degrees(posts, radius=4000, off=0):
    """Latitudes and longitudes along a bend, moved by east + north·i metres."""
    place = radius * np.exp(1j * np.asarray(posts) / radius) + off
    north, east = np.degrees(place.imag / 6_371_000), np.degrees(place.real / 6_371_000)
    return 47 + north, 19 + east / np.cos(np.radians(47))


def surveyed(on, only=None, posts=None, **track):
    stations = []
    for index, station in enumerate(on.stations):
        latitude, longitude = degrees(station.post_m, **track)
        if only is None or index in only:
            station = station.changed(latitude=latitude, longitude=longitude)
        stations.append(station if posts is None else station.changed(post_m=posts[index]))
    return on.changed(stations=stations)


def logged(on, calls, halts=(), ahead=0, off=0, **track):
    """A recorder's speeds and a receiver's positions, which is `ahead` of where trains stop."""
    made = drive(on, TRAIN, calls, halts=halts)
    ends = np.array([on.stations[call].post_m for call in calls])
    way = sampled(made)[1]
    travelled = np.append(0, np.cumsum(np.abs(np.diff(ends))))
    posts = np.interp(way * travelled[-1] / way[-1], travelled, ends) + ahead
    noise = np.random.default_rng(0).normal(0, 3, (len(way), 2)) @ [1, 1j]
    latitude, longitude = degrees(posts, off=off + noise, **track)
    log = replace(recorder(made, wear=1), odometer_m=None, latitude=latitude, longitude=longitude)
    return log, posts


def placed(on, log):
    return Placing(on, Log.of("log.csv", file_of(log)), None)


def calls(placing, last=6):
    ends = [(run.reverse, run.origin, run.destination) for run in placing.runs]
    return [(last - a, last - b) if reverse else (a, b) for reverse, a, b in ends]


def assert_placed(on, log, expected):
    placing = placed(on, log)
    assert calls(placing, len(on.stations) - 1) == list(pairwise(expected))
    assert not placing.report(10).doubts
    return placing


@pytest.mark.parametrize("has_speed", [True, False])
@pytest.mark.parametrize("stops", [(1, 2, 3), (5, 4), (4, 3, 2, 3, 5, 6, 5)])
def test_positions_decide_stations_and_direction_where_spacing_cannot(stops, has_speed):
    log = logged(EVEN, stops)[0]
    assert_placed(surveyed(EVEN), log if has_speed else replace(log, speed_m_s=None), stops)


def test_without_coordinates_on_either_side_spacing_decides_as_before():
    log = logged(EVEN, (1, 2, 3))[0]
    bare = replace(log, latitude=None, longitude=None)
    asked = placed(EVEN, bare).report(10).doubts
    assert len(asked) == 1
    assert placed(EVEN, log).report(10).doubts == asked
    assert placed(surveyed(EVEN), bare).report(10).doubts == asked


@pytest.mark.parametrize("share", [0.35, 0.5, 0.94])
def test_a_halt_away_from_a_station_is_a_signal(share):
    on = line(1000, 2000, 1000, 1000, 1000, 1000)
    placing = assert_placed(surveyed(on), logged(on, (1, 2, 3), {1: share})[0], (1, 2, 3))
    assert [len(run.movements) for run in placing.runs] == [2, 1]


@pytest.mark.parametrize("off", [50_000, 900, 2e5j])
@pytest.mark.parametrize("only", [None, (0, 2, 4, 6)])
def test_a_log_from_elsewhere_is_refused_with_the_distance_though_its_spacing_fits(off, only):
    on = line(400, 300, 450, 350, 250, 420) if only else line(1400, 900, 2100, 1150, 700, 1700)
    log = logged(on, range(7), off=off)[0]
    assert len(placed(on, log).runs) == 6
    placing = placed(surveyed(on, only), log)
    assert not placing.runs
    assert not placing.report(10).doubts
    assert "from the nearest station of Test line" in placing.verdict()
    if off == 50_000:
        assert float(placing.verdict().split("about ")[1].split()[0]) == approx(50, abs=3)


def test_the_part_of_a_log_beyond_the_line_is_left_out_with_its_distance():
    short = surveyed(line(1000, 1000, 1000))
    placing = assert_placed(short, logged(EVEN, (6, 5, 4, 3, 2, 1))[0], (3, 2, 1))
    assert "it stops about 2.0 km from the nearest station" in placing.reading.notices[-1]


@pytest.mark.parametrize("only", [(0, 6), (2,), (2, 3), (0, 1)])
def test_a_few_stations_with_coordinates_place_the_rest(only):
    stops = (6, 5, 4, 3, 2, 1, 0)
    assert_placed(surveyed(EVEN, only), logged(EVEN, stops)[0], stops)


def test_a_station_with_wrong_coordinates_is_placed_by_its_neighbours():
    stations = list(surveyed(EVEN).stations)
    stations[3] = stations[3].changed(latitude=19, longitude=47)
    assert_placed(EVEN.changed(stations=stations), logged(EVEN, (1, 2, 3, 4))[0], (1, 2, 3, 4))


@pytest.mark.parametrize("fault", ["empty", "zeros", "frozen", "scattered", "displaced"])
def test_stations_underground_are_placed_by_the_stops_around_them(fault):
    stops = (5, 4, 3, 2, 1)
    log, posts = logged(EVEN, stops)
    below = (posts > 1600) & (posts < 4400) if fault != "displaced" else np.abs(posts - 3000) < 40
    random = np.random.default_rng(1)
    for column in (log.latitude, log.longitude):
        column[below] = {
            "empty": np.nan,
            "zeros": 0,
            "frozen": column[below][0],
            "scattered": column[below] + random.normal(0, 0.004, below.sum()),
            "displaced": column[below] + 0.006,
        }[fault]
    assert_placed(surveyed(EVEN), log, stops)


def test_positions_between_stations_alone_place_a_log():
    log, posts = logged(EVEN, (4, 3, 2, 1))
    log.latitude[np.abs(posts % 1000 - 500) > 300] = np.nan
    assert_placed(surveyed(EVEN), log, (4, 3, 2, 1))


@needs_data
@pytest.mark.parametrize("delay_s", range(0, 350, 25))
def test_the_jumps_of_a_real_receiver_move_no_stop(delay_s):
    data = (INFRABEL / "log_29083_L36-A.csv").read_bytes()
    real = readable_traces(Log.of("real.csv", data), Reading({}))[0][0].samples
    stops = (5, 4, 3, 2, 1)
    log = logged(EVEN, stops)[0]
    rows = (real.time_s - real.time_s[0]).searchsorted((log.time_s + delay_s) % 350)
    for own, column in ((log.latitude, real.latitude), (log.longitude, real.longitude)):
        steps = np.diff(column, prepend=column[0])
        own += np.cumsum(steps - median_filter(steps, 15))[rows]
    assert_placed(surveyed(EVEN), log, stops)


@pytest.mark.parametrize("ahead", [-200, 120, 200])
def test_a_receiver_at_one_end_of_a_long_train(ahead):
    assert_placed(surveyed(EVEN), logged(EVEN, (2, 3, 4), ahead=ahead)[0], (2, 3, 4))


@pytest.mark.parametrize("stops", [(0, 1, 2, 3), (0, 1), (0, 2), (3, 2), (3, 1, 0)])
def test_two_stations_close_together(stops):
    on = line(900, 120, 900)
    assert_placed(surveyed(on), logged(on, stops, ahead=20)[0], stops)


@pytest.mark.parametrize("way", [1, -1])
def test_a_ring_is_followed_past_its_seam(way):
    radius, stops = 6000 / (2 * np.pi), (4, 5, 6, 7, 8)[::way]
    log = logged(line(*[1000] * 8), stops, radius=radius)[0]
    placing = placed(surveyed(EVEN, radius=radius), log)
    assert calls(placing) == [run[::way] for run in [(4, 5), (5, 6), (0, 1), (1, 2)][::way]]
    assert not placing.report(10).doubts


def test_lengths_as_the_crow_flies_are_said_and_only_the_worst_run_is_left_out():
    posts = np.cumsum([0, 970, 940, 950, 800, 930, 960])
    placing = placed(surveyed(EVEN, posts=posts), logged(EVEN, range(7))[0])
    assert calls(placing) == [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6)]
    notes = " ".join(placing.reading.notices)
    assert "Left out the run S4 – S5" in notes
    assert "8% longer than the line says" in notes
