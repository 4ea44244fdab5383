from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from engine import (
    METHODS,
    CannotRunError,
    Choice,
    InputError,
    Optimization,
    Result,
    Scenario,
    load_line,
    optimize,
)
from engine.library import BUNDLED
from engine.search.objectives import OBJECTIVES, Exponential, Target
from tests.support import (
    assert_keeps_the_rules,
    assert_referee_agrees,
    line,
    metro,
    needs_data,
    train,
    ttobench,
    ttobench_names,
)

MILAN = load_line("milan")


def brief(method):
    small = {"optimizer": Choice(settings={"population": 12, "generations": 6})}
    return {"method": method} | (small if METHODS[method].parts else {})


def assert_not_under_the_optimum(result):
    for figures in (*result.segments, result.total):
        slack = max(2e-3 * abs(figures.optimum_energy_kwh), 1e-4 * figures.account.drawn_kwh, 1e-5)
        assert figures.energy_kwh >= figures.optimum_energy_kwh - slack


@pytest.mark.parametrize("name", BUNDLED)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_on_every_bundled_line(method, name):
    scenario = Scenario(line=load_line(name), seed=3, **brief(method))
    result = optimize(scenario)
    assert_keeps_the_rules(result)
    assert_not_under_the_optimum(result)
    assert optimize(scenario).segments == result.segments


@needs_data
@pytest.mark.parametrize("method", METHODS)
def test_every_method_passes_the_referee(method):
    trains = ttobench_names("trains")
    for index, track in enumerate(ttobench_names("tracks")):
        name = trains[index % len(trains)]
        result = optimize(
            Scenario(**ttobench(track, name), reverse=index % 3 == 0, **brief(method))
        )
        assert_referee_agrees(result, track, name)
        assert_not_under_the_optimum(result)


@st.composite
def rough_lines(draw):
    length = draw(st.floats(20, 6000))
    cuts = sorted(draw(st.lists(st.floats(0, length), min_size=2, max_size=7)))
    slopes = [(a, b, draw(st.floats(-70, 70))) for a, b in pairwise(cuts)]
    limit = st.tuples(st.floats(0, length), st.floats(0, length), st.floats(5, 80))
    return line(length, gradients=slopes, limits=draw(st.lists(limit, max_size=4)))


@settings(max_examples=150)
@given(
    rough_lines(),
    st.sampled_from(list(METHODS)),
    st.floats(0, 200),
    st.sampled_from([0, 35, 300]),
    st.sampled_from([45e3, 100e3]),
)
def test_any_line_is_driven_within_the_rules(on, method, supplement, length, force):
    vehicle = metro(length_m=length, max_traction_force_n=force, max_friction_force_n=force)
    try:
        result = optimize(
            Scenario(line=on, train=vehicle, supplement_pct=supplement, **brief(method))
        )
    except CannotRunError:
        assume(False)
    assert_keeps_the_rules(result)
    assert_not_under_the_optimum(result)
    (segment,) = result.segments
    speeds, forces = np.array(segment.trajectory.speed_m_s), np.array(segment.trajectory.force_n)
    assert forces.max() <= force * 1.001
    assert (forces[:-1] * (speeds[1:] + speeds[:-1]) / 2).max() <= 1.001e6
    assert forces.min() >= -(force + 70e3) * 1.001
    if not METHODS[method].parts:
        assert segment.time_s <= segment.scheduled_time_s


@pytest.mark.parametrize("seed", range(20))
def test_coast_ga_as_published_keeps_every_segment_in_its_band(seed):
    result = optimize(Scenario(line=MILAN, method="coast-ga", seed=seed))
    assert all(abs(s.delay_s) <= 0.03 * s.scheduled_time_s for s in result.segments)


def test_coast_ga_comes_near_the_optimum_with_a_larger_search():
    larger = Choice(settings={"population": 60, "generations": 60})
    assert (
        0
        < optimize(
            Scenario(line=MILAN, method="coast-ga", optimizer=larger)
        ).total.gap_to_optimum_pct
        < 2
    )


def test_the_penalty_is_raised_only_where_a_segment_ends_outside_the_band():
    def last_generation(**values):
        scenario = Scenario(
            line=MILAN, segments=[10], method="coast-ga", objective=Choice(settings=values)
        )
        return optimize(scenario).history.generations[-1].number

    assert last_generation(rate_pct=0.5) >= 40
    assert last_generation(rate_pct=0.5, repeats=0) == last_generation(rate_pct=20) == 20


