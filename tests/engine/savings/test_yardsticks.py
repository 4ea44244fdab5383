import pytest
from pytest import approx

from engine import InputError, Scenario, load_line, optimize
from engine.model.timetable import Timetable, Timings
from engine.reports.statement import statement
from engine.savings import Assumptions
from engine.savings.yardsticks import savings
from tests.support import line, metro

HILL = Scenario(line=line(900, 1500, gradients=[(0, 2400, 10)]), train=metro())
RESULT = optimize(HILL)
ONE_WAY = Assumptions(trips_a_day=100, days_a_year=300, both_directions=False, adherence_pct=50)


def test_a_year_is_its_planned_trips():
    found, trip = savings(RESULT, assumptions=ONE_WAY), RESULT.total
    assert found.kwh == approx(15_000 * (trip.flat_out_energy_kwh - trip.energy_kwh))
    assert found.by_driving_kwh == approx(15_000 * (trip.cruising_energy_kwh - trip.energy_kwh))
    assert found.passenger_hours == approx(15_000 * 200 * trip.extra_time_s / 3600)
    assert found.low_kwh <= 0.6 * found.kwh < 1.4 * found.kwh <= found.high_kwh


def test_the_return_trip_is_computed_and_not_doubled():
    there, back = (
        savings(optimize(HILL.changed(reverse=way)), assumptions=ONE_WAY).kwh
        for way in (False, True)
    )
    assert there != approx(back, rel=0.01)
    assert savings(RESULT, assumptions=ONE_WAY.changed(both_directions=True)).kwh == approx(
        there + back, rel=1e-4
    )


def test_other_baselines():
    against_cruising = savings(RESULT, "cruising", ONE_WAY)
    assert (against_cruising.by_time_kwh, against_cruising.passenger_hours) == (0, 0)
    assert savings(RESULT, optimize(HILL.changed(method="flat-out"))).kwh == approx(
        savings(RESULT).kwh, rel=1e-4
    )
    assert savings(RESULT, RESULT).kwh == 0
    with pytest.raises(InputError, match="another line"):
        savings(RESULT, optimize(HILL.changed(reverse=True)))


def test_on_milan_most_of_the_saving_is_bought_with_time():
    found = savings(optimize(Scenario(line=load_line("milan"))))
    assert found.by_time_kwh > 0.8 * found.kwh
    assert "The added running time buys 88%" in statement(found).caveat
    assert statement(found).conclusion == (
        "Saves 24,400 MWh and 4,390,000 EUR a year against flat-out driving, for 170 s more a trip"
    )


@pytest.mark.parametrize("drivable", [False, True])
def test_a_kept_timetable_has_its_trips_and_a_return_trip(drivable):
    timetable = Timetable(forward=Timings(running_s=(90, 125), trips_a_day=70))
    kept = Scenario(line=HILL.line.changed(timetable=timetable), train=metro(), keep_timetable=True)
    result = optimize(kept.changed(drivable=drivable))
    found = savings(result, "cruising", Assumptions(load_swing=0))
    there, back = (way.plan for way in found.ways)
    assert found.assumptions.trips_a_year == 2 * 70 * 360
    assert [s.time_s / s.flat_out_time_s for s in back.segments[::-1]] == approx(
        [s.time_s / s.flat_out_time_s for s in there.segments], abs=2e-3
    )
    assert back.total.energy_kwh == approx(optimize(back.scenario).total.energy_kwh)
    assert Assumptions(trips_a_day=200).on(kept.line).trips_a_day == 200
