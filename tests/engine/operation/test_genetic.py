"""The CBTC paper's replanning, against closed forms."""

import numpy as np
from pytest import approx

from engine.operation.genetic.search import searched_plan
from tests.support import course, line, train


def plan(run, node, speed, time_left):
    return searched_plan(run, run.ceiling, node, speed, time_left, np.random.default_rng(0))


def test_without_resistance_it_powers_to_the_one_speed_that_is_on_time():
    run = course(line(2000), train())
    speeds = plan(run, 0, 0.0, 150)
    # At 1 m/s² each way, 2000 / v + v = 150.
    assert speeds.max() == approx(75 - (75**2 - 2000) ** 0.5, rel=0.02)
    assert run.totals(speeds)[0] == approx(150, abs=1)


def test_a_moving_train_with_speed_enough_coasts_on():
    run = course(line(2000), train())
    node = int(run.positions.searchsorted(1000))
    left = 2000 - run.positions[node]
    speeds = plan(run, node, 15.0, left / 15 + 15 / 2)[node:]
    assert speeds[0] == 15
    assert speeds.max() == approx(15, abs=0.1)


def test_protection_coasts_from_the_limit_until_the_margin_is_regained():
    run = course(line(4000), train(davis_a=10_000))
    middle = plan(run, 0, 0.0, 1)[(run.positions > 500) & (run.positions < 3500)]
    assert middle.max() == approx(20)
    assert middle.min() == approx(20 - 1.4, abs=0.15)
