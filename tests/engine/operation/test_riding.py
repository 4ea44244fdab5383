"""The time-stepped train, and ATO on it."""

import numpy as np
import pytest
from pytest import approx

from engine import Optimization, Scenario, load_line, optimize
from engine.library import BUNDLED
from engine.operation.riding import guard_of, ride, ride_result
from engine.operation.six_strategies import six_strategies
from engine.physics import stepping
from engine.search.strategies.ato_table import AtoTable
from tests.support import course, line, train

INSTANT = {"command_delay_s": 0, "dead_time_s": 0, "start_up_s": 0, "max_jerk_m_s3": None}


def replayed(run, commands, guarded=False):
    state, guard = stepping.standing_at(0), guard_of(run) if guarded else np.empty(0)
    response = stepping.response_record(run.train)
    return stepping.replay(
        run.vehicle, run.intervals, run.positions, guard, response, state, np.array(commands, float)
    ), state


def test_a_command_arrives_late_waits_for_the_drive_and_ramps_up():
    slow = train(command_delay_s=0.3, start_up_s=0.5, dead_time_s=0.7, max_jerk_m_s3=0.5)
    trace, _ = replayed(course(line(2000), slow), [1] * 100 + [-1] * 60)
    time, acceleration = trace[:, stepping.TIME], trace[:, stepping.ACCELERATION]
    corners = {0: 0, 0.8: 0, 2.8: 1, 10.3: 1, 12.3: 0, 13: 0, 15: -1}
    assert acceleration == approx(np.interp(time, list(corners), list(corners.values())), abs=1e-9)


def test_atp_stops_a_train_that_passes_its_margin():
    trace, state = replayed(
        course(line(2000, limits=[(0, 2000, 36)]), train(**INSTANT)), [1] * 130 + [0] * 150, True
    )
    assert trace[:, stepping.SPEED].max() == approx(11.4, abs=0.11)
    assert (state["trips"], state["speed"]) == (1, 0)
    assert trace[:, stepping.ACCELERATION].min() == approx(-1.25)


@pytest.mark.parametrize("method", ["flat-out", "optimal"])
@pytest.mark.parametrize("name", BUNDLED)
def test_without_delays_both_simulators_agree(name, method):
    bundled = load_line(name)
    run = Optimization(
        Scenario(line=bundled, train=bundled.train.changed(**INSTANT), method=method)
    )
    result = run.result()
    rides = [
        ride(c, np.array(s.trajectory.speed_m_s))
        for c, s in zip(run.courses, result.segments, strict=True)
    ]
    assert sum(r.time_s for r in rides) == approx(result.total.time_s, rel=5e-3)
    assert sum(r.energy_kwh for r in rides) == approx(result.total.energy_kwh, rel=5e-3)


@pytest.mark.parametrize("name", BUNDLED)
def test_ato_rides_a_plan_to_the_mark_within_the_limits(name):
    for ridden in ride_result(optimize(Scenario(line=load_line(name)))):
        assert abs(ridden.stop_error_m) < 0.3
        assert (ridden.emergency_brakes, ridden.over_the_limit.max() <= 0.05) == (0, True)
        assert np.percentile(np.abs(ridden.jerks), 99) <= 0.81


@pytest.mark.parametrize("name", BUNDLED)
def test_protection_keeps_any_table_from_the_emergency_brake(name):
    tables = np.vstack((np.ones(7), np.random.default_rng(0).random((30, 7))))
    for run in Optimization(Scenario(line=load_line(name))).courses:
        runs = AtoTable().run(tables, run)
        assert not runs.conduct.emergency_brakes.any()
        assert not runs.missed[0]
        assert np.abs(runs.conduct.stop_error[~runs.missed]).max() < 0.3
        assert runs.time[~runs.missed] == approx(runs.conduct.ridden_time[~runs.missed], abs=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_ato_ga_on_the_cbtc_section(seed):
    (segment,) = optimize(
        Scenario(line=load_line("cbtc"), method="ato-ga", supplement_pct=15, seed=seed)
    ).segments
    assert abs(segment.stop_error_m) <= 0.3
    assert abs(segment.delay_s) <= 1
    assert segment.saving_pct >= 25
    assert segment.emergency_brakes == 0


def test_the_punctual_strategies_are_punctual():
    scenario = Scenario(line=load_line("cbtc"), supplement_pct=15)
    schedule = Optimization(scenario).schedule[0]
    assert [found.time_s for found in six_strategies(scenario)[2:]] == approx([schedule] * 4, abs=1)
