"""Variants as measures, against closed forms and against railways that simply are that variant."""

import pytest
from pytest import approx

from engine import Scenario, SpeedLimit
from engine.model.service import BranchSegment, KindOfDay, ServiceYear, Trips
from engine.model.timetable import Timetable, Timings
from engine.recorded.example import example_logs
from engine.savings import Assumptions, Plan, Railway, account
from engine.savings.measures.base import SWITCHED_OFF
from engine.savings.spreads import Spreads
from engine.studies.variants import Variant
from engine.supply.power import Addition
from tests.engine.savings.railways import judged
from tests.engine.savings.supplied import POWER
from tests.support import line, metro, surveyed, train

TIMES = Timetable(forward=Timings(running_s=[92, 128, 74], dwell_s=[20, 40]), mark="published")
TODAY, LIGHT = metro(payload_kg=15e3), metro(mass_kg=85e3, auxiliary_power_w=2e4).changed(name="L")
OPEN = surveyed(900, 1500, 700, gradients=[(0, 900, 6)], timetable=TIMES, train=TODAY)
SLOW = SpeedLimit(start_m=1500, end_m=1700, limit_kmh=30)
LINE = OPEN.changed(speed_limits=[*OPEN.speed_limits, SLOW])
RAISED = SLOW.changed(limit_kmh=160)
RAILWAY = Railway(line=LINE, plan=Plan(off=["retiming"]))
NEW = Variant(name="New", train=LIGHT, cost=2e6)
LIFT = Variant(name="Lift", lift=SLOW.changed(start_m=1800, end_m=1400, limit_kmh=160))


def counting(*variants, railway=RAILWAY, **parts):
    return account(railway.changed(variants=variants, **parts))


def saved_kwh(found, variant):
    return found.yearly(found.measure(variant.key)).kwh


@pytest.mark.parametrize("adherence_pct", [0, 70])
def test_less_auxiliary_power_saves_its_kilowatts_for_every_second_of_every_trip(adherence_pct):
    variant = Variant(name="Heat pumps", levers={"auxiliaries": 18}, cost=90_000)
    given = Assumptions(adherence_pct=adherence_pct, trips_a_day=100, days_a_year=300, tariff=0.2)
    found = counting(variant, assumptions=given)
    kwh = 12 * (294 + 60) / 3600 * 2 * 100 * 300
    assert saved_kwh(found, variant) == approx(kwh, rel=1e-3)
    assert found.payback(found.measure("variant:Heat pumps")) == approx(90_000 / (0.2 * kwh), 1e-3)
    assert found.same_timetable == found.saving
    assert "auxiliary power to 18 kW" in found.measure(variant.key).note


def test_a_load_costs_its_kinetic_energy_and_its_climb():
    """Without resistance or regeneration, and at rates that no load changes."""
    forces = {"max_traction_force_n": 1e6, "max_friction_force_n": 1e6, "payload_kg": 30e3}
    plain = train(max_acceleration_m_s2=1, max_deceleration_m_s2=1, **forces)
    railway = Railway(line=surveyed(2000, gradients=[(0, 2000, 5)], train=plain))
    variant = Variant(name="Lighter", more_passengers=-200)
    found = account(railway.variant_alone(variant))
    saved, today = found.measure(variant.key), found.trip.start
    assert saved.by_direction == approx([15 / 130 * kwh for kwh in today.by_direction], rel=0.01)


@pytest.mark.parametrize(
    ("variant", "as_built", "power"),
    [
        (NEW, LINE.changed(train=LIGHT.changed(payload_kg=15e3)), None),
        (LIFT, OPEN.changed(speed_limits=[*OPEN.speed_limits, RAISED]), None),
        (NEW, LINE.changed(train=LIGHT.changed(payload_kg=15e3)), POWER),
    ],
)
def test_the_plan_is_that_of_a_railway_which_has_the_variant_already(variant, as_built, power):
    power = power and power.changed(planned=[Addition(post_m=0, kind="inverter")])
    railway = RAILWAY.changed(power=power)
    found, built = counting(variant, railway=railway), account(railway.changed(line=as_built))
    assert saved_kwh(found, variant) > 0.02 * found.today.kwh
    assert found.plan.kwh == approx(built.plan.kwh, rel=1e-6)
    assert found.measure("driving") == account(railway).measure("driving")
    alone = account(railway.variant_alone(variant))
    assert alone.today == found.today
    assert alone.plan.kwh == approx(built.today.kwh, rel=1e-6)
    if power:
        inverter, same = (each.measure("inverter:West") for each in (found, built))
        assert (inverter.kwh, inverter.unplanned_kwh) == approx((same.kwh, same.unplanned_kwh))


