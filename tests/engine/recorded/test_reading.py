import io
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook
from pytest import approx

from engine import InputError
from engine.formats.reading import AmbiguousError, Reading
from engine.recorded import logbook
from engine.recorded.logbook import Log, Logbook, unpacked
from engine.recorded.reading.files import read_log
from tests.engine.recorded.rides import table

SECONDS = np.arange(400)
SPEEDS = (10 + 5 * np.sin(SECONDS / 30)).round(2)
WAY = np.cumsum(SPEEDS)
MOMENTS = [datetime(2026, 3, 9, 23, 58) + timedelta(seconds=int(s)) for s in SECONDS]


def read(data, **answers):
    (samples,) = read_log(data, Reading(answers))
    return samples


def written(pattern):
    return [moment.strftime(pattern) for moment in MOMENTS]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Time", written("%H:%M:%S")),
        ("Uhrzeit", written("%H:%M:%S.500")),
        ("Time", written("%I:%M:%S %p")),
        ("Time", written("%M:%S.0")),
        ("UTC", written("%H%M%S")),
        ("timestamp", written("%Y-%m-%dT%H:%M:%SZ")),
        ("Recorded at", written("%Y-%m-%d %H:%M:%S+01:00")),
        ("Date", written("%d.%m.%Y %H:%M:%S")),
        ("Date/Time", written("%m/%d/%Y %H:%M:%S")),
        ("When", written("%d %b %Y %H:%M:%S")),
        ("unix_time", 1_773_100_680 + SECONDS),
        ("Time (s)", 1_773_100_680.5 + SECONDS),
        ("epoch_ms", 1_773_100_680_000 + 1000 * SECONDS),
        ("t", SECONDS),
        ("Elapsed [ms]", 1000 * SECONDS),
        ("Time", 46_090.998 + SECONDS / 86_400),
    ],
)
def test_times_however_they_are_written(heading, cells):
    times = read(table(f"{heading},Speed (m/s)", cells, SPEEDS)).time_s
    assert times - times[0] == approx(SECONDS, abs=0.02)


@pytest.mark.parametrize(
    ("headings", "pattern", "last"),
    [
        ("Year,Month,Day,Hour,Minute,Second", "%Y,%m,%d,%H,%M,%S", "2026-03-10 00:04:39"),
        ("YY,MM,DD,hh,mm,ss,ms", "%y,%m,%d,%H,%M,%S,800", "2026-03-10 00:04:40"),
        ("Tag,Monat,Jahr,Stunde,Minute,Sekunde", "%d,%b,%Y,%H,%M,%S.2", "2026-03-10 00:04:39"),
        ("Date,GPS hour,GPS min,GPS sec", "%d.%m.%Y,%H,%M,%S", "2026-03-10 00:04:39"),
        ("Hours,Minutes,Seconds", "%H,%M,%S", "00:04:39"),
        ("Day,h,m,s", "%d,%H,%M,%S", "00:04:39"),
        ("Year,Month,Day,Time", "%Y,%m,%d,%H:%M:%S", "2026-03-10 00:04:39"),
        ("UTC date,UTC time", "%Y/%m/%d,%H:%M:%S", "2026-03-10 00:04:39"),
        ("Date,Logged", "%Y-%m-%d 00:00:00,%H:%M:%S", "2026-03-10 00:04:39"),
        ("Date,Time", "%Y%m%d,%H%M%S", "2026-03-10 00:04:39"),
        ("Hour,Timestamp", "%H,%Y-%m-%d %H:%M:%S", "2026-03-10 00:04:39"),
    ],
)
def test_a_time_in_several_columns(headings, pattern, last):
    log = read(table(f"{headings},Speed (m/s)", written(pattern), SPEEDS))
    assert log.time_s - log.time_s[0] == approx(SECONDS)
    assert log.when(log.time_s[-1]) == last


