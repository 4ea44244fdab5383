"""The driver's card, followed by a driver of the test's own."""

import numpy as np
import pytest
from pytest import approx

from engine import Scenario, load_line
from engine.library import BUNDLED
from engine.operation.card import cards
from engine.physics import stepping
from engine.physics.supervision import guard_of
from engine.savings import Assumptions, Railway, account
from tests.engine.driving.rules import random_case
from tests.support import line, metro


def follow(card):
    """The state at the end, for a driver who reads the instructions and limits and nothing else."""
    run = card.course
    first = card.instructions[0].post_m
    track = run.vehicle, run.intervals, run.positions, guard_of(run)
    response, state = stepping.response_record(run.train), stepping.standing_at(run.positions[0])
    orders = list(card.instructions)
    while state["time"] < 10 or (state["speed"] > 0 and state["time"] < 2000):
        gone, speed = state["position"] - run.positions[0], state["speed"]
        while orders[1:] and (
            3.6 * speed >= orders[1].at_kmh
            if orders[1].at_kmh
            else abs(orders[1].post_m - first) <= gone
        ):
            orders.pop(0)
        order = orders[0]
        limit = [r for r in card.limits if abs(r.from_post_m - first) <= gone][-1].limit_kmh / 3.6
        soon, aim = speed + 0.8 * state["acceleration"], order.speed_kmh / 3.6
        interval = run.intervals[state["node"]]
        resistance, pull, hold = stepping.efforts(run.vehicle, interval, speed)
        left = abs(order.by_post_m - first) - gone if order.action == "brake" else 0
        gain = (aim**2 - speed**2) / (2 * left) if left > 0.05 else aim - soon - 10 * (aim == 0)
        force = interval["inertia"] * gain + resistance
        force = {"coast": 0, "power": max(force, 0)}.get(order.action, force)
        force = min(force, interval["inertia"] * (limit - soon) + resistance)
        lever = np.clip(force / (pull if force > 0 else hold), -1, 1)
        stepping.step(*track, response, state, lever)
    return state


@pytest.mark.parametrize(("reverse", "supplement"), [(False, 10), (True, 25)])
@pytest.mark.parametrize("name", BUNDLED)
def test_a_driver_with_only_the_card_is_on_time(name, reverse, supplement):
    timed = {"reverse": reverse, "supplement_pct": supplement, "drivable": True}
    for card in cards(Scenario(line=load_line(name), **timed)):
        end = follow(card)
        assert (end["time"], card.delay_s) == (approx(card.ride.time_s, abs=2), approx(0, abs=1))
        assert end["time"] == approx(card.scheduled_time_s, abs=3, rel=0.005)
        assert (end["position"], end["trips"]) == (approx(card.course.positions[-1], abs=2), 0)
        drawn = card.ride.trace[-1, stepping.TRACTION_ENERGY]
        assert end["traction_energy"] == approx(drawn, rel=0.05)
        assert card.ride.energy_kwh > card.optimum_kwh
        assert len(card.instructions) <= 8
        limits = {limit.limit_kmh for limit in card.limits}
        assert all(i.speed_kmh % 5 == 0 or i.speed_kmh in limits for i in card.instructions)
        signs = {round(limit.from_post_m, 3) for limit in card.limits}
        assert all(i.post_m % 10 == 0 or i.post_m in signs for i in card.instructions)


@pytest.mark.parametrize("seed", range(12))
def test_cards_for_random_lines_keep_time_and_limits(seed):
    for card in cards(
        Scenario(**random_case(seed), supplement_pct=(10, 60)[seed % 2], drivable=True)
    ):
        assert abs(card.delay_s) <= 3
        assert (card.ride.emergency_brakes, card.ride.over_the_limit.max() < 0.3) == (0, True)


def test_a_restriction_is_listed_until_the_tail_clears_and_braked_for():
    track = line(2000, limits=[(900, 1000, 30)])
    (card,) = cards(
        Scenario(line=track, train=metro(length_m=80, regen_efficiency=0), supplement_pct=5)
    )
    assert [(r.from_post_m, r.to_post_m, r.limit_kmh) for r in card.limits] == [
        (0, 900, 72),
        (900, 1080, 30),
        (1080, 2000, 72),
    ]
    braking = [(i.speed_kmh, i.by_post_m) for i in card.instructions if i.action == "brake"]
    assert braking == [(30, 900), (0, 2000)]


def test_downhill_the_speed_to_power_to_is_not_the_speed_that_coasting_reaches():
    descent = line(2000, gradients=[(200, 1600, -20)])
    (card,) = cards(Scenario(line=descent, train=metro(), supplement_pct=30))
    powered = max(i.speed_kmh for i in card.instructions if i.action == "power")
    assert powered < 3.6 * card.ride.speeds.max() - 10
    assert follow(card)["time"] == approx(card.scheduled_time_s, abs=3)


def test_the_card_takes_what_the_account_of_a_railway_with_cards_counts_on():
    tram = load_line("eskisehir")
    trip = account(Railway(line=tram, assumptions=Assumptions(driver="card"))).trip
    found = cards(Scenario(line=tram, drivable=True))
    steady, by_card = (sum(getattr(c, name) for c in found) for name in ("steady_kwh", "mean_kwh"))
    assert steady == approx(trip.start.by_direction[0])
    assert steady - by_card == approx(trip.measures[0].by_direction[0])
