"""Flat-out runs against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from engine import CannotRunError, Curve, Line, Station, Tunnel
from engine.physics.account import energy_account
from engine.physics.course import courses
from engine.physics.forces import passages
from engine.physics.track import curve_resistance
from tests.support import G, course, line, metro, train


def speed_at(run, position):
    return math.sqrt(np.interp(position, run.positions, run.flat_out**2))


def test_power_hold_brake():
    run = course(line(1003), train())
    assert run.flat_out_time == approx(20 + 603 / 20 + 20, rel=1e-9)
    assert run.flat_out_energy == approx(100e3 * 20**2 / 2, rel=1e-9)


@pytest.mark.parametrize("length", [1, 7, 301])
def test_a_short_segment_never_reaches_the_limit(length):
    run = course(line(length), train(max_friction_force_n=50e3))
    peak = math.sqrt(2 * length / 3)
    assert run.flat_out_time == approx(3 * peak, rel=1e-4)


def test_rotating_mass_adds_inertia_and_load_adds_weight_too():
    run = course(
        line(2000, gradients=[(0, 2000, 10)]), train(rotating_mass_share=0.1, payload_kg=20e3)
    )
    assert speed_at(run, 100) == approx(math.sqrt(200 * (100e3 - 120e3 * G * 0.01) / 130e3))


def test_constant_power():
    run = course(line(3000), train(max_traction_power_w=500e3))
    # Full force to 5 m/s at 12.5 m; from there, v³ grows by 3 P / m for each metre.
    assert speed_at(run, 400) == approx((125 + 15 * 387.5) ** (1 / 3), rel=2e-4)


def test_a_traction_curve_with_davis_resistance_agrees_with_an_ode_solver():
    curve = [(0, 120e3), (20, 120e3), (40, 50e3), (72, 30e3)]
    points = [{"speed_kmh": v, "force_n": f} for v, f in curve]
    vehicle = train(
        max_traction_force_n=None, traction_curve=points, davis_a=2000, davis_b=40, davis_c=7
    )

    def motion(_, state):
        v = state[1]
        return v, (
            np.interp(v * 3.6, *zip(*curve, strict=True)) - 2000 - 40 * v - 7 * v * v
        ) / 100e3

    position, speed = solve_ivp(motion, (0, 25), (0, 0), rtol=1e-9, atol=1e-9).y[:, -1]
    assert speed_at(course(line(2000), vehicle), position) == approx(speed, rel=5e-4)


def test_comfort_limits_cap_strong_motors_and_brakes():
    run = course(line(2000), train(max_acceleration_m_s2=0.5, max_deceleration_m_s2=0.4))
    assert run.flat_out_time == approx(40 + 50 + (2000 - 400 - 500) / 20)


@pytest.mark.parametrize(
    ("values", "receptivity", "share"),
    [
        ({}, 1, 1),
        ({}, 0.6, 0.6),
        ({"max_regen_force_n": 40e3}, 1, 0.4),
        ({"regen_cutoff_kmh": 36}, 1, 0.75),
        # 1 MW for the 10 s down to 10 m/s, then the 5 MJ that are left, of 20 MJ.
        ({"max_regen_power_w": 1e6}, 1, 0.75),
    ],
)
def test_regeneration(values, receptivity, share):
    values = {"max_regen_force_n": 100e3, "max_deceleration_m_s2": 1} | values
    vehicle = train(traction_efficiency=0.8, regen_efficiency=0.7, auxiliary_power_w=1e4, **values)
    run = course(line(1000, receptivity=receptivity), vehicle)
    assert run.flat_out_energy == approx(20e6 / 0.8 - 20e6 * share * 0.7 + 1e4 * 70, rel=2e-3)
    friction = energy_account(run, run.flat_out).friction_braking_kwh
    assert friction * 3.6e6 == approx(20e6 * (1 - share), abs=4e4)


def test_a_curve_costs_its_resistance_over_its_length():
    curve = Curve(start_m=300, end_m=700, start_radius_m=-500, end_radius_m=-500)
    extra = course(line(1000, curves=[curve]), train()).flat_out_energy - 20e6
    assert extra == approx(100e3 * G * 0.65 / 445 * 400)


def test_a_clothoid_costs_its_integral():
    curve = Curve(start_m=300, end_m=700, start_radius_m=None, end_radius_m=500)
    curvature = np.linspace(0, 1 / 500, 10_001)
    mean = np.mean(0.65 * curvature / (1 - 55 * curvature))
    extra = course(line(1000, curves=[curve]), train()).flat_out_energy - 20e6
    assert extra == approx(100e3 * G * mean * 400, rel=2e-3)


def test_curve_resistance_stays_sane_at_tram_radii():
    values = [curve_resistance(radius) for radius in (200, 150, 55, 30, 18)]
    assert values == sorted(values)
    assert values[-1] < 0.04
    assert curve_resistance(149.999) == approx(curve_resistance(150), rel=1e-4)


@pytest.mark.parametrize(("table", "added"), [([], 5), ([(20, 12), (40, 4)], 8)])
def test_a_tunnel_adds_air_drag(table, added):
    vehicle = train(
        davis_c=5, tunnel_drag=[{"cross_section_m2": a, "coefficient": c} for a, c in table]
    )
    bored = line(1000, tunnels=[Tunnel(start_m=300, end_m=700, cross_section_m2=30)])
    extra = course(bored, vehicle).flat_out_energy - course(line(1000), vehicle).flat_out_energy
    assert extra == approx(added * 20**2 * 400)


def test_a_limit_holds_until_the_tail_clears():
    limited = line(2000, limits=[(500, 600, 36)])
    assert speed_at(course(limited, train(length_m=150)), 750) == approx(10)
    assert speed_at(course(limited, train(length_m=150)), 800) == approx(math.sqrt(200))
    assert speed_at(course(limited, train(length_m=150), point_mass=True), 750) == approx(20)


def test_a_long_train_feels_the_mean_gradient_under_it():
    run = course(line(2000, gradients=[(500, 600, 20)]), train(length_m=200))
    middles = (run.positions[1:] + run.positions[:-1]) / 2
    assert np.interp([450, 550, 650, 750, 850], middles, run.slope) == approx(
        [0, 0.005, 0.01, 0.005, 0]
    )


def test_the_lowest_of_overlapping_limits_wins():
    run = course(line(2000, limits=[(0, 2000, 60), (800, 1200, 36), (1000, 1400, 54)]), train())
    assert [speed_at(run, x) for x in (500, 1100, 1350, 1600)] == approx(
        [60 / 3.6, 10, 15, 60 / 3.6]
    )


@pytest.mark.parametrize(
    ("start", "end"), [(1, 8), (992, 999), (500, 507), (500, 500), (999, 1500)]
)
def test_short_limits_and_limits_beside_a_stop(start, end):
    run = course(line(1000, limits=[(start, end, 3.6)]), train())
    assert speed_at(run, start) == approx(1)
    assert run.flat_out[(run.positions >= start) & (run.positions <= end)].max() <= 1


def test_overlapping_braking_curves():
    run = course(line(2000, limits=[(1000, 1020, 54), (1020, 1100, 18)]), train())
    assert speed_at(run, 1000) == approx(math.sqrt(25 + 2 * 20))


def test_zero_length_gradients_change_nothing():
    run = course(line(1000, gradients=[(0, 0, 50), (400, 400, 90)]), train(length_m=50))
    assert run.flat_out_time == approx(70)


def test_reversing_and_descending_posts_flip_gradients():
    rising = line(700, 1300, gradients=[(0, 900, 15)], limits=[(100, 300, 30)])
    falling = Line(**dict(rising) | {"stations": rising.stations[::-1]})
    mirrored = line(1300, 700, gradients=[(1100, 2000, -15)], limits=[(1700, 1900, 30)])
    expected = [(c.flat_out_time, c.flat_out_energy) for c in courses(mirrored, metro(length_m=60))]
    for on, reverse in ((rising, True), (falling, False)):
        runs = courses(on, metro(length_m=60), reverse=reverse)
        assert np.allclose([(c.flat_out_time, c.flat_out_energy) for c in runs], expected)
        assert runs[0].name == "S3 – S2"


def test_passengers_ride_the_same_stretch_in_both_directions():
    stops = [
        Station(name=n, post_m=x, passengers=p)
        for n, x, p in (("A", 0, 100), ("B", 900, 0), ("C", 1800, 0))
    ]
    busy = Line(name="Busy", stations=stops)
    assert [c.mass for c in courses(busy, train(), loaded=True)] == [107_500, 100_000]
    assert [c.mass for c in courses(busy, train(), loaded=True, reverse=True)] == [100_000, 107_500]
    assert [c.mass for c in courses(busy, train())] == [100_000, 100_000]


def test_slowing_under_full_power():
    run = course(line(3000, gradients=[(1000, 1500, 120)]), train())
    assert speed_at(run, 1500) == approx(math.sqrt(400 - 2 * 500 * (G * 0.12 - 1)))


def test_gaining_speed_under_full_brakes():
    run = course(line(3000, gradients=[(1000, 1500, -120)]), train())
    assert speed_at(run, 1000) == approx(math.sqrt(400 - 2 * 500 * (G * 0.12 - 1)))
    force = passages(run.vehicle, run.intervals, run.flat_out)[0]
    assert force.min() == approx(-100e3)


@pytest.mark.parametrize(
    ("gradient", "message"),
    [
        ((1000, 1500, 120), r"Segment 2 \(S2 – S3\), 0 m from .* cannot start .* 117\.7 kN"),
        # 200 m²/s² of kinetic energy last 424 m against 0.47 m/s².
        ((1500, 3000, 150), r"Segment 2 .*, 9[12]\d m from its start \(post 1,9\d\d m\).* stalls"),
        ((1500, 4000, -120), r"Segment 2 .* brakes cannot hold .* descent of 120\.0‰"),
    ],
)
def test_an_impossible_run_says_where_and_why(gradient, message):
    with pytest.raises(CannotRunError, match=message):
        courses(line(1000, 3000, gradients=[gradient]), train())
