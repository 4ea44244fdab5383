"""The account against closed forms and separate runs."""

import pytest
from pytest import approx

from engine import InputError, Scenario, optimize
from engine.formats.rounded_times import estimated_timetable
from engine.model.timetable import Band, Timetable, Timings
from engine.reports.statement import statement
from engine.savings import Assumptions, Plan, Railway, account
from engine.savings.proposal import proposal
from engine.savings.today import today, todays_timetable, trip_today
from engine.studies.proposal import Bounds, SegmentBounds
from engine.supply.model import assumed_supply
from engine.supply.power import Power
from tests.engine.savings.supplied import SUPPLY
from tests.support import ROOT, metro, surveyed

OUT, BACK = (80, 135, 68), (72, 110, 95)
TIMETABLE = Timetable(
    forward=Timings(running_s=OUT, dwell_s=(20, 40), trips_a_day=90),
    reverse=Timings(running_s=BACK, dwell_s=(25, 35), trips_a_day=110),
)
HILL = surveyed(900, 1500, 700, gradients=[(0, 3100, 10)], train=metro(payload_kg=150 * 75))
TIMED = Railway(line=HILL.changed(timetable=TIMETABLE))
TRIPS = 200 * 360


def given(railway=TIMED, **values):
    return account(railway.changed(assumptions=Assumptions(**values)))


def bounded(least, greatest, **more):
    usual = Bounds(least_pct=least, greatest_pct=greatest)
    return account(TIMED.changed(bounds=SegmentBounds(usual=usual, **more)))


def test_today_on_the_train_is_cruising_and_the_auxiliaries_while_standing():
    plan = Scenario(line=TIMED.line, keep_timetable=True, drivable=True, method="cruising")
    cruised = [optimize(plan.changed(reverse=way)).total.energy_kwh for way in (False, True)]
    standing = 30 * 60 / 3600
    assert account(TIMED).summary()["today"] == {
        "kwh_a_trip": approx(cruised),
        "kwh_a_year": approx(TRIPS * (sum(cruised) / 2 + standing)),
        "train_km_a_year": approx(TRIPS * 3.1),
        "boundary": "on the train",
    }


def test_today_is_worked_out_once_for_a_state_of_the_railway():
    first, priced = account(TIMED), given(tariff=0.5)
    assert all(a is b for a, b in zip(first.trip.plans, priced.trip.plans, strict=True))
    heavier = account(TIMED.changed(train=metro(payload_kg=40e3)))
    assert heavier.today.kwh > first.today.kwh


def test_retiming_keeps_to_the_bounds_in_both_directions_and_says_where_they_bind():
    own = {"S2 – S1": Bounds(least_pct=30)}
    found = bounded(3, 25, segments=own, step_s=5)
    for now, plan in zip(found.trip.today, found.trip.plans, strict=True):
        assert plan.time_s == approx(now.time_s)
        assert sum(round(t, 6) % 5 != 0 for t in plan.times_s) <= 1
        for old, new in zip(now.segments, plan.segments, strict=True):
            assert min(3, old.supplement_pct) <= new.supplement_pct + 1e-6
            assert new.supplement_pct <= max(25, old.supplement_pct) + 1e-6
    assert found.trip.plans[1].segments[2].supplement_pct >= 30
    capped = bounded(0, 0)
    assert capped.measure("retiming").by_direction == approx((0, 0), abs=1e-9)
    assert "greatest supplement binds on 4 of 6" in capped.measure("retiming").note
    free = dict.fromkeys(("S2 – S3", "S2 – S1"), Bounds(greatest_pct=100))
    assert min(bounded(0, 100, segments=free).measure("retiming").by_direction) > 0.1


def test_bounds_that_cannot_be_kept_leave_retiming_uncounted():
    found = bounded(3, 25, segments={"S1 – S2": Bounds(least_pct=200)})
    assert (found.measure("retiming").counted, found.saving) == (False, found.same_timetable)
    assert "needs wider bounds" in statement(found).uncounted[0]


def test_added_time_counts_in_the_one_total_and_only_planned_trips_take_longer():
    plain, longer = account(TIMED), account(TIMED.changed(plan=Plan(added_time_pct=5)))
    assert longer.saving.kwh == approx(plain.saving.kwh + longer.yearly(longer.measure("time")).kwh)
    assert longer.same_timetable == plain.same_timetable
    added_s = 0.05 * (sum(OUT) + sum(BACK)) / 2
    assert longer.passenger_hours == approx(0.8 * TRIPS * 150 * added_s / 3600)
    assert statement(longer).conclusion.endswith("for 14.0 s more a trip")


def test_payback_and_net_present_value():
    money = account(TIMED).same_timetable.money
    found = given(programme_cost=3 * money, running_cost=money / 4, discount_rate_pct=5)
    # Tables give 7.7217 as the present value of 1 a year for ten years at 5%.
    value = money * (0.75 * 7.7217 - 3)
    assert statement(found).costs.rows[0][3:] == approx([4, value], rel=1e-4)
    assert statement(found).costs.text[2][2:] == ["Not given", "", ""]


