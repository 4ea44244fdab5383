"""What holds for any railway. Each is drawn from a seed, with and without each kind of data."""

from itertools import product

import pytest
from pytest import approx

from engine import Scenario, optimize
from engine.driving.crew import Crew
from engine.physics.course import courses_of
from engine.reports.listings import boundary_table
from engine.reports.statement import statement
from engine.savings import Plan, account
from engine.savings.equal_time import at_equal_time
from engine.savings.proposal import proposal
from engine.savings.service import assumed
from engine.savings.today import logged_timetable, today, todays_timetable
from engine.wording import amount
from tests.engine.savings.railways import judged, random_railway, ridden_logs

KINDS = [(seed, *data) for seed, data in enumerate(list(product((False, True), repeat=3)) * 2)]
# With people: from an assumption, a timetable with a supply, and logs.
KINDS += [(20, False, False, False, "card"), (22, False, True, True, "advice")]
KINDS += [(23, True, True, False, "card")]
# With a table of losses: an ATO on logs, and people on a timetable with a supply.
KINDS += [(24, True, False, False, "ato", True), (25, False, True, True, "card", True)]
each_railway = pytest.mark.parametrize("kind", KINDS, ids=str)


def without_equipment(railway):
    power = railway.power and railway.power.changed(planned=(), synchronize_s=None)
    return railway.changed(power=power)


def drivable(railway, **options):
    return Scenario(line=railway.line, drivable=True, **options)


@each_railway
def test_a_plan_equal_to_today_saves_nothing_and_a_dearer_one_shows_a_loss(kind):
    railway = without_equipment(random_railway(*kind))
    off = Plan(off=("driving", "retiming"))
    assert account(railway.changed(plan=off)).saving.money == 0
    if not railway.recorded:
        same = account(railway.planning(drivable(railway, method="cruising"), 0, None))
        assert (same.measure("driving").counted, same.saving.kwh) == (True, approx(0, abs=1e-3))
    dearer = account(railway.planning(drivable(railway, method="flat-out"), 0, None))
    assert statement(dearer, with_range=False).conclusion.startswith("Costs")
    for way, now in enumerate(dearer.trip.today):
        flat_out = optimize(drivable(railway, method="flat-out", reverse=bool(way))).total
        kwh = flat_out.energy_kwh
        if (who := railway.assumptions.who_drives).driver != "ato":
            kwh = sum(Crew(course, who).flat_out.energy_kwh for course in courses_of(now.scenario))
        saved = sum(measure.by_direction[way] for measure in dearer.measures)
        assert saved == approx(now.energy_kwh - kwh, rel=1e-6)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind[1]], ids=str)
def test_runs_that_each_equal_their_plan_leave_nothing_to_gain(kind):
    railway = without_equipment(random_railway(kind[0], False, *kind[2:]))
    scenario = Scenario(line=railway.line, train=railway.line.train)
    reviewed = judged(scenario, ridden_logs(scenario, (4, 10, 24)))
    exact = reviewed.changed(runs=[r.changed(model_kwh=r.plan_kwh) for r in reviewed.runs])
    for runs in (reviewed, exact):
        found = account(railway.changed(recorded=runs))
        driving = found.measure("driving")
        assert all(ride.recorded.runs == 3 for trip in found.trip.today for ride in trip.segments)
        assert abs(sum(driving.by_direction)) <= 1e-9 * sum(found.trip.start.by_direction)
        assert abs(found.yearly(driving).kwh) <= 1e-9 * found.today.kwh
    # The plan for the runs' mean time takes far less, which once passed as a saving.
    uneven = sum(ride.excess_kwh for ride in found.trip.plans[0].segments)
    assert uneven > 0.015 * found.trip.start.by_direction[0]


