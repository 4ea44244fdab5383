"""Programs that were written against the ladder get the account's figures."""

from dataclasses import replace
from functools import cache

import pytest
from engine.ladder import Case, Ladder, a_year, climb, ladder
from engine.ladder.baselines import ladder_of
from engine.ladder.rungs import RUNGS
from engine.ladder.today import today
from engine.studies.savings import Assumptions, savings
from pytest import approx

from engine import InputError, Scenario, Station, optimize
from engine.model.timetable import Timetable, Timings
from engine.reports.listings import ladder_table
from engine.reports.statement import statement
from tests.support import metro, surveyed

HILL = surveyed(900, 1500, 700, gradients=[(0, 3100, 10)], train=metro(payload_kg=150 * 75))
OUT, BACK = (80, 129, 68), (65, 122, 76)
TIMETABLE = Timetable(
    forward=Timings(running_s=OUT, trips_a_day=90),
    reverse=Timings(running_s=BACK, trips_a_day=110),
    mark="published",
)
TIMED = Scenario(line=HILL.changed(timetable=TIMETABLE))
EVERY_TRIP = Assumptions(adherence_pct=100, days_a_year=300)
TRIPS = 200 * 300


@cache
def timed_climb():
    return climb(Case(TIMED))


def ridden_kwh(reverse=False, **options):
    return optimize(TIMED.changed(reverse=reverse, drivable=True, **options)).total.energy_kwh


def test_each_rung_is_the_difference_between_two_rides():
    cruised, driven, shared = (
        [ridden_kwh(way, keep_timetable=True, **options) for way in (False, True)]
        for options in ({"method": "cruising"}, {}, {"share_slack": True})
    )
    found = a_year(timed_climb(), EVERY_TRIP)
    driving, sharing = found.climb.steps
    assert found.climb.start.by_direction == approx(cruised)
    assert driving.by_direction == approx([a - b for a, b in zip(cruised, driven, strict=True)])
    assert sharing.kwh == approx((sum(driven) - sum(shared)) / 2, abs=0.01)
    assert min(driving.kwh, sharing.kwh) > 0
    assert found.headline.kwh == approx(TRIPS * (sum(cruised) - sum(shared)) / 2, rel=5e-3)
    assert [plan.time_s for plan in found.climb.plans] == approx([sum(OUT), sum(BACK)])
    assert (found.climb.baseline_mark, statement(found).figures[3].value) == (
        "published",
        "None lost",
    )


def test_only_trips_that_are_driven_as_planned_save():
    every, half = (a_year(timed_climb(), EVERY_TRIP.changed(adherence_pct=p)) for p in (100, 50))
    assert half.headline.kwh == approx(every.headline.kwh / 2)
    assert half.model_kwh == every.model_kwh
    assert half.cases[0].kwh < half.headline.kwh < half.cases[1].kwh < every.cases[1].kwh


def test_without_a_timetable_today_is_cruising_in_the_plans_own_time():
    plan = Scenario(line=HILL, supplement_pct=14, drivable=True)
    found = climb(Case(plan))
    cruising = [optimize(plan.changed(method="cruising", reverse=way)) for way in (False, True)]
    assert found.start.by_direction == approx([run.total.energy_kwh for run in cruising], rel=1e-3)
    assert (found.baseline_mark, found.extra_time_s) == ("assumed", approx(0, abs=1e-6))
    ideal = optimize(plan.changed(drivable=False))
    assert climb(Case(ideal.scenario), False).plans[0].time_s == approx(ideal.total.time_s)


def test_added_time_is_a_step_apart_that_passengers_pay_for():
    plain, longer = a_year(timed_climb(), EVERY_TRIP), ladder(Case(TIMED, 5), EVERY_TRIP)
    assert longer.headline == plain.headline
    assert longer.total.kwh > plain.total.kwh
    added_s = 0.05 * (sum(OUT) + sum(BACK)) / 2
    assert longer.passenger_hours == approx(TRIPS * 150 * added_s / 3600)
    assert statement(longer).figures[3].label == "Passenger time lost a year"
    with pytest.raises(InputError, match="Added time"):
        Case(TIMED, -1)


def test_a_faster_plan_costs_energy_and_gains_passenger_time():
    faster = ladder(Case(TIMED.changed(run_time_s=sum(OUT) - 10)), EVERY_TRIP)
    assert faster.headline == faster.total
    assert faster.total.kwh < a_year(timed_climb(), EVERY_TRIP).total.kwh
    assert (faster.climb.steps[-1].label, faster.climb.steps[-1].kwh < 0) == (
        "Time taken out",
        True,
    )
    assert statement(faster).figures[3].label == "Passenger time gained a year"


