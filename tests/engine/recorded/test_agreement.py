"""Speeds and places held against each other."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine import InputError
from engine.formats.reading import Reading
from engine.recorded.cleaning import traces
from engine.recorded.inference import inferred_line
from engine.recorded.logbook import Log, Logbook
from engine.recorded.reading.files import read_log
from engine.recorded.samples import Samples
from tests.engine.recorded import simulator
from tests.engine.recorded.rides import file_of, journey

# A run of 4,400 m at up to 20 m/s, with a stop at either end.
TIMES = np.arange(290.0)
SPEEDS = np.interp(TIMES, [20, 45, 240, 265], [0, 20, 20, 0])
WAY = np.append(0, np.cumsum(SPEEDS[1:] + SPEEDS[:-1]) / 2)
LAGGING = WAY - np.interp(TIMES, [100, 120, 130], [0, 260, 0])
UNITS = {"km/h": 3.6, "mph": 3600 / 1609.344, "knots": 3600 / 1852}


def along(way):
    return Samples(TIMES, latitude=47 + way / 111_171, longitude=np.full(len(way), 19.0))


def gpx(speeds, form="<speed>{}</speed>"):
    points = "".join(
        f'<trkpt lat="{lat}" lon="19"><time>{np.datetime64(int(t), "s")}Z</time>'
        f"{form.format(speed)}</trkpt>"
        for t, lat, speed in zip(TIMES, along(LAGGING).latitude, speeds, strict=True)
    )
    spaces = 'xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x"'
    return f'<gpx version="1.1" {spaces}><trk><trkseg>{points}</trkseg></trk></gpx>'.encode()


def read(data, **answers):
    (log,) = read_log(data, reading := Reading(answers))
    return log, " ".join(reading.notices)


@pytest.mark.parametrize(
    "form",
    [
        "<speed>{}</speed>",
        "<extensions><x:Track><x:maxSpeed>9</x:maxSpeed><x:speed>{}</x:speed></x:Track></extensions>",
        '<extensions><x:meta s="{}"/></extensions>',
        '<extensions><x:gps speed="{}"/></extensions>',
        "<desc>Course: 12, Speed: {} m/s</desc>",
    ],
)
def test_a_speed_wherever_it_stands_outweighs_lagging_positions(form):
    log, said = read(gpx(SPEEDS, form))
    assert (log.speed_m_s, said) == (approx(SPEEDS), "")


@pytest.mark.parametrize("unit", UNITS)
def test_the_places_settle_a_wrong_or_missing_unit(unit):
    speeds = SPEEDS * UNITS[unit]
    files = [gpx(speeds)] + [
        file_of(places, **{heading: speeds})
        for places in (along(LAGGING), Samples(TIMES, odometer_m=WAY.round(-2)))
        for heading in ("Speed", "Speed (m/s)")
    ]
    for log, said in map(read, files):
        assert log.speed_m_s == approx(SPEEDS, abs=1e-4)
        assert f"read in {unit}" in said
        assert "Warning" not in said


@pytest.mark.parametrize(
    ("log", "said"),
    [
        (replace(along(WAY), speed_m_s=1.4 * SPEEDS), "the positions by 1.40 to 1"),
        (replace(along(WAY), odometer_m=WAY / 2), "readings differ from the positions by 0.50"),
        (replace(along(WAY), speed_m_s=SPEEDS / (1 + (TIMES > 180))), "or more from 180 s"),
        (replace(along(0 * WAY), speed_m_s=SPEEDS), "the positions never"),
    ],
)
def test_any_other_disagreement_is_said(log, said):
    assert said in read(file_of(log))[1]


def test_an_answered_unit_stays_and_so_does_one_that_only_miles_contradict():
    data = file_of(along(WAY), Speed=3.6 * SPEEDS)
    log, said = read(data, **{"log.speed_kmh.unit": "ms"})
    assert log.speed_m_s.max() == approx(72) and "Warning" in said
    data = file_of(Samples(TIMES, odometer_m=WAY / 1.609), **{"Speed (mph)": SPEEDS / 0.44704})
    log, said = read(data)
    assert log.speed_m_s.max() == approx(20) and "Warning" in said


@pytest.mark.parametrize("step_s", [1, 5, 14])
def test_noise_and_a_worn_wheel_are_no_disagreement(step_s):
    places = simulator.positions(journey(), step_s, noise=5)
    speeds = np.interp(places.time_s, *journey().rows.T[[0, 2]])
    log, said = read(file_of(replace(places, speed_m_s=1.06 * speeds)))
    assert (log.speed_m_s, said) == (approx(1.06 * speeds, abs=1e-4), "")


@pytest.mark.parametrize(
    ("way", "said"),
    [
        (LAGGING, "places lag"),
        (WAY[TIMES.astype(int) // 5 * 5], "not renewed"),
        (np.where((TIMES > 100) & (TIMES < 112), WAY[100], WAY), "not renewed"),
        (WAY + 300 * (TIMES == 100), "jumps in position"),
    ],
)
def test_positions_alone_invent_no_speed(way, said):
    notes = []
    (trace,) = traces(along(way), notes.append)
    assert (trace.speeds.max(), trace.length_m) == (approx(20, abs=1), approx(4400, abs=20))
    assert said in " ".join(notes)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (slice(60, None), "it begins in motion. Record from"),
        (slice(60, 200), "it begins and ends in motion"),
        (slice(20), "never gets under way"),
        (slice(None, None, 20), "more than 15 s apart"),
        ((TIMES < 60) | (TIMES > 200), "no sample for 142 s from 59 s"),
    ],
)
def test_a_log_that_makes_no_line_says_why(rows, said):
    log = Log.of("ride.csv", file_of(Samples(TIMES, SPEEDS)[rows]))
    with pytest.raises(InputError, match=f"unbroken trip.* ride.csv: .*{said}"):
        inferred_line(Logbook(logs=[log]))
