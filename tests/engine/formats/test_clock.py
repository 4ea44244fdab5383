from decimal import Decimal

import pytest

from engine.formats import clock


@pytest.mark.parametrize(
    ("form", "text", "seconds"),
    [
        (clock.DURATION, "1:35", 95),
        (clock.DURATION, "1:01:35,5", 3695.5),
        (clock.DURATION, "1:75", None),
        (clock.WORDED_DURATION, "1 min 35 s", 95),
        (clock.TIME_OF_DAY, "1:35", 5700),
        (clock.TIME_OF_DAY, "12:05½ am", 330),
        (clock.TIME_OF_DAY, "2026-03-09 8:05:30 PM", 72_330),
        (clock.TIME_OF_DAY, "6.30", None),
        (clock.TYPED_TIME, "6.30", 23_400),
        (clock.TYPED_TIME, "6.3", None),
        (clock.SERVICE_TIME, "25:10:00", 90_600),
        (clock.SERVICE_TIME, "0:00:00", 0),
        (clock.SERVICE_TIME, "8:60:00", None),
    ],
)
def test_each_form_gives_its_seconds(form, text, seconds):
    assert clock.seconds_in(text, form) == (seconds and Decimal(seconds))


@pytest.mark.parametrize(("seconds", "text"), [(0, "0:00"), (90_600, "25:10"), (3615, "1:00:15")])
def test_a_written_time_reads_back(seconds, text):
    assert clock.clock_text(seconds) == text
    assert clock.seconds_in(text, clock.TIME_OF_DAY) == seconds
