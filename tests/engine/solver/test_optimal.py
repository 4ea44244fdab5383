"""The solver against closed forms, a dynamic programme and published optima."""

import csv
import itertools
import math

import numpy as np
import pytest
from pytest import approx

from engine import Scenario, load_line, optimize
from engine.model.line import Stretch
from engine.physics.course import courses
from engine.solver.kernels.barrier import centre, merit
from engine.solver.optimal import iterates, optimum
from tests.support import (
    TTOBENCH,
    G,
    assert_keeps_the_rules,
    assert_referee_agrees,
    course,
    line,
    metro,
    needs_data,
    train,
    ttobench,
    ttobench_names,
)


def test_without_resistance_the_optimum_is_the_lowest_peak_speed():
    run = course(line(1000), train())
    best = optimum([run], 100)
    peak = (100 - math.sqrt(100**2 - 4000)) / 2
    assert run.totals(best.speeds[0])[1] == approx(100e3 * peak**2 / 2, rel=1e-4)
    # dE/dT, with T = v + 1000 / v.
    assert best.second_value == approx(100e3 * peak / (1000 / peak**2 - 1), rel=5e-3)


def test_the_optimum_powers_holds_coasts_and_brakes():
    result = optimize(Scenario(line=line(12_000), train=metro(), supplement_pct=15))
    modes = [mode for mode, _, _ in result.segments[0].trajectory.phases()]
    assert modes == ["power", "hold", "coast", "brake"]


def test_every_iterate_is_on_time():
    run = course(line(1500, gradients=[(300, 900, 12)]), metro())
    times = [run.totals(step.speeds[0])[0] for step in iterates([run], 120)]
    assert len(times) > 5
    assert max(times) < 120


@pytest.mark.parametrize("seconds", [105, 119, 120.1, 160])
def test_a_warm_start_finds_the_same_optimum_and_nearby_in_fewer_steps(seconds):
    run = course(line(1500, gradients=[(300, 900, 12)]), metro())
    cold, warm = optimum([run], seconds), optimum([run], seconds, optimum([run], 120))
    assert run.totals(warm.speeds[0]) == approx(run.totals(cold.speeds[0]), rel=1e-6)
    assert warm.steps < cold.steps or abs(seconds - 120) > 1


def test_a_single_round_lowers_the_merit_to_the_optimums():
    run = course(line(1500), metro())
    start = next(iterates([run], 120)).speeds[0] ** 2
    problem = run.vehicle, run.intervals, np.pad(run.node_limits[1:-1], 1)
    squares, second_value, _ = centre(*problem, start, 120.0, 1.0, 1.0, 0.01)
    assert merit(*problem, squares, 120.0, 1.0) < merit(*problem, start, 120.0, 1.0)
    assert merit(*problem, 4 * start, 120.0, 1.0)[0] == math.inf
    assert second_value == approx(optimum([run], 120).second_value, rel=1e-3)


def test_without_a_friction_brake_the_optimum_coasts_through_a_neutral_section():
    neutral = line(3000, neutral_sections=[Stretch(start_m=100, end_m=300)])
    result = optimize(
        Scenario(line=neutral, train=metro(max_friction_force_n=0, regen_cutoff_kmh=0))
    )
    (segment,) = result.segments
    x, force = np.array(segment.route.position_m), np.array(segment.trajectory.force_n)
    assert not force[(x >= 100) & (x < 300)].any()
    braked = result.scenario.changed(train=metro(max_friction_force_n=500, regen_cutoff_kmh=0))
    assert segment.energy_kwh == approx(optimize(braked).total.energy_kwh, rel=2e-3)