@pytest.mark.parametrize(
    ("headings", "steps"),
    [
        ("Time step (s),Total time (s)", [0.5] * 400),
        ("Time (s),Cumulative time (s)", [0] + [0.5] * 399),
        ("dt [ms],t [s]", 500 + SECONDS % 3),
        ("Timestep,Elapsed time", SECONDS),
        ("Time,Total time", ["00:00:01"] * 400),
    ],
)
def test_the_total_time_is_taken_and_not_the_step(headings, steps):
    log = read(table(f"{headings},Speed (m/s)", steps, SECONDS / 2, SPEEDS))
    assert log.time_s == approx(SECONDS / 2)


def test_a_row_of_units_does_not_hide_the_year_and_month():
    headings = "Year,Month,Day,Hour,Minute,Second,Speed (m/s)\n,-,-,-,-,-,-"
    log = read(table(headings, written("%Y,%m,%d,%H,%M,%S"), SPEEDS))
    assert log.when(log.time_s[-1]) == "2026-03-10 00:04:39"


def test_an_answered_part_of_the_time_joins_the_others():
    data = table("Uur,Minute,Second,Speed (m/s)", written("%H,%M,%S"), SPEEDS)
    assert read(data, **{"log.A": "hour"}).time_s == approx(86_280 + SECONDS)


def test_short_steps_in_hours_are_no_fractions_of_a_day():
    times = read(table("Time (h),Speed (m/s)", SECONDS / 2 / 3600, SPEEDS)).time_s
    assert times - times[0] == approx(SECONDS / 2, abs=0.02)


def test_a_date_beside_the_clock_may_stay_the_same_past_midnight():
    for dates in (written("%Y-%m-%d"), ["2026-03-09"] * len(SECONDS)):
        log = read(table("Date,Time,v (m/s)", dates, written("%H:%M:%S"), SPEEDS))
        assert log.when(log.time_s[-1]) == "2026-03-10 00:04:39"


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("speed_mph", 1 / 0.44704),
        ("Geschwindigkeit [km/h]", 3.6),
        ("V_TRAIN (kph)", 3.6),
        ("gpsSpeed_mps", 1),
    ],
)
def test_speeds_in_their_written_unit_and_not_the_limit(heading, factor):
    speeds = [f"{speed:.3f}".replace(".", ",") for speed in SPEEDS * factor]
    data = table(
        f"Time (s);Speed limit (km/h);{heading}", SECONDS, [80] * 400, speeds, delimiter=";"
    )
    assert read(data).speed_m_s == approx(SPEEDS, abs=1e-3)


def test_a_missing_unit_comes_from_the_other_columns_or_is_asked():
    with pytest.raises(AmbiguousError, match=r"B \(Speed\) has no unit"):
        read(table("Time (s),Speed", SECONDS, SPEEDS))
    mph = (SPEEDS / 0.44704).round(2)
    log = read(table("Time (s),Speed,Odometer (m)", SECONDS, mph, WAY.round()))
    assert log.speed_m_s == approx(SPEEDS, abs=0.01)
    log = read(table("Time (s),Speed (m/s),Odometer", SECONDS, SPEEDS, (WAY / 1e3).round(4)))
    assert log.odometer_m == approx(WAY, abs=0.1)


def test_an_unknown_heading_is_asked_about():
    data = table("Time (s),Channel 7", SECONDS, SPEEDS)
    with pytest.raises(AmbiguousError, match=r"log\.B=speed"):
        read(data)
    log = read(data, **{"log.B": "speed", "log.speed_kmh.unit": "ms"})
    assert log.speed_m_s == approx(SPEEDS)


@pytest.mark.parametrize(("heading", "ending"), [("", ","), (",Driver", "")])
def test_rows_that_are_wider_or_narrower_than_the_headings(heading, ending):
    data = table(f"Time (s),Speed (m/s){heading}", SECONDS, [f"{v}{ending}" for v in SPEEDS])
    assert read(data).speed_m_s == approx(SPEEDS)


