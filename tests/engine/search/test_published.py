"""Each paper's method with our departures undone, and what the result then says."""

import numpy as np
import pytest
from pytest import approx

from engine import METHODS, Choice, Scenario, load_line, optimize
from engine.search.methods import AS_PUBLISHED, REGISTRIES, resolve
from engine.search.optimizers import OPTIMIZERS
from engine.search.optimizers.base import Problem
from engine.search.optimizers.operators import select
from engine.search.strategies import CoastTable, ForceShares
from tests.support import assert_keeps_the_rules, course, line, metro, train

SEARCHES = [name for name, method in METHODS.items() if method.parts]
SMALL = Choice(settings={"population": 8, "generations": 5})


def published(on, method, **more):
    chosen = {"optimizer": SMALL} | more
    return optimize(Scenario(line=on, method=method, as_published=True, **chosen))


def says(result, words):
    return any(words in notice for notice in result.notices)


@pytest.mark.parametrize("method", SEARCHES)
def test_every_search_runs_as_published_and_its_result_repeats(method):
    hilly = line(900, 700, gradients=[(100, 600, 15)], limits=[(1200, 1250, 25)], train=metro())
    result = published(hilly, method)
    assert_keeps_the_rules(result)
    again = optimize(Scenario.model_validate_json(result.scenario.model_dump_json()))
    assert (again.scenario, again.total) == (result.scenario, result.total)
    assert not says(result, "as you set it")


def test_the_settings_are_spelt_out_only_where_they_are_used():
    scenario = Scenario(line=load_line("eskisehir"), method="gsa")
    ours, theirs = (resolve(scenario.changed(as_published=on))[0] for on in (False, True))
    assert theirs.strategy.settings == {"shortest_coasting_m": 350}
    assert theirs.optimizer.settings["by_rank"] is False
    assert ours.strategy.settings == {"shortest_coasting_m": 0}
    assert "by_rank" not in ours.optimizer.settings


def test_every_published_setting_differs_from_the_default_of_one_part():
    for name, settings in AS_PUBLISHED.items():
        (model,) = (registry[name] for registry in REGISTRIES.values() if name in registry)
        assert all(getattr(model(), key) != value for key, value in settings.items())


def test_a_setting_of_the_users_wins_and_is_named():
    result = published(
        line(1000, train=train()), "force-ga", strategy=Choice(settings={"holds_speed": True})
    )
    assert resolve(result.scenario)[1].strategy.holds_speed
    assert says(result, "“Third gene” is as you set it")


def test_a_direct_method_has_nothing_to_undo():
    scenario = Scenario(line=line(1000), train=train())
    result = optimize(scenario.changed(as_published=True))
    assert result.total == optimize(scenario).total
    assert says(result, "follows no paper")


def test_without_the_third_gene_the_train_coasts_from_its_top_speed():
    run = course(line(3000), train(davis_a=2000))
    two, three = ForceShares(holds_speed=False), ForceShares()
    assert two.dimensions(run) == 2
    speeds = two.run(np.ones((1, 2)), run).speeds[0]
    assert speeds == approx(three.run(np.array([[1.0, 1, 0]]), run).speeds[0])
    # From 20 m/s at 200 m, coasting at 0.02 m/s².
    assert np.interp(2200, run.positions, speeds) == approx(320**0.5, rel=5e-3)


def test_ankaray_says_when_it_cannot_be_on_time_and_when_it_does_not_try():
    long = published(line(9000, train=train(davis_a=2000)), "force-ga")
    assert says(long, "cannot be on time")
    short = published(load_line("ankaray"), "force-abc", segments=[2])
    assert short.total.delay_s > 1
    assert says(short, "does not bound lateness")
    assert not says(short, "cannot be on time")


def test_voyager_keeps_its_comfort_factors_and_is_late():
    result = published(line(3000, train=train()), "mopso", supplement_pct=0.1)
    assert result.total.delay_s > 0.05
    assert says(result, "cannot be on time")
    assert says(result, "undefined at a stop")
    assert not says(result, "comfort factors are left out")


def test_a_search_that_ends_late_is_not_hurried():
    result = published(load_line("eskisehir"), "firefly", supplement_pct=0.5)
    assert result.total.delay_s > 0.05
    assert says(result, "found no run that is on time over the whole trip")


def test_milan_searches_twice_at_most_and_says_what_is_left():
    strict = Choice(settings={"band_pct": 0})
    result = published(load_line("milan"), "coast-ga", segments=[6], objective=strict)
    assert len(result.history.generations) == 2 * 5
    assert says(result, "outside the 0% band on F – G")


def test_milans_fourth_command_leaves_the_braking_to_ato():
    run, table = course(line(2000), train()), np.array([[0.2, 0.3, 0.4, 0.5]])
    even, late = (CoastTable(even_stop=on).run(table, run).time[0] for on in (True, False))
    assert late == approx(120, rel=5e-3)
    # Even braking over 1,000 m takes 100 s, less what the crawl saves in the last metres.
    assert even == approx(160, abs=3)


def test_a_fitness_on_negative_energy_is_called_undefined():
    descent = line(3000, gradients=[(0, 3000, -35)], train=metro())
    result = published(descent, "coast-ga")
    assert result.total.energy_kwh < 0
    assert says(result, "fitness is undefined")


def test_plain_binary_genes_and_roulette_by_fitness():
    rng = np.random.default_rng(0)
    drawn = select("roulette", np.array([3.0, 1.0]), 20_000, rng, by_rank=False)
    assert drawn.mean() == approx(0.75, abs=0.01)
    problem = Problem(1, lambda x: 1 + abs(x[:, 0] - 0.7), np.array([0.7]))
    (first,) = OPTIMIZERS["binary-ga"](gray_code=False, generations=1).search(problem, rng)
    assert first.best == approx([716 / 1023])


def test_the_big_crunch_finds_the_centre_of_equation_12():
    seen = []

    def cost(stars):
        seen.append(stars[:, 0])
        return 1 + 9 * (stars[:, 0] > 0.5)

    bang = OPTIMIZERS["big-bang"](**AS_PUBLISHED["big-bang"], generations=2, contraction=12)
    list(bang.search(Problem(1, cost), np.random.default_rng(0)))
    assert seen[1] == approx(np.average(seen[0], weights=np.where(seen[0] > 0.5, 0.1, 1)), abs=1e-5)
