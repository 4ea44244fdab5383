"""People at the lever, against closed forms and against other people than a plan was made with."""

import numpy as np
import pytest
from pytest import approx

from engine import Scenario, load_line
from engine.driving.advice import advised
from engine.driving.ato import Ato
from engine.driving.crew import Crew
from engine.driving.cues import chosen
from engine.driving.manual import Manual
from engine.driving.person import people
from engine.model.driver import WhoDrives
from engine.planning.optimization import Optimization
from tests.engine.driving.rules import random_case
from tests.losses import table
from tests.support import line, metro

PROMPT = {"command_delay_s": 0, "dead_time_s": 0, "start_up_s": 0, "max_jerk_m_s3": None}


def segments(**scenario):
    run = Optimization(Scenario(drivable=True, **scenario))
    return list(zip(run.courses, run.schedule, strict=True))


def test_people_have_the_stated_spreads_and_no_trait_follows_another():
    traits = np.array(people(16).tolist()).T
    assert traits.mean(axis=1) == approx([1, 0, 1, 0], abs=1e-9)
    assert traits.std(axis=1) == approx([0.3, 1 / 3.6, 0.05, 0.04])
    assert np.corrcoef(traits) == approx(np.eye(4), abs=1e-9)
    assert (people(16, 1) != people(16)).all()


@pytest.mark.parametrize("braking_pct", [60, 90])
def test_the_usual_person_flat_out_takes_the_time_of_three_straight_lines(braking_pct):
    train = metro(max_acceleration_m_s2=0.5, max_deceleration_m_s2=0.8, **PROMPT)
    ((course, _),) = segments(line=line(2000), train=train)
    manual, top = Manual(course, braking_pct), 20 - 0.15
    expected = 2000 / top + top / 2 / 0.5 + top / 2 / (0.8 * braking_pct / 100)
    # Braking begins at a node and on a step, each of which may come early.
    assert 0 < manual.ride(manual.flat_out).time_s - expected < 0.6


@pytest.mark.parametrize("name", ["milan", "ankaray", "eskisehir"])
def test_other_people_keep_most_of_the_atos_gain_and_their_time(name):
    """Each way of driving is set against a steady speed in the mean time that it really took."""
    by_ato, gains, delays = 0, np.zeros(2), ([], [])
    for course, seconds in segments(line=load_line(name), supplement_pct=10):
        ato, others = Ato(course), Crew(course, WhoDrives(driver="card"), 40, seed=7)
        by_ato += ato.cruising(seconds).energy_kwh - ato.optimal(seconds).energy_kwh
        for way, choose in enumerate((advised, chosen)):
            told = choose(others.manual, seconds, people(16)).told
            times, energies, made = others.manual.drives(told, others.people)
            assert made.all()
            gains[way] += others.cruising(times.mean()).energy_kwh - energies.mean()
            delays[way].extend(times - seconds)
    assert (gains / by_ato > [0.8, 0.6]).all()
    assert (np.quantile(np.abs(delays), 0.95, axis=1) < 5).all()


@pytest.mark.parametrize("seed", range(10))
def test_on_random_lines_people_keep_time_and_never_beat_the_optimum(seed):
    for course, seconds in segments(**random_case(seed), supplement_pct=(15, 50)[seed % 2]):
        crew = Crew(course, WhoDrives(driver=("advice", "card")[seed // 2 % 2]))
        seconds = max(seconds, crew.flat_out.time_s)
        steady, planned = crew.cruising(seconds), crew.optimal(seconds)
        assert steady.time_s == approx(seconds, abs=0.25)
        assert planned.drives.times_s.mean() == approx(seconds, abs=3)
        assert (
            min(steady.energy_kwh, planned.energy_kwh) > Ato(course).optimal(seconds + 1).energy_kwh
        )
        assert planned.course.totals(planned.speeds)[0] == approx(seconds, rel=0.03)


def test_with_no_time_to_spare_a_plan_saves_nothing():
    ((course, seconds),) = segments(line=line(900), train=metro(), supplement_pct=0)
    crew = Crew(course, WhoDrives(driver="advice"))
    assert crew.flat_out.time_s > seconds
    assert crew.optimal(seconds).energy_kwh == crew.cruising(seconds).energy_kwh


@pytest.mark.parametrize("driver", ["advice", "card"])
def test_under_a_table_of_losses_people_do_not_lose_to_a_steady_speed(driver):
    descent = line(2500, gradients=[(0, 2500, -12)])
    ((course, seconds),) = segments(line=descent, train=metro(losses=table()), supplement_pct=10)
    crew = Crew(course, WhoDrives(driver=driver))
    assert crew.optimal(seconds).energy_kwh < crew.cruising(seconds).energy_kwh + 0.02
