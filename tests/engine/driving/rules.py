"""Seeded lines and trains, and the rules that a ride keeps, read from its trajectory alone."""

import numpy as np
from pytest import approx

from tests.support import assert_keeps_the_rules, line, metro


def random_case(seed):
    rng = np.random.default_rng(seed)
    lengths = rng.choice([150, 400, 900, 2500], 2) * rng.uniform(0.8, 1.2, 2)

    def stretches(count, values):
        edges = np.sort(rng.uniform(0, lengths.sum(), count + 1)).round(1)
        return [
            row for row in zip(edges, edges[1:], values(count), strict=False) if row[0] < row[1]
        ]

    steepest = rng.choice([5, 20, 40])
    track = line(
        *lengths.round(),
        limits=stretches(rng.integers(7), lambda n: rng.choice([15, 30, 45, 60, 80], n)),
        gradients=stretches(rng.integers(12), lambda n: rng.uniform(-steepest, steepest, n)),
    )
    train = metro(
        length_m=rng.choice([0, 60, 140]),
        max_deceleration_m_s2=rng.uniform(0.6, 1.3),
        command_delay_s=rng.choice([0, 0.2, 0.25, 0.8]),
        dead_time_s=rng.choice([0, 0.4, 1.5]),
        start_up_s=rng.choice([0, 0.3, 1]),
        max_jerk_m_s3=[0.3, 0.8, 0.8, 1.5, None][rng.integers(5)],
    )
    return {"line": track, "train": train, "reverse": bool(seed % 2)}


def sharpest_jerk(segment, train):
    """The fastest change of the wheel's force over half a second, for each kilogram."""
    run = segment.trajectory
    middles = np.convolve(run.time_s, [0.5, 0.5], "valid")
    times = np.arange(0, segment.time_s - 0.5, 0.05)
    earlier, later = (np.interp(times + lag, middles, run.force_n[:-1]) for lag in (0, 0.5))
    inertia = train.mass_kg * (1 + train.rotating_mass_share) + train.payload_kg
    return np.abs(later - earlier).max() / 0.5 / inertia


def assert_is_ridden(result, on_time=True):
    assert_keeps_the_rules(result)
    train = result.scenario.train
    for segment in result.segments:
        positions, speeds = np.array([segment.route.position_m, segment.trajectory.speed_m_s])
        taken = (2 * np.diff(positions) / (speeds[1:] + speeds[:-1])).sum()
        assert taken == approx(segment.time_s, abs=0.05)
        assert (segment.emergency_brakes, segment.stop_error_m) == (0, approx(0, abs=0.1))
        # Force is read back from speeds, on other nodes than the ride felt its gradients on.
        assert sharpest_jerk(segment, train) <= 1.15 * (train.max_jerk_m_s3 or np.inf)
        assert segment.energy_kwh >= segment.optimum_energy_kwh - 1e-3
        if on_time:
            assert -0.5 <= segment.delay_s <= 1e-9