def least_cost_by_dynamic_programme(price):
    """Energy + price x time over a lattice of squared speeds, written from the equations alone."""
    step, squares = 20.0, np.linspace(0, 400, 801)
    entry, leave = squares[:, None], squares[None, :]
    speed = np.maximum((np.sqrt(entry) + np.sqrt(leave)) / 2, 1e-9)
    acceleration = (leave - entry) / (2 * step)
    cost = np.where(squares == 0, 0.0, np.inf)
    for x in np.arange(0, 1600, step):
        slope = 0.015 if 200 <= x < 600 else -0.02 if 1000 <= x < 1300 else 0
        force = 108e3 * acceleration + 100e3 * G * slope + 2000 + 30 * speed + 3 * (entry + leave)
        regen = np.minimum(np.maximum(-force, 0), np.minimum(70e3, 8e5 / speed))
        stage = (np.maximum(force, 0) / 0.85 - 0.7 * regen + (3e4 + price) / speed) * step
        allowed = (force <= np.minimum(100e3, 1e6 / speed)) & (acceleration <= 0.85)
        allowed &= (acceleration >= -0.9) & (
            np.maximum(entry, leave) <= (100 if 800 <= x < 900 else 400)
        )
        cost = (cost[:, None] + np.where(allowed, stage, np.inf)).min(axis=0)
    return cost[0]


@pytest.mark.parametrize("stretch", [1.05, 1.25])
def test_a_dynamic_programme_finds_nothing_better(stretch):
    hilly = line(1600, gradients=[(200, 600, 15), (1000, 1300, -20)], limits=[(800, 900, 36)])
    run = course(hilly, metro(regen_cutoff_kmh=0))
    best = optimum([run], run.flat_out_time * stretch)
    time, energy = run.totals(best.speeds[0])
    ours, lattice = (
        energy + best.second_value * time,
        least_cost_by_dynamic_programme(best.second_value),
    )
    assert ours <= lattice < ours * 1.01


@pytest.mark.parametrize("supplement", [0, 1e-4, 0.5, 2, 200])
@pytest.mark.parametrize("gradient", [0, 99.5, -30, -99.5])
def test_small_supplements_and_slopes_at_the_limit_of_the_train(supplement, gradient):
    steep = line(1500, gradients=[(0, 1500, gradient)])
    result = optimize(
        Scenario(line=steep, train=train(davis_c=5, davis_a=1000), supplement_pct=supplement)
    )
    assert_keeps_the_rules(result)
    assert result.total.time_s <= result.total.scheduled_time_s
    assert result.total.energy_kwh <= result.total.cruising_energy_kwh + 1e-4
    assert (result.total.saving_pct > 0) == (supplement > 0)


def test_one_deadline_gives_a_second_the_same_value_everywhere():
    runs = courses(line(500, 1500, 900, gradients=[(500, 2000, 10)]), metro())
    shared = optimum(runs, 1.1 * sum(run.flat_out_time for run in runs))
    for run, speeds in zip(runs, shared.speeds, strict=True):
        alone = optimum([run], run.totals(speeds)[0])
        assert alone.second_value == approx(shared.second_value, rel=0.02)


def test_milan_beats_the_paper_at_its_running_time():
    total = optimize(Scenario(line=load_line("milan"), supplement_pct=10.57)).total
    assert total.flat_out_time_s == approx(1680, rel=0.02)
    assert total.saving_pct > 32.89


@needs_data
def test_the_published_optima():
    with (TTOBENCH / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        result = optimize(
            Scenario(
                **ttobench(row["track"], row["train"]),
                segments=[row["segment"]],
                reverse=row["reverse"] == "True",
                run_time_s=row["run_time_s"],
            )
        )
        assert result.total.flat_out_time_s == approx(float(row["flat_out_s"]), rel=1e-3)
        assert result.total.energy_kwh == approx(float(row["optimum_kwh"]), rel=2e-3, abs=0.02)
        assert result.total.time_s <= float(row["run_time_s"])
        assert_referee_agrees(result, row["track"], row["train"])


@needs_data
@pytest.mark.parametrize("track", ttobench_names("tracks"))
def test_every_train_direction_and_supplement(track):
    for name, reverse in itertools.product(ttobench_names("trains"), (False, True)):
        energies = []
        for supplement in (0, 0.5, 10, 200):
            inputs = ttobench(track, name)
            result = optimize(
                Scenario(**inputs, segments=[1], reverse=reverse, supplement_pct=supplement)
            )
            assert result.total.time_s <= result.total.scheduled_time_s
            assert result.total.energy_kwh <= result.total.cruising_energy_kwh + 1e-3
            assert_referee_agrees(result, track, name)
            energies.append(result.total.energy_kwh)
        assert energies == sorted(energies, reverse=True)
