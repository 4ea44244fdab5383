"""The published methods on their own lines, mixed freely, and side by side."""

import itertools

import numpy as np
import pytest
from pytest import approx

from engine import Choice, Scenario, load_line, optimize
from engine.search.heuristic import Encoding
from engine.search.objectives import OBJECTIVES, Quadratic, Stepped, Target
from engine.search.optimizers import OPTIMIZERS
from engine.search.strategies import STRATEGIES
from engine.search.strategies.switching_points import SwitchingPoints
from engine.search.strategies.zone_speeds import ZoneSpeeds
from engine.studies.comparison import Comparison, Trial, standings
from engine.studies.trade_off import TradeOffSearch, member
from tests.support import assert_keeps_the_rules, course, line, metro, train

SMALL = {"population": 6, "generations": 3}


@pytest.mark.parametrize(
    ("method", "seconds", "saving"), [("force-ga", 595.9, 10.47), ("force-abc", 584.15, 8.92)]
)
def test_ankaray_saves_the_published_share(method, seconds, saving):
    scenario = Scenario(
        line=load_line("ankaray"), method=method, supplement_pct=100 * (seconds / 560.4 - 1)
    )
    total = optimize(scenario).total
    assert total.delay_s <= 0
    assert total.saving_pct >= saving


@pytest.mark.parametrize(("seconds", "loaded"), [(345, True), (360, False)])
def test_eskisehir_keeps_one_deadline_near_the_optimum(seconds, loaded):
    scenario = Scenario(line=load_line("eskisehir"), run_time_s=seconds, loaded=loaded)
    totals = [optimize(scenario.changed(method=name)).total for name in ("gsa", "firefly", "bb-bc")]
    assert max(total.time_s for total in totals) <= seconds + 1e-9
    best = optimize(scenario.changed(share_slack=True)).total.energy_kwh
    assert best <= min(total.energy_kwh for total in totals) < 1.03 * best


def test_the_voyager_fronts_come_near_the_optimum():
    voyager = Scenario(line=load_line("voyager"))
    search = TradeOffSearch(voyager)
    assert list(search)[-1] == (150, 150)
    found = search.result()
    points = [
        point
        for front in found.fronts
        for point in zip(front.time_s, front.energy_kwh, strict=True)
    ]
    for seconds in (1040, 1200, 1520):
        best = optimize(voyager.changed(run_time_s=seconds)).total.energy_kwh
        assert best < min(energy for time, energy in points if time <= seconds) < 1.05 * best
    assert all(90 < front.hypervolume_pct[-1] < 100 for front in found.fronts)

    chosen = member(found, 1, 40)
    assert (chosen.time_s, chosen.energy_kwh) == approx(
        (found.fronts[1].time_s[40], found.fronts[1].energy_kwh[40])
    )
    one, two = chosen.robustness
    # Speeds that are off by 1% at most cannot change the time by much more than that.
    assert 0 < one.time_change_pct < 1.1
    assert 90 < two.robustness_pct < one.robustness_pct < 100


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_any_optimizer_with_any_strategy_and_penalty(optimizer):
    hilly = line(900, 700, gradients=[(100, 600, 15)], limits=[(1200, 1250, 25)])
    for strategy, objective in itertools.product(STRATEGIES, OBJECTIVES):
        parts = {"strategy": Choice(name=strategy), "objective": Choice(name=objective)}
        parts["optimizer"] = Choice(name=optimizer, settings=SMALL)
        result = optimize(Scenario(line=hilly, train=metro(), method="coast-ga", **parts))
        assert_keeps_the_rules(result)
        assert result.total.gap_to_optimum_pct > -0.2
        if OBJECTIVES[objective]().binding:
            assert all(segment.delay_s <= 1e-9 for segment in result.segments)


@pytest.mark.parametrize("supplement", [0, 0.5])
@pytest.mark.parametrize("method", ["force-abc", "bb-bc", "mopso"])
def test_a_deadline_is_kept_even_by_a_search_too_small_to_find_it(method, supplement):
    scenario = Scenario(
        line=load_line("eskisehir"), method=method, optimizer=Choice(settings=SMALL)
    )
    result = optimize(scenario.changed(supplement_pct=supplement))
    assert result.total.delay_s <= 1e-6
    assert any("comfort" in notice for notice in result.notices) == (method == "mopso")


def test_the_steps_and_the_parabola():
    target = Target(110, 100, 1, 0, 1)
    assert Stepped().factor(np.array([100, 102.4, 102.6]), target).tolist() == [1.01, 1.01, 1.05]
    assert Quadratic().factor(np.array([100, 111.1, 112.2]), target) == approx([1, 1.05, 1.2])


def test_a_restriction_divides_a_segment_and_is_driven_at_its_limit():
    run = course(line(1000, limits=[(300, 340, 18)]), train(davis_a=3000))
    assert SwitchingPoints().dimensions(run) == 4
    assert SwitchingPoints(shortest_coasting_m=350).dimensions(run) == 3
    speeds = Encoding([run], SwitchingPoints()).drive(np.array([[0.5, 0.1, 0.5, 0.5]]))[0].speeds[0]
    assert speeds[(run.positions >= 300) & (run.positions <= 340)] == approx(5)


def test_repair_moves_a_target_into_reach_and_leaves_the_run_as_it_was():
    run = course(line(6000), train(davis_a=2000))
    trip = Encoding([run], ZoneSpeeds().without_comfort())
    wild = np.array([[1.0, 0.0, 0.6]])
    mended = trip.repair(wild)
    # Coasting at 0.02 m/s² for 2 km takes 400 m²/s² down to 320.
    assert 20 * (0.15 + 0.85 * mended[0, 1]) == approx(320**0.5, rel=5e-3)
    assert trip.totals(mended) == approx(trip.totals(wild), rel=2e-3)


def test_the_comfort_factors_soften_motoring_and_braking():
    run = course(line(6000), train())
    speeds = (
        Encoding([run], ZoneSpeeds(motoring_comfort=0.5, braking_comfort=0.4))
        .drive(np.ones((1, 3)))[0]
        .speeds[0]
    )
    accelerations = np.diff(speeds**2) / (2 * np.diff(run.positions))
    # Up to the crawl speed, protection applies full power.
    rising = (accelerations > 0.45) & (speeds[:-1] >= 1)
    assert accelerations[rising] == approx(1 - 0.5 * speeds[:-1][rising] / 20)
    assert accelerations.min() == approx(-0.4)
    assert accelerations[-1] == approx(-0.4 * 0.3)


def test_a_comparison_runs_searches_for_each_seed_and_ranks_their_trials():
    scenario = Scenario(line=line(1000), train=train(), seed=4)
    planned = list(
        Comparison(scenario=scenario, methods=["flat-out", "coast-ga"], seeds=3).scenarios()
    )
    assert [(s.method, s.seed) for s in planned] == [
        ("flat-out", 4),
        *(("coast-ga", n) for n in (4, 5, 6)),
    ]
    flat_out, searched = standings([Trial.of(optimize(s)) for s in planned])
    assert (flat_out.typical.peak_acceleration_m_s2, flat_out.typical.mode_changes) == approx(
        (1, 2)
    )
    gaps = [trial.figures.gap_to_optimum_pct for trial in searched.trials]
    assert searched.typical.figures.gap_to_optimum_pct == np.median(gaps)