@each_railway
def test_a_figure_is_the_same_wherever_it_stands(kind):
    railway = random_railway(*kind)
    found, now = account(railway), today(railway).working
    said, summary = statement(found), found.summary()
    counted = [measure for measure in summary["measures"] if measure["counted"]]
    total = summary["saving"]["kwh_a_year"]
    assert total == approx(sum(measure["kwh_a_year"] for measure in counted))
    assert said.ladder.rows[-1][1] == approx(total / 1e3)
    assert f"Saves {amount(total / 1e3)} MWh" in said.conclusion
    boundaries = {row[0]: row[1:] for row in boundary_table(found).rows}
    assert boundaries["In motion"][0] == approx(sum(summary["today"]["kwh_a_trip"]))
    assert boundaries[found.boundary.capitalize()][1] * 1e3 == approx(
        summary["today"]["kwh_a_year"]
    )
    if railway.power:
        assert boundaries["Bought"][0] == approx(now.day.balance.needed_kwh)
    alone = account(railway.driving_alone())
    assert alone.saving == found.yearly(found.measure("driving"))
    for way, trip in enumerate(now.trips):
        run = optimize(drivable(railway, reverse=bool(way), segment_times_s=trip.times_s))
        equal, proposed = at_equal_time(run, railway), proposal(railway, bool(way))
        if railway.assumptions.driver == "ato":
            assert (equal.name, equal.baseline_kwh) == (
                "today",
                summary["today"]["kwh_a_trip"][way],
            )
            assert equal.saved_kwh == approx(counted[0]["kwh_a_trip"][way])
        else:
            assert (equal.name, equal.baseline_kwh) == ("cruising", run.total.cruising_energy_kwh)
            assert "Both are an ATO's" in equal.sentence
        before, after = (
            sum(t.energy_kwh for t in ts) for ts in (proposed.today, proposed.proposed)
        )
        assert before - after == approx(counted[1]["kwh_a_trip"][way], abs=1e-9)
        assert sum(t.time_s for t in proposed.proposed) == approx(
            sum(t.time_s for t in proposed.today)
        )


@each_railway
def test_a_payback_is_a_measures_own_cost_over_its_own_saving(kind):
    railway = random_railway(*kind)
    given, found = railway.assumptions, account(railway)
    costs = {"driving": given.programme_cost, "retiming": given.retiming_cost}
    costs |= {"inverter": 1000 * 250, "storage": 1000 * 300 + 10 * 8000}
    for measure, row in zip(found.measures, found.summary()["measures"], strict=True):
        cost, yearly = costs.get(row["key"].partition(":")[0], 0), found.yearly(measure)
        money = row["kwh_a_year"] * given.tariff + 12 * given.demand_charge * yearly.peak_kw
        assert (row["cost"], row["money_a_year"]) == approx((cost, money))
        assert row["payback_years"] == (approx(cost / money) if cost and money > 0 else None)
    rupees = account(railway.changed(assumptions=given.changed(currency="INR", tariff=8)))
    for row in rupees.summary()["measures"][4:]:
        assert (row["cost"], row["payback_years"]) == (None, None)
        assert "needs its price in INR" in rupees.notices[-1]


@each_railway
def test_with_no_trip_driven_as_planned_driving_and_time_neither_save_nor_cost(kind):
    railway = random_railway(*kind)
    railway = railway.changed(assumptions=railway.assumptions.changed(adherence_pct=0))
    found = account(railway.changed(plan=Plan(added_time_pct=4)))
    assert found.trip.extra_time_s > 5
    for key in ("driving", "retiming", "time", "dwells"):
        assert not any(vars(found.yearly(found.measure(key))).values())
    assert found.passenger_hours == 0
    # Equipment then saves what it would on today's driving.
    idle = account(railway.changed(plan=Plan(off=("driving", "retiming", "dwells"))))
    assert found.saving.kwh == approx(idle.saving.kwh)
    assert (found.saving.kwh > 0) == bool(railway.power)


def figures(railway):
    summary = account(railway).summary()
    rows = [summary["today"], summary["saving"], *summary["measures"]]
    return [[v for v in row.values() if not isinstance(v, str)] for row in rows]


@each_railway
def test_writing_down_what_was_used_changes_no_figure(kind):
    railway = random_railway(*kind)
    before, service = figures(railway), today(railway).working.service
    written = [
        railway.changed(line=railway.line.changed(timetable=todays_timetable(railway))),
        railway.changed(assumptions=assumed(railway).changed(timetabled_trips=False)),
    ]
    if railway.power:
        (headway_s,) = service.headways
        written.append(written[1].changed(power=railway.power.changed(headway_s=headway_s)))
    assert [figures(each) for each in written] == [before] * len(written)
    if reviewed := railway.recorded:
        for runs in (reviewed.runs, [run for run in reviewed.runs if not run.reverse]):
            logged = railway.changed(recorded=reviewed.changed(runs=runs))
            line = logged.line.changed(timetable=logged_timetable(logged, logged.recorded))
            assert figures(logged.changed(line=line)) == figures(logged)
