"""A year's own trips, each against the account of a railway that runs only that trip."""

import pytest

from engine import InputError
from engine.model.service import BranchSegment, KindOfDay, ServiceYear, Trips
from engine.model.timetable import Timetable, Timings
from engine.recorded.segments import all_recorded_segments
from engine.reports.listings import boundary_table
from engine.savings import Assumptions, Plan, Railway, account
from engine.savings.service import trips_over
from engine.studies.variants import Variant
from tests.engine.savings.railways import random_railway
from tests.support import line, metro

TRAIN = metro(auxiliary_power_w=60e3)
LENGTHS, TIMES, DWELLS = (800, 1500, 1100), (78, 125, 92), (20, 40)


def track(lengths=LENGTHS, times=TIMES, dwells=DWELLS, train=TRAIN, **more):
    timings = Timings(running_s=times, dwell_s=dwells, precision=["exact"] * len(times))
    return line(*lengths, train=train, **more).changed(timetable=Timetable(forward=timings))


def served(of, *rows, days=365):
    day = KindOfDay(name="Every day", days_a_year=days, trips=rows)
    return of.changed(service=ServiceYear(days=[day]))


def year(of, plan=None, **given):
    return account(Railway(line=of, assumptions=Assumptions(**given), plan=plan or Plan()))


def figures(*accounts):
    rows = [(each.train_km, each.today.kwh, each.saving.kwh) for each in accounts]
    return [sum(column) for column in zip(*rows, strict=True)]


def alone(of, trips, **given):
    return year(of, trips_a_day=trips, days_a_year=365, **given)


def test_whole_trips_give_what_the_two_numbers_give():
    days = [("Weekday", 261, 100), ("Weekend", 104, 50)]
    service = ServiceYear(
        days=[KindOfDay(name=n, days_a_year=d, trips=[Trips(trips_a_day=t)]) for n, d, t in days]
    )
    found = year(track().changed(service=service))
    assert found.train_km == pytest.approx(2 * 3.4 * (26_100 + 5200))
    assert figures(found) == pytest.approx(figures(alone(track(), 31_300 / 365)))
    assert not any(measure.mix_kwh for measure in (found.trip.start, *found.measures))


def test_a_short_turn_counts_over_its_own_segments():
    found = year(served(track(), Trips(trips_a_day=1), Trips(trips_a_day=19, calls=(2, 3, 4))))
    short = track(LENGTHS[1:], TIMES[1:], DWELLS[1:])
    assert figures(found) == pytest.approx(figures(alone(track(), 1), alone(short, 19)), rel=1e-3)
    assert found.summary()["today"]["kwh_a_trip"] == year(track()).summary()["today"]["kwh_a_trip"]


def test_a_line_that_is_run_one_way_counts_only_that_way():
    hill = track(gradients=[(0, 3400, 15)])
    found = year(served(hill, Trips(trips_a_day=10, way="forward")))
    assert found.train_km == pytest.approx(3650 * 3.4)
    assert figures(found) == pytest.approx(figures(alone(hill, 10, both_directions=False)))


def test_an_express_runs_through_in_its_own_time_on_the_lines_track():
    slope = {"gradients": [(0, 1000, 10)]}
    express = Trips(trips_a_day=5, calls=(1, 3, 4), express_s=[160])
    through = track((2300, 1100), (160, 92), (40,), **slope)
    found = year(served(track(**slope), express))
    assert figures(found) == pytest.approx(figures(alone(through, 5)), rel=1e-3)
    assert found.saving.kwh > 0.01 * found.today.kwh


def test_an_express_without_a_time_has_the_stopping_trains_supplement():
    found = year(served(line(*LENGTHS, train=TRAIN), Trips(trips_a_day=5, calls=(1, 4))))
    assert figures(found) == pytest.approx(figures(alone(line(3400, train=TRAIN), 5)), rel=1e-3)


def test_an_express_that_the_train_cannot_keep_saves_nothing_and_says_so():
    found = year(served(track(), Trips(trips_a_day=5, calls=(1, 4), express_s=[60])))
    assert found.saving.kwh == pytest.approx(0, abs=1e-3)
    assert "cannot keep the time on 2 of the 2 runs" in " ".join(found.notices)


def test_a_branch_counts_as_its_own_segments():
    row = Trips(trips_a_day=7, calls=(1, 2), branch=[BranchSegment(length_m=2000, running_s=150)])
    whole = track((800, 2000), (78, 150), (30,))
    assert figures(year(served(track(), row))) == pytest.approx(figures(alone(whole, 7)), rel=1e-3)


@pytest.mark.parametrize("limits", [(), [(0, 3400, 80)]])
def test_a_period_has_its_own_running_times_and_load(limits):
    peak = Trips(trips_a_day=60, period="Peak", running_pct=4, passengers=900)
    full = TRAIN.changed(payload_kg=900 * TRAIN.passenger_mass_kg)
    slower = track(times=[1.04 * s for s in TIMES], train=full, limits=limits)
    found = year(served(track(limits=limits), peak, Trips(trips_a_day=40)))
    apart = alone(slower, 60), alone(track(limits=limits), 40)
    assert figures(found) == pytest.approx(figures(*apart))
    assert found.trip.passengers == pytest.approx(0.6 * 900 + 0.4 * apart[1].trip.passengers)


