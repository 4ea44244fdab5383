import math

import numpy as np
from pytest import approx

from engine.physics.cruising import cruising
from engine.physics.driving import Driving, drive
from engine.physics.records import BRAKE_TO_STOP, COAST
from tests.support import G, course, line, metro, train


def coast_from(run, *places):
    return drive(run, Driving.of(np.array([[0.0, place] for place in places]), [1, COAST]))


def test_coasting_on_a_descent_gains_speed():
    run = course(line(1000, gradients=[(0, 1000, -10)]), train())
    speeds = coast_from(run, 50).speeds[0]
    assert np.interp(500, run.positions, speeds**2) == approx(2 * 50 + 2 * G * 0.01 * 500)


def test_time_changes_smoothly_with_a_switching_point():
    runs = coast_from(course(line(1000), train()), *np.linspace(100, 110, 21))
    peaks = np.sqrt(2 * np.linspace(100, 110, 21))
    assert runs.time == approx(peaks + 1000 / peaks, abs=0.01)


def test_coasting_to_a_halt_is_a_missed_stop_that_still_arrives():
    runs = coast_from(course(line(1000), train(davis_a=10e3)), 0, 50, 150)
    assert runs.missed.tolist() == [True, True, False]
    assert np.isfinite(runs.time).all()


def test_the_stop_command_brakes_evenly():
    run = course(line(1000), train())
    runs = drive(run, Driving.of(np.array([[0.0, 200]]), [1, BRAKE_TO_STOP]))
    # 0.25 m/s² down to the crawl of 1 m/s, then 1.5 m of that and full brakes.
    assert runs.time[0] == approx(20 + 19 / 0.25 + 1.5 + 1, abs=0.02)


def test_a_population_is_its_members_one_by_one():
    run = course(line(1500, gradients=[(300, 900, 12)]), metro())
    together = coast_from(run, 200, 600, 900)
    assert together.energy.tolist() == [coast_from(run, x).energy[0] for x in (200, 600, 900)]


def test_cruising_finds_the_speed_of_the_closed_form():
    speeds = cruising(course(line(1000), train()), 100)
    assert speeds.max() == approx((100 - math.sqrt(100**2 - 4000)) / 2, rel=1e-4)


def test_cruising_gathers_momentum_where_a_steady_speed_would_stall():
    """Here the time has no value for low top speeds, which a search for it must not jump into."""
    run = course(line(3000, gradients=[(1000, 1400, 130)]), train())
    for stretch in (1.05, 1.5, 2, 3):
        deadline = run.flat_out_time * stretch
        time = run.totals(cruising(run, deadline))[0]
        assert deadline - 1e-3 < time <= deadline
