"""Live advice, followed by a driver of the test's own, who sees nothing else."""

from itertools import groupby

import numpy as np
import pytest
from pytest import approx

from engine import load_line
from engine.driving.advice import Adviser
from engine.driving.crew import Crew
from engine.model.driver import WhoDrives
from engine.physics import stepping
from engine.physics.forces import regen_limit
from engine.physics.supervision import guard_of
from tests.engine.driving.test_people import segments
from tests.support import line, metro


def follow(course, seconds, delay_s=0, deaf=()):
    """The last state, and the advice at each step. While `deaf`, the driver coasts."""
    adviser, said = Adviser(course, seconds), []
    track = course.vehicle, course.intervals, course.positions, guard_of(course)
    response, state = (
        stepping.response_record(course.train),
        stepping.standing_at(course.positions[0]),
    )
    while state["time"] < 10 or (state["speed"] > 0 and state["time"] < 3 * seconds):
        said.append(advice := adviser.advice(state, delay_s))
        speed, interval = state["speed"], course.intervals[state["node"]]
        resistance, pull, hold = stepping.efforts(course.vehicle, interval, speed)
        soon, aim = speed + 0.8 * state["acceleration"], advice.speed_kmh / 3.6
        gain = aim - soon
        if advice.action == "brake":
            ahead = course.positions[state["node"] :][
                course.node_limits[state["node"] :] < aim + 0.5
            ]
            left = (ahead[0] if aim else course.positions[-1]) - state["position"]
            gain = (aim**2 - speed**2) / (2 * left) if left > 0.05 else gain - 10 * (aim == 0)
        force = interval["inertia"] * gain + resistance
        force = {"coast": 0, "brake": min(force, 0)}.get(advice.action, max(force, 0))
        if advice.electric and gain > -0.55:
            force = max(force, -regen_limit(course.vehicle, speed)[0])
        if deaf and deaf[0] < state["time"] < deaf[1]:
            force = 0
        limit = course.interval_limits[state["node"]]
        force = min(force, interval["inertia"] * (limit - soon) + resistance)
        stepping.step(
            *track, response, state, np.clip(force / (pull if force > 0 else hold), -1, 1)
        )
    return state, said


def phases(said):
    return [(action, len(list(run)) / 10) for action, run in groupby(a.action for a in said)]


def assert_arrives(course, state, seconds, within):
    assert state["time"] == approx(seconds, abs=within)
    assert (state["position"], state["trips"]) == (approx(course.positions[-1], abs=2), 0)


@pytest.mark.parametrize("name", ["milan", "ankaray", "eskisehir"])
def test_it_keeps_time_and_never_takes_back_what_it_just_said(name):
    for course, seconds in segments(line=load_line(name), supplement_pct=10)[:8]:
        state, said = follow(course, seconds)
        assert_arrives(course, state, seconds, 3)
        run = phases(said)
        assert len(run) <= 10
        for before, (_, lasted), after in zip(run, run[1:], run[2:], strict=False):
            assert lasted >= 2 or before[0] != after[0]


@pytest.fixture(scope="module")
def level():
    return segments(line=line(1800), train=metro(), supplement_pct=20)[0]


def test_the_countdown_ends_when_the_advice_changes(level):
    _, said = follow(*level)
    assert [action for action, _ in phases(said)] == ["power", "coast", "brake"]
    for change in np.cumsum([round(10 * lasted) for _, lasted in phases(said)[:-1]]):
        for early_s in (2, 8):
            earlier = said[change - 10 * early_s]
            assert (earlier.then, earlier.in_s) == (said[change].action, approx(early_s, abs=0.75))


@pytest.mark.parametrize("delay_s", [-10, 6, 14])
def test_after_a_late_or_early_start_it_nears_the_best_run_for_the_time_left(level, delay_s):
    course, seconds = level
    state, _ = follow(course, seconds, delay_s)
    assert_arrives(course, state, seconds - delay_s, 2)
    planned_for_it = Crew(course, WhoDrives(driver="advice")).optimal(state["time"])
    assert state["energy"] / 3.6e6 == approx(planned_for_it.energy_kwh, rel=0.05)


def test_a_driver_who_shuts_off_too_soon_is_still_brought_in_on_time(level):
    state, _ = follow(*level, deaf=(10, 22))
    assert_arrives(level[0], state, level[1], 2)


def test_a_long_run_is_held_at_a_speed_that_rises_when_it_is_late():
    ((course, seconds),) = segments(line=line(12_000), train=metro(), supplement_pct=40)
    held = []
    for delay_s in (0, 60):
        state, said = follow(course, seconds, delay_s)
        assert_arrives(course, state, seconds - delay_s, 3)
        assert len(phases(said)) <= 6
        held.append(np.median([advice.speed_kmh for advice in said if advice.action == "hold"]))
    assert held[1] / held[0] == approx(seconds / (seconds - 60), rel=0.05)
