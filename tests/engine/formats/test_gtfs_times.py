"""How well a feed's times are known: rounded, approximate, missing, or with a dwell in them."""

import pytest
from pytest import approx

from engine import InputError
from engine.formats import gtfs
from engine.formats.reading import Reading
from tests.engine.formats.test_gtfs import LENGTHS, Feed, clock
from tests.engine.formats.test_rounded_times import errors_of_feeds
from tests.support import DATA, needs_data


def fault(name, **answers):
    return gtfs.read(DATA / f"faults/{name}.zip", "feed", Reading(answers)).timetable


def calls(*trips, lengths=LENGTHS):
    """A feed of trips from A, each with its seconds of arrival and departure at every stop."""
    feed = Feed(usual=False)
    for number, times in enumerate(trips):
        key = feed.trip("ABCD"[: len(times)], 0, [1, 1, 1], lengths)
        for stop, pair in zip("ABCD", times, strict=False):
            for column, time in zip(("arrival_time", "departure_time"), pair, strict=True):
                text = "" if time is None else clock(600 * number + time)
                feed.set("stop_times", column, text, trip_id=key, stop_id=stop)
    return feed


def leaving(*times):
    return [(time, time) for time in times]


def test_a_hidden_dwell_is_taken_out_unless_the_answer_is_0():
    feed = Feed(dwell=0)
    timetable = feed.read().timetable
    assert (timetable.forward.running_s, timetable.forward.dwell_s) == ((75, 110, 80), (20, 20))
    assert (timetable.forward.precision, timetable.mark) == (("hidden dwell",) * 3, "inferred")
    (caveat,) = timetable.caveats
    assert "20 s" in caveat
    assert "dwell=" not in caveat
    assert "dwell=" in feed.notices
    kept = feed.read(dwell="0").timetable
    assert (kept.forward.running_s, kept.mark) == ((95, 130, 80), "published")
    assert kept.forward.precision == ("hidden dwell",) * 3


def test_an_answered_dwell_is_taken_whole_or_refused():
    feed = Feed(dwell=0)
    timetable = feed.read(dwell="22").timetable
    assert (timetable.forward.running_s, timetable.forward.dwell_s) == ((73, 108, 80), (22, 22))
    assert timetable.reverse.running_s == (63, 103, 99)
    with pytest.raises(InputError, match="dwell of 90 s leaves no time to run from Docks to NA"):
        feed.read(dwell="90")


def test_the_default_dwell_gives_way_where_a_run_is_short():
    # These lengths need 68.05 and 84 s.
    timings = calls(leaving(0, 75, 90, 200)).read().timetable.forward
    assert (timings.running_s, timings.dwell_s) == ((69, 15, 110), (6, 0))


def test_a_timing_point_keeps_its_dwell_and_the_other_stops_get_the_default():
    timings = calls([(0, 0), (95, 215), (345, 345), (425, 425)]).read().timetable.forward
    assert (timings.running_s, timings.dwell_s) == ((95, 110, 80), (120, 20))
    assert timings.precision == ("exact", "hidden dwell", "hidden dwell")


@pytest.mark.parametrize(("answers", "dwell"), [({}, 28), ({"dwell": "15"}, 15)])
def test_a_stop_without_times_has_a_dwell_too(answers, dwell):
    feed = calls([(0, 0), (None, None), (228, 256), (341, 341)], lengths=[1200, 1200, 820])
    timings = feed.read(**answers).timetable.forward
    run = (228 - dwell) / 2
    assert (timings.running_s, timings.dwell_s) == ((run, run, 85), (dwell, 28))
    assert timings.precision == ("approximate", "approximate", "exact")


def test_a_short_run_between_untimed_stops_gets_the_time_that_it_needs():
    untimed = [(None, None)] * 2
    feed = calls([(0, 0), *untimed, (261, 261)], lengths=[1000, 100, 1500])
    timings = feed.read().timetable.forward
    assert (timings.running_s, timings.dwell_s) == (approx((80, 21, 120)), (20, 20))