def test_a_proposal_is_credited_with_its_own_benefit():
    proposal = (83, 123, 71)
    found = climb(Case(TIMED.changed(segment_times_s=proposal)))
    benefit = ridden_kwh(keep_timetable=True) - ridden_kwh(segment_times_s=proposal)
    assert [step.label for step in found.steps] == ["Better driving", "The proposed timetable"]
    assert found.steps[1].by_direction == approx((benefit, timed_climb().steps[1].by_direction[1]))
    # Time that a proposal adds is not passed off as better sharing.
    slower = climb(Case(TIMED.changed(segment_times_s=[1.1 * t for t in proposal])))
    assert slower.steps[1].kwh == approx(found.steps[1].kwh, abs=0.01)
    assert (slower.steps[2].label, slower.steps[2].changes_time) == ("Added time", True)


def test_a_timetable_that_the_train_cannot_keep_is_told_so():
    tight = HILL.changed(timetable=Timetable(forward=Timings(running_s=(50, 135, 68))))
    found = climb(Case(Scenario(line=tight)), both_directions=False)
    assert "1 of 3 segments; S1 – S2" in found.notices[-1]
    assert found.plans[0].time_s == approx(found.today[0].time_s)
    assert found.today[0].time_s > 50 + 135 + 68


def test_a_time_past_the_greatest_supplement_is_not_cut_unannounced():
    slow = HILL.changed(timetable=Timetable(forward=Timings(running_s=(80, 135, 900))))
    assert "S3 – S4 is over 6 times" in climb(Case(Scenario(line=slow)), False).notices[-1]


def test_chosen_segments_are_the_same_track_on_the_way_back():
    found = climb(Case(TIMED.changed(segments=(1,))))
    assert [(plan.segments[0].name, plan.time_s) for plan in found.plans] == [
        ("S1 – S2", OUT[0]),
        ("S2 – S1", BACK[2]),
    ]


def test_a_search_is_credited_with_no_more_than_it_found():
    scenario = TIMED.changed(keep_timetable=True, method="coast-ga", drivable=True)
    few = {"settings": {"population": 8, "generations": 2}}
    run = optimize(scenario.changed(optimizer=few))
    found = climb(Case(run.scenario, run=run), both_directions=False)
    shortfall = run.total.energy_kwh - ridden_kwh(keep_timetable=True)
    assert found.steps[0].kwh == approx(
        timed_climb().steps[0].by_direction[0] - shortfall, abs=0.02
    )
    assert found.plans[0].result().total.energy_kwh == approx(found.plans[0].energy_kwh)


def test_passengers_are_the_trains_load_and_the_lines_counts():
    counts = zip(HILL.stations, (0, 300, 0, 0), strict=True)
    stations = [Station(**dict(station) | {"passengers": n}) for station, n in counts]
    loaded = Scenario(line=TIMED.line.changed(stations=stations), loaded=True)
    found = climb(Case(loaded.changed(segment_times_s=(85, 124, 68))), both_directions=False)
    assert (found.passengers, found.passenger_s) == approx((250, -5 * 300))


def test_payback_and_net_present_value():
    money = a_year(timed_climb(), EVERY_TRIP).headline.money
    costs = {"programme_cost": 3 * money, "running_cost": money / 4, "discount_rate_pct": 5}
    found = a_year(timed_climb(), EVERY_TRIP.changed(**costs))
    assert found.payback_years == approx(4)
    # Tables give 7.7217 as the present value of 1 a year for ten years at 5%.
    assert found.net_present_value == approx(money * (0.75 * 7.7217 - 3), rel=1e-4)
    never = a_year(timed_climb(), EVERY_TRIP.changed(programme_cost=1, running_cost=2 * money))
    assert (never.payback_years, statement(never).finance[0].value) == (None, "Never")


def test_the_rungs_still_lead_from_stage_to_stage():
    case = Case(TIMED, 2)
    stage = today(case, True).stage
    for rung in RUNGS:
        stage = rung(case, stage) or stage
    assert [trip.energy_kwh for trip in stage.trips] == [t.energy_kwh for t in climb(case).plans]


def test_old_argument_names_are_taken():
    found = a_year(timed_climb(), EVERY_TRIP)
    assert ladder_table(ladder=found).rows[-1][1] == approx(found.total.kwh / 1e3)


def test_a_ladder_is_built_and_copied_by_its_old_field_names():
    found, longer = a_year(timed_climb(), EVERY_TRIP), climb(Case(TIMED, 5))
    assert Ladder(climb=found.climb, assumptions=found.assumptions).total == found.total
    assert replace(found, climb=longer).total == a_year(longer, EVERY_TRIP).total
    assert replace(found, range_kwh=(1, 2)).cases[1].kwh == 2


def test_a_ladder_against_flat_out_keeps_its_baseline_and_labels():
    saved = savings(optimize(Scenario(line=HILL)), "flat-out", Assumptions(load_swing=0))
    found = ladder_of(saved)
    assert found.model_kwh == approx(saved.baseline_kwh)
    assert [step.label for step in found.climb.steps] == ["Added time", "Better driving"]


def test_windows_that_cannot_be_kept_are_left_out_like_any_others():
    plan = TIMED.changed(windows=[{"post_m": 500, "latest_s": 1}])
    assert climb(Case(plan)).start == timed_climb().start