@pytest.mark.parametrize("power", [None, Power(supply=assumed_supply(HILL))])
def test_a_bill_is_compared_with_what_is_bought(power):
    bought = account(TIMED.changed(power=Power(supply=assumed_supply(HILL)))).today.kwh
    railway = TIMED.changed(power=power)
    plain = account(railway)
    assert bought > 1.1 * account(TIMED).today.kwh
    assert given(railway, last_bill_kwh=bought, scale_to_bill=True).saving.kwh == approx(
        plain.saving.kwh
    )
    compared, scaled = (
        given(railway, last_bill_kwh=bought / 0.8, scale_to_bill=on) for on in (0, 1)
    )
    assert compared.saving == plain.saving
    assert "20.0% below last year's bill" in statement(compared).remarks[0]
    assert (scaled.today.kwh, scaled.saving.kwh) == approx((bought / 0.8, plain.saving.kwh / 0.8))
    assert "1,000 times" in statement(given(railway, last_bill_kwh=bought / 1e3)).remarks[0]
    with pytest.raises(InputError, match="cannot be scaled"):
        given(railway, last_bill_kwh=1, scale_to_bill=True, days_a_year=0)


BANDS = [Band(start_s=0, end_s=3600, headway_s=600), Band(start_s=3600, end_s=7200, headway_s=200)]
BANDED = HILL.changed(timetable=Timetable(forward=Timings(running_s=OUT), headways=BANDS))


@pytest.mark.parametrize(
    ("track", "typed", "headway_s", "trips", "headways"),
    [
        (HILL, {}, None, 200, [300]),
        (HILL, {"trips_a_day": 20}, None, 20, [3000]),
        (HILL, {}, 600, 100, [600]),
        (TIMED.line, {}, None, 100, [600]),
        (BANDED, {}, None, 24, [200, 600]),
        (BANDED, {"trips_a_day": 12}, None, 12, [400, 1200]),
    ],
)
def test_trips_and_headways_are_one_service(track, typed, headway_s, trips, headways):
    power = Power(supply=SUPPLY, headway_s=headway_s)
    found = given(Railway(line=track, power=power), **typed)
    assert found.assumptions.trips_a_day == trips
    assert [period.service.headway_s for period in found.trip.working.day.periods] == headways


def test_trips_that_do_not_fit_their_headway_are_questioned():
    power = Power(supply=SUPPLY, headway_s=300)
    railway = Railway(line=HILL, power=power, assumptions=Assumptions(trips_a_day=20))
    assert "20 trips a day, one every 300 s, take 1.7 hours" in today(railway).source.notices[0]


def test_the_stored_measures_and_bounds_open():
    plan, bounds = (
        model.model_validate_json((ROOT / "tests/stored/v3" / name).read_text())
        for model, name in ((Plan, "plan.json"), (SegmentBounds, "bounds.json"))
    )
    found = account(TIMED.changed(plan=plan, bounds=bounds))
    assert [measure.key for measure in found.trip.counted] == ["driving", "time"]
    assert (bounds.usual.greatest_pct, bounds.step_s, plan.added_time_pct) == (40, 5, 2)


def test_time_is_added_beside_a_segment_that_is_padded_past_the_greatest_supplement():
    padded = HILL.changed(timetable=Timetable(forward=Timings(running_s=(80, 135, 850))))
    found = account(Railway(line=padded, plan=Plan(added_time_pct=5)))
    assert found.measure("time").counted
    for now, plan in zip(found.trip.today, found.trip.plans, strict=True):
        assert plan.time_s == approx(1.05 * now.time_s)
        assert plan.result().total.energy_kwh == approx(plan.energy_kwh)


def test_the_greatest_supplement_is_kept_as_it_is_given():
    slowest = Scenario(line=HILL, supplement_pct=500, drivable=True)
    found = account(Railway(line=HILL).planning(slowest, 0, None))
    assert [ride.supplement_pct for ride in found.trip.today[0].segments] == approx([500] * 3)
    assert (found.notices, found.trip.keeps_time) == ([], True)


def test_a_bill_for_one_direction_is_compared_on_the_same_assumed_supply():
    level = Railway(line=surveyed(900, 1500, 900, train=metro()))
    both, one = (given(level, last_bill_kwh=1e6, both_directions=on) for on in (True, False))
    assert 2 * one.bought_kwh == approx(both.bought_kwh)


def test_a_direction_is_the_one_asked_for_whichever_the_railway_counts():
    one_way = Assumptions(both_directions=False)
    narrowed = TIMED.changed(reverse=True, segments=(2,), assumptions=one_way)
    assert todays_timetable(narrowed) == estimated_timetable(TIMED.line)
    assert trip_today(narrowed, False).times_s == list(OUT)
    back = proposal(TIMED.changed(assumptions=one_way), True)
    assert [timing.time_s for timing in back.today] == list(BACK)
