"""Neutral sections: no traction and no regeneration."""

import numpy as np
import pytest
from pytest import approx

from engine import METHODS, CannotRunError, Choice, Scenario, optimize
from engine.operation.card import cards
from engine.operation.riding import ride_result
from engine.physics import stepping
from tests.engine.driving.rules import assert_is_ridden
from tests.support import G, assert_keeps_the_rules, course, line, metro, train

SECTIONS = [(100, 260), (1200, 1400), (2380, 2450)]


def neutral(*spans):
    return {"neutral_sections": [{"start_m": start, "end_m": end} for start, end in spans]}


def hilly():
    return line(2500, gradients=[(1000, 1600, 15)], **neutral(*SECTIONS))


def inside(positions, reverse=False):
    posts = 2500 - positions if reverse else positions
    return np.any([(start < posts) & (posts < end) for start, end in SECTIONS], axis=0)


def test_flat_out_coasts_through():
    # 10 m/s at 50 m, kept for 10 s, then 10 s to 20 m/s, 1,500 m at that, and 20 s to stop.
    run = course(line(2000, **neutral((50, 150))), train())
    assert run.flat_out_time == approx(10 + 10 + 10 + 75 + 20)


def test_only_friction_brakes_there():
    regenerating = train(max_regen_force_n=50e3, max_friction_force_n=50e3)
    run = course(line(2000, **neutral((1850, 1950))), regenerating)
    # Of 20 MJ, the section's friction takes 5 MJ, and the electric brake half of the rest.
    assert run.flat_out_energy == approx(20e6 - 7.5e6)
    assert np.interp([1850, 1950], run.positions, run.flat_out**2) == approx([200, 100])


@pytest.mark.parametrize("drivable", [False, True])
@pytest.mark.parametrize(("reverse", "supplement"), [(False, 10), (True, 150)])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_obeys(method, reverse, supplement, drivable):
    brief = {"optimizer": Choice(settings={"generations": 3})} if METHODS[method].parts else {}
    options = {"reverse": reverse, "supplement_pct": supplement, "drivable": drivable}
    result = optimize(Scenario(line=hilly(), train=metro(), method=method, **options, **brief))
    assert_keeps_the_rules(result)
    if drivable:
        assert_is_ridden(result, on_time=method != "flat-out")
    (segment,) = result.segments
    run = segment.trajectory
    dead = inside(np.convolve(segment.route.position_m, [0.5, 0.5], "valid"), reverse)
    force = np.array(run.force_n[:-1])[dead]
    assert force.min() >= -100e3 - 1 and force.max() <= 1
    auxiliaries = np.diff(run.time_s) * 3e4 / 3.6e6
    assert np.diff(run.energy_kwh)[dead] == approx(auxiliaries[dead], abs=1e-4)


def test_a_ride_in_time_steps_draws_and_returns_nothing_there():
    (ride,) = ride_result(optimize(Scenario(line=hilly(), train=metro(), method="flat-out")))
    assert np.diff(ride.trace[:, stepping.ENERGY])[inside(ride.positions[:-1])] == approx(3e3)
    assert (ride.emergency_brakes, ride.stop_error_m) == (0, approx(0, abs=0.3))


def test_cruising_gathers_the_momentum_for_a_climb():
    climb = line(3000, gradients=[(1000, 1500, 20)], **neutral((1000, 1500)))
    scenario = Scenario(line=climb, train=train(), method="cruising", supplement_pct=200)
    (segment,) = optimize(scenario).segments
    entry = np.interp(1000, segment.route.position_m, segment.trajectory.speed_m_s)
    assert entry**2 == approx(2 * G * 10 + 1, rel=1e-3)
    assert_is_ridden(optimize(scenario.changed(drivable=True)))


def test_a_stall_is_refused_with_its_place():
    climb = line(3000, gradients=[(500, 2500, 25)], **neutral((1000, 2000)))
    with pytest.raises(CannotRunError, match="stalls in the neutral section from post 1,000 m to"):
        optimize(Scenario(line=climb, train=train()))


def test_a_stop_inside_one_is_refused():
    track = line(1000, 1000, 1000, **neutral((1950, 2020)))
    with pytest.raises(CannotRunError, match=r"stop at S3 \(post 2,000 m\) lies in the neutral"):
        optimize(Scenario(line=track, train=train()))
    assert optimize(Scenario(line=track, train=train(), segments=(1,))).total.time_s > 0


def test_a_held_train_waits_where_it_can_still_get_through():
    run = course(line(3000, gradients=[(1000, 1500, 20)], **neutral((1000, 1500))), train())
    # The climb takes 98 m of full traction.
    assert 850 < run.halt_before(1200) == run.halt_before(990) < 902
    assert (run.halt_before(800), run.halt_before(1600)) == (800, 1600)


def test_the_card_lists_them_and_coasts_through():
    (card,) = cards(Scenario(line=hilly(), train=metro()))
    assert list(card.neutral_posts_m) == SECTIONS
    assert abs(card.delay_s) <= 3
    for start, end in SECTIONS:
        during = [i for i in card.instructions if i.post_m < start][-1:]
        during += [i for i in card.instructions if start <= i.post_m < end]
        assert {instruction.action for instruction in during} <= {"coast", "brake"}