@pytest.mark.parametrize(
    ("running", "precision"),
    [
        ([112] * 5, "approximate"),
        ([70, 107, 55, 107, 70], "approximate"),
        ([85, 112, 72, 112, 85], "exact"),
    ],
)
def test_one_time_or_one_speed_for_every_length_is_approximate(running, precision):
    feed = Feed(usual=False)
    feed.trip("ABCDCB", 0, running, [1050, 1600, 820, 1600, 1050])
    assert feed.read(distance_unit="m").timetable.forward.precision == (precision,) * 5


def test_a_stop_that_is_no_timepoint_makes_the_segments_on_both_sides_approximate():
    timetable = Feed().set("stop_times", "timepoint", 0, stop_id="B").read().timetable
    assert timetable.forward.precision == ("approximate", "approximate", "exact")
    assert timetable.reverse.precision == timetable.forward.precision[::-1]
    assert (timetable.forward.running_s, timetable.mark) == ((95, 130, 80), "inferred")


def test_trips_that_round_differently_show_the_true_times_and_a_hold_is_left_out():
    true = (0, 100, 290, 360)
    trips = [leaving(*((t + s) // 60 * 60 for t in true)) for s in range(0, 60, 10)]
    timetable = calls(*trips, leaving(0, 120, 900, 960)).read(dwell="0").timetable
    assert timetable.forward.running_s == approx((100, 190, 70), abs=4)
    assert (timetable.forward.precision, timetable.mark) == (("rounded",) * 3, "inferred")


def test_short_trips_count_for_the_legs_that_they_run():
    full, short = leaving(0, 120, 300, 420), leaving(0, 60, 240)
    alone, both = (
        calls(*trips).read(dwell="0").timetable.forward for trips in ([full], [full, short])
    )
    assert (sum(alone.running_s), sum(both.running_s)) == approx((420, 390))


def test_stops_in_the_same_minute_get_time_to_run():
    timings = calls(leaving(0, 60, 60, 120), lengths=[400, 400, 400]).read(distance_unit="m")
    assert timings.timetable.forward.running_s == approx((40, 40, 40), abs=10)


def test_dwells_of_0_and_60_s_are_rounding():
    feed = calls([(0, 0), (120, 120), (180, 240), (360, 360)], lengths=[1000] * 3)
    timings = feed.read(dwell="20", distance_unit="m").timetable.forward
    assert timings.dwell_s == (20, 20)
    assert sum(timings.running_s) == approx(320)
    assert timings.running_s[:2] == approx((105, 105), abs=8)


def test_a_minute_at_every_station_is_not_shortened_unasked():
    timings = Feed(dwell=60, running=[120, 180, 120]).read().timetable.forward
    assert (timings.dwell_s, sum(timings.running_s)) == ((60, 60), approx(420))


@pytest.mark.parametrize(("is_dithered", "most_s"), [(False, 15), (True, 7)])
def test_random_services_are_nearer_the_truth_than_their_minutes(is_dithered, most_s):
    estimate, written = errors_of_feeds(is_dithered, count=30)
    assert estimate < most_s < 20 < written


@needs_data
def test_the_same_service_in_minutes_and_in_seconds():
    minutes, seconds = (fault(f"whole-minutes/{name}").forward for name in ("minutes", "seconds"))
    assert seconds.running_s == (85,) * 7 + (105,)
    assert minutes.running_s == approx(seconds.running_s, abs=8)
    assert (minutes.dwell_s, sum(minutes.running_s)) == (seconds.dwell_s, approx(700))


@needs_data
def test_the_other_faults_of_feeds():
    for answers in ({}, {"dwell": "25"}):
        assert fault("untimed-stop/feed", **answers).forward.running_s == approx((85,) * 4)
    assert fault("approximate-times/feed").mark == "inferred"
    assert fault("terminal-padding/feed").forward.running_s == (90, 90, 90, 780)
