from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine import InputError, Scenario, load_line
from engine.operation.traffic import Convoy, Simulated, Traffic, known_profile, simulate
from tests.support import course, line, metro

STORED = Path(__file__).parents[2] / "stored" / "v2"
HILLY = line(
    700,
    1400,
    300,
    gradients=[(200, 900, 30), (1200, 1900, -35)],
    limits=[(1000, 1007, 25), (1500, 2100, 45)],
    train=metro(),
)
LINES = [HILLY, *map(load_line, ("milan", "ankaray", "eskisehir", "cbtc"))]


def simulated(on, reverse=False, replanning="bisection", **service):
    scenario = Scenario(line=on, reverse=reverse, segments=range(1, min(len(on.stations), 5)))
    traffic = Traffic(scenario=scenario, service=Convoy(**service), replanning=replanning)
    return list(simulate(traffic))[-1]


@settings(max_examples=60)
@given(
    st.sampled_from(LINES),
    st.booleans(),
    st.integers(20, 200),
    st.integers(0, 60),
    st.integers(0, 300),
    st.integers(1, 2),
    st.sampled_from([5, 90]),
)
def test_no_train_passes_its_authority_or_its_limit(
    on, reverse, headway, dwell, delay, station, secure
):
    found = simulated(
        on,
        reverse,
        trains=3,
        headway_s=headway,
        dwell_s=dwell,
        delay_s=delay,
        delayed_at=station,
        secure_section_m=secure,
    )
    assert_safe(found)


def assert_safe(found):
    for journey in (*found.journeys, *found.undisturbed):
        assert journey.least_room_m >= 0
        assert journey.most_over_limit_m_s <= 0
        assert journey.emergency_brakes == 0
    # From the samples alone: the gap to the leader's tail is never under the margin.
    for leader, follower in pairwise(found.journeys):
        ahead = np.interp(follower.time_s, leader.time_s, leader.position_m, right=np.inf)
        assert (ahead - 120 - follower.position_m).min() >= 30
        assert follower.position_m[-1] == approx(leader.position_m[-1], abs=0.6)


def test_a_delay_spreads_at_a_short_headway_and_not_at_a_long_one():
    close, apart = (
        simulated(load_line("ankaray"), headway_s=headway, trains=2) for headway in (75, 400)
    )
    assert all(abs(journey.lateness_s) < 2 for journey in apart.undisturbed)
    assert apart.journeys[1].energy_kwh == approx(apart.undisturbed[1].energy_kwh)
    assert close.journeys[1].lateness_s > 10
    assert close.journeys[1].energy_kwh > close.undisturbed[1].energy_kwh
    assert close.journeys[1].replans > apart.journeys[1].replans


def test_a_train_knows_no_limit_beyond_its_authority():
    run = course(line(2000, limits=[(1000, 1100, 18)]), metro())
    assert np.interp(1050, run.positions, known_profile(run, 900)) == approx(20)
    assert np.interp(1050, run.positions, known_profile(run, 1200)) <= 5


def test_segments_have_to_follow_one_another():
    with pytest.raises(ValueError, match="follow one another"):
        Traffic(scenario=Scenario(line=HILLY, segments=[1, 3]))


@pytest.mark.parametrize("replanning", ["bisection", "genetic"])
def test_no_train_is_held_in_a_neutral_section(replanning):
    # The leader waits at the end, which would halt the next train at 760 m.
    dead = line(1000, train=metro()).changed(neutral_sections=[{"start_m": 700, "end_m": 800}])
    found = simulated(dead, replanning=replanning, trains=2, headway_s=40, delay_s=120)
    assert_safe(found)
    follower = found.journeys[1]
    stands = np.array(follower.position_m)[np.array(follower.speed_m_s) == 0]
    held = stands[(stands > 1) & (stands < 999)]
    assert len(held) > 30
    assert held.max() < 700


def test_genetic_replanning_is_safe_and_stands_beside_the_same_bisection():
    service = {"trains": 2, "headway_s": 90, "delay_s": 80}
    ours, paper = (simulated(HILLY, replanning=way, **service) for way in ("bisection", "genetic"))
    assert_safe(paper)
    assert paper.journeys != ours.journeys
    cases = paper.journeys, paper.undisturbed, ours.journeys, ours.undisturbed
    for planned, journeys in zip(paper.compared, cases, strict=True):
        assert planned.energy_kwh == approx(sum(j.energy_kwh for j in journeys))
        assert planned.lateness_s == approx(sum(j.lateness_s for j in journeys))
        assert planned.computing_s > 0
    # Nothing moves the leader's authority, so it searches once in each segment.
    assert paper.undisturbed[0].replans == 3
    assert "compared" not in ours.model_dump()
    assert "replanning" not in ours.traffic.model_dump()


def test_too_much_genetic_replanning_is_refused():
    milan = Scenario(line=load_line("milan"))
    traffic = Traffic(scenario=milan, service=Convoy(trains=20), replanning="genetic")
    with pytest.raises(InputError, match="6 train-hours for genetic replanning"):
        next(simulate(traffic))


def test_stored_traffic_opens_with_and_without_the_comparison():
    for name, replanning, cases in (("traffic", "bisection", 0), ("traffic-genetic", "genetic", 4)):
        found = Simulated.model_validate_json((STORED / f"{name}.json").read_text(encoding="utf-8"))
        assert (found.traffic.replanning, len(found.compared)) == (replanning, cases)
        assert found.journeys[1].position_m[-1] == approx(300, abs=0.5)