def test_a_variant_that_takes_more_shows_a_loss_and_never_pays():
    heavy = Variant(name="Heavy", more_passengers=100, cost=1)
    found = counting(heavy)
    assert saved_kwh(found, heavy) < 0
    assert found.payback(found.measure(heavy.key)) is None


def test_lost_time_is_no_saving():
    slow = Variant(name="Slow", levers={"top_speed": 35})
    found = counting(slow)
    assert not found.measure(slow.key).counted
    assert "cannot keep today's time on 6 of 6 segments; S" in found.measure(slow.key).note
    assert found.saving == account(RAILWAY).saving


def test_a_variant_that_only_retiming_is_too_fast_for_says_so():
    times = Timetable(forward=Timings(running_s=[80, 128]), mark="published")
    railway = Railway(line=surveyed(700, 1500, timetable=times, train=TODAY))
    faster = railway.changed(plan=Plan(segment_times_s=[68, 140]))
    slower = Variant(name="Slower", restriction=SpeedLimit(start_m=0, end_m=600, limit_kmh=40))
    assert "the plan's time on 1 of 4" in counting(slower, railway=faster).measure(slower.key).note
    assert account(faster.variant_alone(slower)).measure(slower.key).counted


def test_where_today_is_late_a_faster_train_runs_for_the_timetable():
    tight = TIMES.changed(forward=TIMES.forward.changed(running_s=[92, 128, 50]))
    strong = TODAY.changed(max_acceleration_m_s2=1.2, max_deceleration_m_s2=1.2)
    variant, late = Variant(name="Strong", train=strong), LINE.changed(timetable=tight)
    found = account(Railway(line=late).variant_alone(variant))
    assert found.plan.kwh == approx(account(Railway(line=late.changed(train=strong))).today.kwh)


def test_a_higher_top_speed_earns_nothing_where_limits_are_not_given():
    variant = Variant(name="Fast", levers={"top_speed": 90})
    found = counting(variant, line=line(4000, train=metro(max_speed_kmh=60)))
    assert found.measure(variant.key).counted
    assert saved_kwh(found, variant) == approx(0, abs=1e-3)
    known = counting(variant, line=surveyed(4000, train=metro(max_speed_kmh=60, davis_c=0)))
    assert saved_kwh(known, variant) > 1000


@pytest.mark.parametrize(
    ("silent", "needs"),
    [({"auxiliary_power_w": 0}, "auxiliary power"), ({"traction_efficiency": 1}, "efficiency")],
)
def test_a_train_whose_losses_are_not_given_is_not_counted(silent, needs):
    measure = counting(NEW.changed(train=LIGHT.changed(**silent))).measure(NEW.key)
    assert not measure.counted
    assert needs in measure.note


def test_a_lift_needs_a_given_limit():
    guessed = OPEN.changed(speed_limits=[SLOW.changed(unconfirmed=True)])
    for track in (OPEN, guessed):
        measure = counting(LIFT, line=track).measure(LIFT.key)
        assert not measure.counted
        assert "none under 160 km/h is given between posts 1,400 and 1,800 m" in measure.note


def test_a_lift_holds_on_a_line_without_some_stations():
    def express(track):
        times = Timetable(forward=Timings(running_s=[240]))
        return track.changed(stations=track.stations[::3], timetable=times)

    found = counting(LIFT, line=express(LINE))
    assert found.plan.kwh == approx(account(RAILWAY.changed(line=express(OPEN))).plan.kwh)


