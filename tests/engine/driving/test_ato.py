"""Drivable plans, judged by their trajectories."""

import numpy as np
import pytest
from pytest import approx

from engine import METHODS, CannotRunError, Choice, Scenario, control_table, load_line, optimize
from engine.driving.ato import Ato
from engine.library import BUNDLED
from engine.model.window import Window
from engine.operation.riding import ride_result
from engine.physics import stepping
from engine.planning.optimization import drivable_optimum_kwh, drivable_result
from engine.studies.slack import share_slack, timing
from tests.engine.driving.rules import assert_is_ridden, random_case
from tests.support import (
    ROOT,
    assert_referee_agrees,
    course,
    line,
    metro,
    needs_data,
    train,
    ttobench,
)


def drivable(name, **options):
    return optimize(Scenario(line=load_line(name), drivable=True, **options))


@pytest.mark.parametrize("supplement", [0, 4, 15, 80])
@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_line_is_ridden_on_time(name, reverse, supplement):
    result = drivable(name, reverse=reverse, supplement_pct=supplement)
    assert_is_ridden(result)
    total = result.total
    assert total.scheduled_time_s == approx(total.flat_out_time_s * (1 + supplement / 100))
    assert total.energy_kwh <= total.cruising_energy_kwh
    assert not any("arrives" in notice or "late" in notice for notice in result.notices)


@pytest.mark.parametrize("seed", range(30))
def test_random_lines_and_trains_are_ridden_on_time(seed):
    options = {"method": ("optimal", "cruising")[seed % 3 == 0], "drivable": True}
    supplement = (1, 5, 15, 60, 300)[seed % 5]
    assert_is_ridden(optimize(Scenario(**random_case(seed), **options, supplement_pct=supplement)))


@needs_data
@pytest.mark.parametrize("method", ["optimal", "cruising", "flat-out"])
@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize(
    "names",
    [
        ("CN_Songjiazhuang_Yizhuang", "CN_Beijing_Subway"),
        ("CH_Fribourg_Bern", "NL_Intercity_VIRM6"),
    ],
)
def test_the_referee_accepts_the_ride(names, reverse, method):
    scenario = Scenario(**ttobench(*names), reverse=reverse, method=method, drivable=True)
    assert_referee_agrees(optimize(scenario), *names)


def test_flat_out_loses_little_more_than_its_start_forces():
    # 120 s without delays. The start costs 0.2 s + 0.3 s and half of a ramp of 1 s.
    ato = Ato(course(line(2000), train(max_jerk_m_s3=1)))
    assert 120.95 < ato.flat_out.time_s < 121.25


def test_the_commands_of_a_ride_drive_the_plain_simulator_to_the_mark():
    level = course(line(1500, limits=[(600, 800, 40)]), metro(command_delay_s=0.3))
    run = Ato(level).optimal(130)
    commands = np.append(run.trace[4:, stepping.COMMAND], [-1] * 3)
    track = level.vehicle, level.intervals, level.positions, np.empty(0)
    response, state = stepping.response_record(level.train), stepping.standing_at(0)
    last = stepping.replay(*track, response, state, commands)[-1]
    assert last[[stepping.POSITION, stepping.SPEED]] == approx([1500, 0], abs=0.05)
    assert last[stepping.TIME] == approx(130, abs=0.11)
    assert last[stepping.ENERGY] / 3.6e6 == approx(run.energy_kwh, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "seconds", "most_kwh"),
    [("milan", 1954.2, 372.6), ("ankaray", 620.5, 21.8), ("eskisehir", 367.7, 8.66)],
)
def test_a_ride_costs_little_over_the_ideal_optimum(name, seconds, most_kwh):
    assert drivable(name, run_time_s=seconds).total.energy_kwh < most_kwh


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_every_methods_plan_can_be_ridden(method, shared):
    brief = {"optimizer": Choice(settings={"generations": 3})} if METHODS[method].parts else {}
    options = {"segments": (2, 3), "run_time_s": 130, "share_slack": shared}
    result = drivable("eskisehir", method=method, **options, **brief)
    assert_is_ridden(result, on_time=method != "flat-out")
    assert result.total.scheduled_time_s == approx(130)


def test_a_time_that_only_the_ideal_train_keeps():
    ideal = optimize(Scenario(line=load_line("cbtc"), supplement_pct=0.2)).total.scheduled_time_s
    with pytest.raises(CannotRunError, match="the least possible"):
        drivable("cbtc", run_time_s=ideal)
    result = drivable("cbtc", segment_times_s=[ideal])
    assert result.total.time_s == result.total.flat_out_time_s > ideal
    assert ["runs flat-out" in notice for notice in result.notices] == [True]


def test_shared_slack_can_be_ridden_and_saves_energy():
    even, shared = (drivable("eskisehir", share_slack=flag) for flag in (False, True))
    assert_is_ridden(shared)
    assert shared.total.scheduled_time_s == approx(even.total.scheduled_time_s)
    assert shared.total.energy_kwh < even.total.energy_kwh


def test_a_proposed_timetable_leaves_room_for_the_ride():
    runs = [course(line(length), metro()) for length in (300, 2500)]
    least = [Ato(run).flat_out.time_s for run in runs]
    times = share_slack(runs, 200, least_pct=[0, 4], step_s=1, drivable=True)
    assert (sum(times), times[0] % 1) == approx((200, 0))
    assert times[0] >= least[0] and times[1] >= 1.04 * least[1]
    assert timing(runs[0], times[0], True).energy_kwh > timing(runs[0], times[0]).energy_kwh


@pytest.mark.parametrize("method", ["optimal", "coast-ga"])
def test_a_finished_plan_is_ridden_on_its_own_schedule(method):
    planned = optimize(Scenario(line=load_line("ankaray"), segments=(1, 7), method=method))
    result = drivable_result(planned)
    assert_is_ridden(result)
    assert result.total.scheduled_time_s == planned.total.scheduled_time_s
    table = control_table(result)
    assert set(table["mode"]) >= {"power", "coast", "brake"}
    # The ramps of the force make no phases of their own.
    assert len(table) <= len(control_table(planned)) + 2


def test_the_control_table_of_a_plan_with_a_window_keeps_it():
    window = Window(post_m=1000, latest_s=66)
    planned = optimize(Scenario(line=load_line("cbtc"), supplement_pct=25, windows=[window]))
    (segment,) = drivable_result(planned).segments
    assert 65 < np.interp(1000, segment.route.position_m, segment.trajectory.time_s) <= 66


def test_riding_a_drivable_result_gives_its_own_figures():
    result = drivable("eskisehir")
    for segment, ride in zip(result.segments, ride_result(result), strict=True):
        assert (ride.time_s, ride.energy_kwh) == approx((segment.time_s, segment.energy_kwh), 2e-3)


def test_the_drivable_optimum_lies_between_the_ideal_one_and_ato_ga():
    result = optimize(Scenario(line=load_line("cbtc"), method="ato-ga", supplement_pct=15))
    (rival,) = drivable_optimum_kwh(result)
    assert result.total.optimum_energy_kwh < rival < result.total.energy_kwh


def test_a_stored_drivable_scenario_opens_and_only_such_a_one_names_the_field():
    text = (ROOT / "tests/stored/v2/drivable-scenario.json").read_text()
    scenario = Scenario.model_validate_json(text)
    assert scenario.drivable
    assert_is_ridden(optimize(scenario))
    assert "drivable" not in scenario.changed(drivable=False).model_dump()
