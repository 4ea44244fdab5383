from itertools import count

import pytest
from pytest import approx

from components.class_worth import worth_card
from engine import Scenario, optimize
from engine.operation.drives import WEIGHTS, Score
from engine.operation.entries import HandedIn
from engine.operation.exercise import Attempt, Exercise
from engine.savings import Assumptions, Railway, account
from engine.savings.class_worth import is_on, progress, worth
from engine.studies.what_if import Restriction, Study, starting_case
from tests.support import line, metro

YEAR = Assumptions(trips_a_day=100, days_a_year=300, adherence_pct=50, tariff=0.2)
RAILWAY = Railway(line=line(2000, 1000), train=metro(), assumptions=YEAR)
SCENARIO = Scenario(line=RAILWAY.line, train=RAILWAY.train, segments=(1,))
EXERCISES = dict.fromkeys("ab", Exercise(name="Morning", scenario=SCENARIO))
CLOCK = count()


def tried(trainee, over_kwh, exercise="a", advice=True, flags=(), **changed):
    figures = {"time_s": 130, "delay_s": 1, "optimum_kwh": 8, "stop_error_m": 0, "overspeed_s": 0}
    figures |= {"emergency_brakes": 0} | changed
    energy = figures["optimum_kwh"] + over_kwh
    score = Score(name="S1", points=dict.fromkeys(WEIGHTS, 50), energy_kwh=energy, **figures)
    attempt = Attempt(trainee=trainee, advice=advice, drives=(), scores=[score], flags=flags)
    return HandedIn(id="", exercise=exercise, title="", created=next(CLOCK), attempt=attempt)


def gain(*attempts):
    made = progress(attempts, EXERCISES)
    return made and made.first_kwh_per_km - made.latest_kwh_per_km


def test_the_year_is_the_mean_trainees_gain_on_every_km_that_is_driven_as_planned():
    attempts = [tried("Ana", 1), tried("Ben", 0.5), tried("ana ", 9), tried("Ana", 0.8)]
    attempts += [tried("Ben", 0.5), tried("Cem", 7)]
    found = worth(progress(attempts[::-1], EXERCISES), RAILWAY)
    # Ana gains 0.2 kWh in 2 km and Ben nothing. Trips of 3 km run both ways, and half count.
    assert found.kwh == approx(0.05 * 3 * 2 * 100 * 300 * 0.5)
    assert "4.50 MWh" in (said := str(worth_card(attempts, EXERCISES, RAILWAY)))
    assert "900 EUR" in said and "A simulator's figure" in said


def test_a_gain_is_never_more_than_savings_gives_for_driving_to_the_plan():
    attempts, whole = [tried("Ana", 6), tried("Ana", 0.2)], account(RAILWAY)
    found = worth(progress(attempts, EXERCISES), RAILWAY)
    assert found.simulated_kwh > found.kwh == approx(whole.yearly(whole.measure("driving")).kwh)
    assert "At most" in str(worth_card(attempts, EXERCISES, RAILWAY))


def test_a_class_that_got_worse_shows_a_loss():
    attempts = [tried("Ana", 0.8), tried("Ana", 1)]
    assert worth(progress(attempts, EXERCISES), RAILWAY).kwh == approx(-9000)
    assert "A loss" in str(worth_card(attempts, EXERCISES, RAILWAY))


def test_neither_arriving_late_nor_running_flat_out_is_a_gain():
    assert gain(tried("Ana", 1), tried("Ana", 1, delay_s=30, optimum_kwh=5)) == approx(0)
    figures = optimize(SCENARIO).total
    on_time = tried("Ana", 0.5, optimum_kwh=figures.energy_kwh)
    flat_out = tried("Ana", 0, delay_s=-12, optimum_kwh=figures.flat_out_energy_kwh)
    more = figures.flat_out_energy_kwh - figures.energy_kwh - 0.5
    assert more > 0 and gain(on_time, flat_out) == approx(-more / 2, abs=1e-3)


@pytest.mark.parametrize(
    "unlike",
    [
        {"exercise": "b"},
        {"advice": False},
        {"emergency_brakes": 1},
        {"stop_error_m": -200},
        {"flags": ["Paused."]},
    ],
)
def test_only_like_is_compared_with_like(unlike):
    attempts = [tried("Ana", 5, **unlike), tried("Ana", 1)]
    assert "No figure yet" in str(worth_card(attempts, EXERCISES, RAILWAY))
    assert gain(*attempts, tried("Ana", 0.6)) == approx(0.2)


def test_only_exercises_on_the_railway_are_scaled_to_its_year():
    slow = Restriction(from_m=500, to_m=900, limit_kmh=30)
    case = Study(scenario=starting_case(SCENARIO), levers={"passengers": 300}, restriction=slow)
    assert is_on(RAILWAY, Exercise(name="Loaded", scenario=case.case()))
    attempts = [tried("Ana", 1), tried("Ana", 0.8)]
    for other in ({"line": line(2000, 1100)}, {"train": metro().changed(name="Another")}):
        said = str(worth_card(attempts, EXERCISES, RAILWAY.changed(**other)))
        assert "not on the open railway" in said and "MWh" not in said
