"""TTOBench journeys: reading them, their stops and dwells, and the reference optima."""

import json
import math

import pytest
from pytest import approx

from engine import InputError, Scenario, optimize
from engine.errors import CannotRunError
from engine.formats.documents.journey import read_journey
from engine.formats.reading import Reading
from tests.support import DATA, TTOBENCH, assert_referee_agrees, line, needs_data, train, ttobench

UNITS = {"position": "m", "lower time constraint": "s", "upper time constraint": "s"}
UNITS |= {"lower speed constraint": "km/h", "upper speed constraint": "km/h"}
START = [0, 0, 0, 0, 0]


def journey(*rows, **units):
    return json.dumps({"timing points": {"units": UNITS | units, "values": rows}}).encode()


def run(data, line, reverse=False, **values):
    windows = read_journey(data, line, reverse, Reading())
    values = {"train": train()} | values
    return optimize(Scenario(line=line, windows=windows, journey=True, reverse=reverse, **values))


def least_kwh(length, seconds):
    peak = (seconds - math.sqrt(seconds**2 - 4 * length)) / 2
    return 100e3 * peak**2 / 2 / 3.6e6


@pytest.mark.parametrize("reverse", [False, True])
def test_a_journey_stops_and_dwells_where_the_track_has_no_station(reverse):
    rows = START, [1000, 80, 100, 0, 0], [1000, 160, 180, 0, 0], [3000, None, 360, 0, 0]
    result = run(journey(*rows), line(3000), reverse)
    assert [s.length_m for s in result.segments] == [1000, 2000]
    assert [s.time_s for s in result.segments] == approx([100, 200], abs=0.01)
    assert result.timekeeping.departures_s == approx([0, 160], abs=0.01)
    assert result.total.scheduled_time_s == approx(300)
    assert result.total.energy_kwh == approx(least_kwh(1000, 100) + least_kwh(2000, 200), rel=1e-3)
    assert optimize(result.scenario).total == result.total


def test_a_journey_may_serve_only_some_stations_and_start_late_on_the_clock():
    rows = [500, 600, 600, 0, 0], [2500, None, 800, 0, 0]
    result = run(journey(*rows), line(500, 1000, 1000, 700))
    (segment,) = result.segments
    assert (segment.name, segment.route.position_m[0]) == ("S2 – S4", 500)
    assert segment.energy_kwh == approx(least_kwh(2000, 200), rel=1e-3)
    assert result.timekeeping.departures_s == (600,)
    assert result.notices == ("The journey does not stop at S3.",)


def test_a_stop_with_one_row_has_no_dwell_and_shares_the_time():
    result = run(journey(START, [1000, None, None, 0, 0], [2000, 0, 200, 0, 0]), line(1000, 1000))
    assert result.timekeeping.departures_s == approx([0, 100], abs=0.05)


def test_a_deadline_under_flat_outs_is_refused_with_the_least_time():
    with pytest.raises(CannotRunError, match=r"Window 2 \(arriving at S2.* would do is 120\.0 s"):
        run(journey(START, [2000, None, 100, 0, 0]), line(2000))


def test_rows_may_name_their_values():
    end = {"upper time constraint": 200, "position": 2000, "upper speed constraint": 0}
    named, listed = (
        read_journey(journey(START, row), line(2000), False, Reading())
        for row in (end, [2000, None, 200, None, 0])
    )
    assert named == listed
    with pytest.raises(InputError, match="row 2: 'latest' is not known"):
        run(journey(START, end | {"latest": 190}), line(2000))


def test_units_are_used():
    data = journey(START, [2, None, 200, 0, 10], position="km", **{"upper speed constraint": "m/s"})
    last = read_journey(data, line(2000), False, Reading())[-1]
    assert (last.post_m, last.latest_s, last.greatest_kmh) == (2000, 200, 36)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"stops": []}', "not a TTOBench journey"),
        (journey(START), "from 2 to 100 rows"),
        (journey(START, [900, "5", None, 0, 0]), "row 2: lower time constraint: '5'"),
        (journey(START, [900, 50, 40, 0, 0]), "row 2: the earliest time, 50 s, is after"),
        (journey(START, [900, 0, 200, 0, 0], [500, 0, 99, 0, 0]), "row 3: lies before row 2"),
        (journey(START, [900, 0, 200, 0, 0], position="mi"), "'mi' is not known"),
        (journey(START, [2900, 0, 400, 0, 0]), "Window 2 .* outside the line"),
        (journey(START, [900, 0, 200, 30, None]), "30 km/h where the train stops"),
    ],
)
def test_bad_journeys(data, message):
    with pytest.raises(InputError, match=message):
        run(data, line(2000))


@needs_data
@pytest.mark.parametrize(
    ("track", "vehicle", "without", "reference"),
    [
        ("CH_Fribourg_Bern", "NL_Intercity_VIRM6", 79.590, 100.043),
        ("00_var_speed_limit_100", "CH_Stadler_FLIRT_TPF", 239.311, 243.145),
    ],
)
def test_the_reference_optima(track, vehicle, without, reference):
    result = run((DATA / f"journeys/{track}_windows.json").read_bytes(), **ttobench(track, vehicle))
    assert result.total.energy_kwh == approx(reference, rel=3e-3)
    assert result.total.energy_kwh - result.timekeeping.cost_kwh == approx(without, rel=3e-3)
    assert_referee_agrees(result, track, vehicle)
    for window, passing in zip(result.scenario.windows, result.timekeeping.passings, strict=True):
        assert (window.earliest_s or 0) <= passing.time_s <= window.latest_s
        assert (window.least_kmh or 0) <= passing.speed_kmh <= (window.greatest_kmh or math.inf)


@needs_data
def test_the_published_journey_cannot_be_run():
    data = (TTOBENCH / "journeys/CH_StGallen_Wil_Journey_01.json").read_bytes()
    with pytest.raises(CannotRunError, match=r"Window 6 .* 1450 s.* window 5 \(post 20,000 m\)"):
        run(data, **ttobench("CH_StGallen_Wil", "CH_Stadler_FLIRT_TPF"))