def test_a_year_with_a_peak_an_express_and_a_branch_is_that_of_the_railway_as_built():
    branch = [BranchSegment(length_m=1200, running_s=110)]
    rows = [
        Trips(trips_a_day=50),
        Trips(trips_a_day=40, passengers=350, running_pct=4),
        Trips(trips_a_day=20, calls=[1, 4], express_s=[240]),
        Trips(trips_a_day=30, calls=[1, 2], branch=branch),
    ]
    service = ServiceYear(days=[KindOfDay(name="Every day", days_a_year=365, trips=rows)])
    both = NEW.changed(lift=LIFT.lift, train=LIGHT.changed(auxiliary_power_w=3e4))
    found = account(RAILWAY.changed(line=LINE.changed(service=service)).variant_alone(both))
    built = OPEN.changed(
        service=service,
        train=both.train.changed(payload_kg=15e3),
        speed_limits=[*OPEN.speed_limits, RAISED],
    )
    assert found.plan.kwh == approx(account(Railway(line=built)).today.kwh)
    assert not [notice for notice in found.notices if "Variant" in notice]


def test_receptivity_counts_only_without_a_supply():
    railway = RAILWAY.changed(line=LINE.changed(receptivity=0.5))
    takes_all = Variant(name="Takes all", levers={"receptivity": 100})
    assert counting(takes_all, railway=railway).plan.kwh == approx(account(RAILWAY).plan.kwh)
    supplied = railway.changed(power=POWER)
    assert "supply decides" in counting(takes_all, railway=supplied).measure(takes_all.key).note


def test_of_two_trains_the_first_counts_and_other_variants_change_that_one():
    other = Variant(name="Other", train=metro(mass_kg=70e3))
    pumps = Variant(name="Pumps", levers={"auxiliaries": 8})
    found = counting(pumps, NEW, other)
    assert "“New” switched off, which also changes the train" in found.measure(other.key).note
    assert found.measure(pumps.key).kwh == approx((20 - 8) * 354 / 3600, rel=1e-3)
    swapped = counting(NEW, other, plan=Plan(off=["retiming", NEW.key]))
    assert swapped.measure(NEW.key).note == SWITCHED_OFF
    assert swapped.saving == counting(other).saving


@pytest.mark.parametrize("track", [surveyed, line])
def test_with_logs_the_runs_keep_their_excess(track):
    scenario = Scenario(line=track(900, 1300, train=TODAY), train=TODAY)
    railway = Railway(line=scenario.line, recorded=judged(scenario, example_logs(scenario)))
    same = Variant(name="Same", train=TODAY)
    assert counting(same, railway=railway).measure(same.key).unplanned_kwh == approx(0, abs=1e-6)
    dark = Variant(name="Dark", levers={"auxiliaries": 0})
    found = counting(dark, railway=railway)
    seconds = sum(trip.time_s for trip in found.trip.today) / 2
    seconds += sum(map(sum, found.trip.working.service.dwells_s)) / 2
    kwh, measure = TODAY.auxiliary_power_w * seconds / 3.6e6, found.measure(dark.key)
    assert (measure.kwh, measure.unplanned_kwh) == approx((kwh, kwh), rel=2e-3)


def test_a_cost_in_another_currency_gives_no_payback():
    found = counting(NEW.changed(currency="INR"))
    assert found.cost(found.measure(NEW.key)) is None
    assert "Variant: New: a payback needs its price in EUR." in found.notices


def test_the_range_has_the_doubt_of_the_figure_that_a_variant_replaces():
    """Today's 30 kW may be 1.6 times more or less, and the variant's 18 kW are given."""
    spreads = dict.fromkeys(Spreads.model_fields, 0) | {"auxiliaries_swing_pct": 60}
    variant = Variant(name="Heat pumps", levers={"auxiliaries": 18})
    found = account(RAILWAY.changed(assumptions=Assumptions(**spreads)).variant_alone(variant))
    ends = [(30 * factor - 18) / 12 * found.saving.kwh for factor in (1 / 1.6, 1.6)]
    assert [case.kwh for case in found.cases] == approx(ends, abs=0.1 * found.saving.kwh)
