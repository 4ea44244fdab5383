import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.formats.gtfs.rounding import likely_trip
from engine.formats.gtfs.times import typical
from engine.formats.gtfs.trips import FeedTrip, Stop
from engine.formats.rounded_times import estimated, estimated_timetable, with_precision
from engine.model.timetable import Timings
from tests.support import line


def judged(running, dwells=(), lengths=None, **more):
    timetable = {"forward": {"running_s": running, "dwell_s": dwells, **more}, "mark": "published"}
    return estimated_timetable(line(*lengths or [900] * len(running), timetable=timetable))


def errors_of_feeds(is_dithered, count):
    """The RMS error of the estimated legs, and of the commonest trip's, over random services.

    Their times are not of the estimate's own form: they are a cruise, a start, a stop and a dwell.
    """
    random, errors = np.random.default_rng(1), []
    for number in range(count):
        lengths = random.lognormal(np.log(random.uniform(500, 2500)), 0.4, random.integers(4, 30))
        legs = (lengths / random.uniform(11, 25) + 20) * random.lognormal(0, 0.1, len(lengths))
        legs[:-1] += random.uniform(15, 35)
        posts, times = np.r_[0, lengths.cumsum()], np.r_[0, legs.cumsum()]
        stops = tuple(Stop(str(post), 0, 0) for post in posts)
        # Every other feed cuts the seconds off, and the rest round them.
        starts = 600 * np.arange(20) + is_dithered * random.uniform(0, 60, 20) + 30 * (number % 2)
        clocks = (starts[:, None] + times) // 60 * 60
        trips = [FeedTrip("", "0", "", stops, clock, clock, posts, ()) for clock in clocks]
        found = likely_trip(typical(trips), trips, posts), typical(trips)
        errors.append([np.diff(trip.departures) - legs for trip in found])
    return np.sqrt((np.hstack(errors) ** 2).mean(axis=1))


@pytest.mark.parametrize(
    ("running", "dwells", "precision"),
    [
        ([120, 120], [], "rounded"),
        ([100, 100, 120], [20, 20], "rounded"),
        ([120, 120, 120], [25, 25], "rounded"),
        ([90] * 6, [], "rounded"),
        ([90] * 5, [], "exact"),
        ([120], [], "exact"),
        ([120, 95], [0], "hidden dwell"),
        ([120, 95], [20], "exact"),
    ],
)
def test_times_tell_their_precision(running, dwells, precision):
    timetable = judged(running, dwells)
    assert timetable.forward.precision == (precision,) * len(running)
    assert timetable.mark == ("inferred" if precision == "rounded" else "published")
    if precision != "rounded" or len(set(running)) == 1:
        assert timetable.forward.running_s == tuple(running)


def test_a_given_precision_is_believed_and_no_timetable_gives_none():
    timetable = judged([60, 120, 120], precision=["exact"] * 3)
    assert (timetable.forward.running_s, timetable.mark) == ((60, 120, 120), "published")
    assert estimated_timetable(line(900)) is None


def test_the_way_back_is_estimated_by_its_own_lengths():
    out = {"running_s": [60, 120, 180, 120]}
    both = {"forward": out, "reverse": {"running_s": out["running_s"][::-1]}}
    timetable = estimated_timetable(line(700, 900, 2000, 1500, timetable=both))
    assert timetable.reverse.running_s == approx(timetable.forward.running_s[::-1], abs=0.2)


def test_a_padded_leg_keeps_its_time_and_does_not_bend_the_others():
    minutes = [120, 120, 60, 120, 120, 60, 120, 120]
    padded = judged([*minutes, 780]).forward.running_s
    assert padded[:-1] == approx([105] * 8, abs=12)
    assert padded[-1] == approx(780, abs=30)


@given(st.lists(st.tuples(st.integers(0, 12), st.floats(1, 1e5)), min_size=1, max_size=12))
def test_any_minutes_give_times_above_0_with_the_same_sum(legs):
    minutes, lengths = np.array([(1, 500), *legs], float).T
    found = estimated(60 * minutes, lengths, 60)
    assert found.min() > 0
    assert found.sum() == approx(60 * minutes.sum())
    if minutes.min() > 1:
        assert abs((found - 60 * minutes).cumsum()).max() <= 30.05


@pytest.mark.parametrize(
    ("running", "said", "precision"),
    [
        ([120, 60, 95], [None, None, None], ()),
        ([120, 60, 180], [None, "rounded", "rounded"], ()),
        ([120, 60, 180], [None, "exact", "exact"], ("exact",) * 3),
        ([120, 61, 95], [None, "assumed", "assumed"], ("rounded", "assumed", "assumed")),
        ([120, 61, 95], [None, None, "rounded"], ("exact", "exact", "rounded")),
    ],
)
def test_a_typed_time_is_exact_unless_only_whole_minutes_are_known(running, said, precision):
    assert with_precision(Timings(running_s=running), said).precision == precision