def test_the_penalty_factors_of_the_milan_paper():
    assert Exponential().factor(np.array([81, 85, 88, 90, 70]), Target(80, 72, 1, 0, 1)).round(
        2
    ) == approx([1.02, 1.1, 1.17, 1.22, 1.22])


@pytest.mark.parametrize("objective", OBJECTIVES.values())
def test_negative_energy_still_ranks_the_right_way_round(objective):
    target = Target(
        schedule=100, flat_out_time=90, flat_out_energy=-1e6, least_energy=-9e6, energy_scale=2e7
    )
    time, energy = np.array([100, 100, 110, 100, 1e6]), np.array([-5e6, -4e6, -5e6, -5e6, -5e6])
    costs = objective().cost(time, energy, np.array([0, 0, 0, 1, 0], bool), target)
    assert costs[0] < costs[1:].min()
    assert np.isfinite(costs).all()


def test_a_saving_on_a_descent_is_positive():
    descent = line(2000, gradients=[(0, 2000, -35)])
    total = optimize(Scenario(line=descent, train=metro(), method="coast-ga")).total
    assert total.energy_kwh < total.flat_out_energy_kwh < 0
    assert total.saving_pct > 0


def test_a_segment_is_searched_alike_alone_and_with_others():
    alone, among = (
        optimize(Scenario(line=MILAN, method="coast-ga", segments=s)) for s in ([4], [2, 4])
    )
    assert alone.segments[0] == among.segments[1]


def test_a_time_under_flat_out_is_refused_with_the_least_possible():
    with pytest.raises(CannotRunError, match=r"least possible.* 70\.00 s"):
        optimize(Scenario(line=line(1000), train=train(), run_time_s=69.9))
    assert optimize(
        Scenario(line=line(1000), train=train(), run_time_s=70)
    ).total.saving_pct == approx(0, abs=1e-3)


def test_a_running_time_is_split_in_proportion_to_flat_out():
    result = optimize(Scenario(line=line(1000, 2400), train=train(), run_time_s=315))
    assert [s.scheduled_time_s for s in result.segments] == approx([105, 210])


def test_the_optimum_arrives_early_where_auxiliaries_outweigh_slowing():
    result = optimize(Scenario(line=MILAN, segments=[1], supplement_pct=200))
    assert result.total.delay_s < -10
    assert "early" in result.notices[0]


def test_a_result_survives_json_and_repeats_from_its_own_scenario():
    result = optimize(Scenario(line=load_line("eskisehir"), loaded=True, method="coast-ga", seed=5))
    stored = Result.model_validate_json(result.model_dump_json())
    assert stored == result
    assert optimize(stored.scenario).segments == result.segments


def test_a_long_search_keeps_a_bounded_history_with_its_first_and_last_generation():
    long = Choice(settings={"population": 4, "generations": 701})
    run = Optimization(Scenario(line=line(500), train=metro(), method="coast-ga", optimizer=long))
    count = sum(1 for _ in run)
    numbers = [generation.number for generation in run.result().history.generations]
    assert (numbers[0], numbers[-1]) == (1, count)
    assert 30 < len(numbers) < 75


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"method": "magic"}, "'magic' is not known; choose one of optimal"),
        (
            {"method": "coast-ga", "optimizer": Choice(name="luck")},
            "optimizer: 'luck' is not known",
        ),
        ({"method": "coast-ga", "objective": Choice(settings={"rate": 1})}, "rate: is not a known"),
        ({"optimizer": Choice(settings={"population": 9})}, "optimal does not search"),
        ({"run_time_s": 1e9}, "past the limit of 500%"),
    ],
)
def test_bad_choices(values, message):
    with pytest.raises(InputError, match=message):
        Optimization(Scenario(line=MILAN, **values))


@pytest.mark.parametrize(
    ("change", "lends"), [({"supplement_pct": 20}, True), ({"reverse": True}, False)]
)
def test_a_run_like_an_earlier_one_has_the_result_that_it_has_alone(change, lends):
    first = Scenario(line=load_line("milan"), segments=(3, 4), supplement_pct=8, drivable=True)
    earlier = Optimization(first)
    earlier.result()
    later = Optimization(first.changed(**change), like=earlier)
    assert (later.courses is earlier.courses) == lends
    assert later.result().segments == optimize(first.changed(**change)).segments


def test_a_fraction_of_a_second_is_not_called_late():
    line = load_line("eskisehir")
    result = optimize(Scenario(line=line, supplement_pct=10, method="coast-ga", segments=(1, 2)))
    assert 0.05 < max(segment.delay_s for segment in result.segments) < 0.5
    assert not [notice for notice in result.notices if "late" in notice]
