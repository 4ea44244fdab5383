from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine import Scenario, load_line
from engine.operation.traffic import Service, Traffic, known_profile, simulate
from tests.support import course, line, metro

HILLY = line(
    700,
    1400,
    300,
    gradients=[(200, 900, 30), (1200, 1900, -35)],
    limits=[(1000, 1007, 25), (1500, 2100, 45)],
    train=metro(),
)
LINES = [HILLY, *map(load_line, ("milan", "ankaray", "eskisehir", "cbtc"))]


def simulated(on, reverse=False, **service):
    scenario = Scenario(line=on, reverse=reverse, segments=range(1, min(len(on.stations), 5)))
    return list(simulate(Traffic(scenario=scenario, service=Service(**service))))[-1]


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