@pytest.mark.parametrize("first", [0, 1])
def test_retiming_never_credits_a_short_turn_with_a_longer_journey(first):
    limits, times = {"limits": [(0, 3400, 80)]}, (80, 132, 96)
    row = Trips(trips_a_day=10, calls=range(first + 1, first + 4))
    found = year(served(track(times=times, **limits), row))
    own = slice(first, first + 2)
    best = alone(track(LENGTHS[own], times[own], DWELLS[first : first + 1], **limits), 10)
    retimed = [each.yearly(each.measure("retiming")).kwh for each in (found, best)]
    assert 0 < retimed[0] <= retimed[1]


def test_a_variant_reaches_periods_expresses_and_branches():
    lighter = TRAIN.changed(name="Lighter", mass_kg=0.8 * TRAIN.mass_kg)
    rows = (
        Trips(trips_a_day=20, running_pct=3, passengers=600),
        Trips(trips_a_day=10, calls=(1, 4), express_s=[230]),
        Trips(trips_a_day=5, calls=(1, 2), branch=[BranchSegment(length_m=900, running_s=85)]),
    )
    of = served(track(), *rows)
    found = account(Railway(line=of, variants=[Variant(name="Light", train=lighter)]))
    assert found.plan.kwh == pytest.approx(year(of.changed(train=lighter)).plan.kwh, rel=1e-4)
    assert "not counted on some" not in " ".join(found.notices)


def test_a_variant_that_cannot_keep_an_expresss_time_says_so():
    of = served(track(times=(90, 150, 110)), Trips(trips_a_day=9, calls=(1, 4), express_s=[200]))
    found = account(Railway(line=of, variants=[Variant(name="Slow", levers={"top_speed": 55})]))
    assert found.measure("variant:Slow").counted
    assert found.yearly(found.measure("variant:Slow")).kwh == pytest.approx(0, abs=1)
    assert "Slow is not counted on some of the year's trips. It cannot keep" in str(found.notices)


def test_given_trips_and_days_override_the_service():
    mixed = served(track(), Trips(trips_a_day=1), Trips(trips_a_day=19, calls=(1, 2)), days=300)
    assert figures(alone(mixed, 50)) == figures(alone(track(), 50))
    assert alone(mixed, 50).service is None
    assert year(mixed, trips_a_day=50).assumptions.days_a_year == 300
    half = year(mixed, days_a_year=150)
    assert figures(half, half) == pytest.approx(figures(year(mixed)))
    assert half.service.days_a_year == 150


@pytest.mark.parametrize(("reverse", "segments"), [(False, (1,)), (True, (3,))])
def test_a_part_of_the_line_counts_the_trips_that_run_there(reverse, segments):
    rows = (
        Trips(trips_a_day=4),
        Trips(trips_a_day=6, calls=(1, 2)),
        Trips(trips_a_day=9, calls=(3, 4)),
    )
    found = account(Railway(line=served(track(), *rows), reverse=reverse, segments=segments))
    assert figures(found) == pytest.approx(figures(alone(track((800,), (78,), ()), 10)), rel=1e-3)


def test_logs_stand_for_every_period():
    railway = random_railway(1, logs=True)
    plain, peak = (
        account(railway.changed(line=served(railway.line, Trips(trips_a_day=9, **more))))
        for more in ({}, {"running_pct": 10, "passengers": 900})
    )
    assert peak.trip.baseline_name.endswith("runs")
    assert figures(peak) == figures(plain)
    assert "stand for every period" in " ".join(peak.notices)


def test_with_a_supply_the_mix_is_bought_at_the_whole_trips_ratio():
    railway = random_railway(2, timetable=True, supply=True)
    rows = Trips(trips_a_day=100), Trips(trips_a_day=100, calls=(1, 3), express_s=[260])
    mixed = railway.changed(line=served(railway.line, *rows))
    whole = railway.changed(line=served(railway.line, Trips(trips_a_day=200)))
    bought, moving = (
        [
            account(each.changed(**more)).today.kwh / account(each).train_km
            for each in (mixed, whole)
        ]
        for more in ({}, {"power": None})
    )
    assert bought[0] / bought[1] == pytest.approx(moving[0] / moving[1], rel=0.01)
    assert bought[0] != pytest.approx(bought[1], rel=0.03)
    found = account(mixed)
    assert boundary_table(found).rows[-1][2] == pytest.approx(found.today.kwh / 1e3)
    assert found.trip.working.service.headways == {300: 1}


def test_a_recorded_segments_year_counts_the_trips_that_run_over_it():
    railway = random_railway(1, logs=True)
    rows = Trips(trips_a_day=10), Trips(trips_a_day=5, calls=(1, 2), way="reverse")
    railway = railway.changed(line=served(railway.line, *rows, days=100))
    counts = {
        (each.reference.reverse, each.number): trips_over(railway, each)
        for each in all_recorded_segments(railway.recorded)
    }
    assert counts.pop((True, 3)) == pytest.approx(1500)
    assert list(counts.values()) == pytest.approx([1000] * 5)


def test_a_service_must_fit_its_line_and_a_year():
    with pytest.raises(ValueError, match="calls at station 5 of 4"):
        served(track(), Trips(trips_a_day=1, calls=(1, 5)))
    day = KindOfDay(name="Weekday", days_a_year=200, trips=[Trips(trips_a_day=1)])
    with pytest.raises(ValueError, match="add up to 400 days"):
        ServiceYear(days=[day, day])
    with pytest.raises(InputError, match="limit of 5,000 trips"):
        year(served(track(), Trips(trips_a_day=4000), Trips(trips_a_day=4000)))