def test_the_rows_of_two_trains_are_told_apart():
    data = table("Time (s),Train,Speed (m/s)", SECONDS // 2, [101, 102] * 200, SPEEDS)
    first, second = read_log(data, Reading())
    assert (first.labels, second.labels) == ({"train": "101"}, {"train": "102"})
    assert second.speed_m_s == approx(SPEEDS[1::2])


def test_a_workbook_with_real_dates_under_a_cover_sheet():
    book, file = Workbook(), io.BytesIO()
    book.active.append(["Download of unit 12"])
    sheet = book.create_sheet("Data")
    for row in [("Time", "Speed (m/s)"), *zip(MOMENTS, SPEEDS.tolist(), strict=True)]:
        sheet.append(row)
    book.save(file)
    log = read(file.getvalue())
    assert (log.time_s - log.time_s[0], log.speed_m_s) == (approx(SECONDS), approx(SPEEDS))


def gpx(extra=lambda speed: ""):
    points = "".join(
        f'<trkpt lat="{47 + metres / 111_171}" lon="19"><time>{moment}</time>{extra(speed)}</trkpt>'
        for moment, metres, speed in zip(written("%Y-%m-%dT%H:%M:%SZ"), WAY, SPEEDS, strict=True)
    )
    track = f"<trk><trkseg>{points}</trkseg></trk>"
    return f'<?xml version="1.0"?><gpx version="1.1">{track}</gpx>'.encode()


def test_gpx_with_and_without_speeds():
    assert read(gpx()).speed_m_s is None
    log = read(gpx(lambda speed: f"<extensions><speed>{speed}</speed></extensions>"))
    assert (log.speed_m_s, log.time_s - log.time_s[0]) == (approx(SPEEDS), approx(SECONDS))


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "is empty"),
        (b"Time,Speed (km/h)\n", "no rows"),
        (table("Time (s),Note", SECONDS, ["x"] * 400), "no column gives the speed"),
        (table("Time,Speed (m/s)", written("%d/%m/%Y %H:%M"), SPEEDS), "without seconds"),
        (gpx()[:-30], "is not valid GPX"),
        (b'<gpx version="1.1"><rte><rtept lat="1" lon="1"/></rte></gpx>', "no track points"),
        (b"PK\x03\x04broken", "damaged"),
    ],
    ids=range(7),
)
def test_bad_logs_are_refused_with_the_cause(data, said):
    with pytest.raises(InputError, match=said):
        read(data)


def test_zips_repeats_and_limits(monkeypatch):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as package:
        for name, data in {"a/log.csv": b"1", "__MACOSX/._log.csv": b"2", "b.pdf": b"3"}.items():
            package.writestr(name, data)
    files = [("week.zip", file.getvalue()), ("again.csv", b"1"), ("a/log.csv", b"4")]
    book = Logbook().with_logs(unpacked(files, {}))
    assert [(log.name, log.data) for log in book.logs] == [
        ("a/log.csv", b"1"),
        ("a/log.csv (2)", b"4"),
    ]
    monkeypatch.setattr(logbook, "MOST_ROWS", 10)
    with pytest.raises(ValueError, match="past the limit of 10 rows"):
        book.with_logs([Log.of("long.csv", b"\n" * 11)])


def test_a_hidden_sheet_of_a_log_is_named():
    book, file, reading = Workbook(), io.BytesIO(), Reading()
    for row in [("Time (s)", "Speed (m/s)"), *zip(SECONDS.tolist(), SPEEDS.tolist(), strict=True)]:
        book.active.append(row)
    book.create_sheet("Old").sheet_state = "hidden"
    book.save(file)
    assert read_log(file.getvalue(), reading)[0].speed_m_s == approx(SPEEDS)
    assert "The hidden sheet 'Old' was passed over." in reading.notices
