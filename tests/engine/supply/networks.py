"""Supplies, loads and services for the tests."""

from functools import cache

import numpy as np

from engine import Scenario, load_line, optimize
from engine.supply.flow import Circuit, Loads
from engine.supply.model import Inverter, Storage, Substation, typical_supply
from engine.supply.service import RegularService, TripLoad
from tests.support import line, metro

MILAN_POSTS = [round(21973 * i / 14) for i in range(15)]


def supply(*posts, **values):
    """825 V behind 15 mΩ, and 25 mΩ/km. Traction fades from 600 to 500 V, braking from 900."""
    return typical_supply(750, posts).changed(**values)


def loads(*seconds):
    """Each second is a list of trains, as track, post and watts."""
    rows = [(second, *train) for second, trains in enumerate(seconds) for train in trains]
    second, track, post, watts = np.array(rows, float).reshape(-1, 4).T.copy()
    return Loads(len(seconds), second.astype(np.int64), track.astype(np.int64), post, watts)


def flow(on, *seconds):
    return Circuit(on).flow(loads(*seconds))


def random_supply(rng, equipped=False):
    nominal = int(rng.choice([600, 750, 1500, 3000]))
    posts = rng.uniform(-2e3, 2e4, rng.integers(1, 13)).round(-2)
    uneven = rng.choice([0, 0.03])
    substations = [
        Substation(
            name=f"S{i}",
            post_m=post,
            no_load_v=nominal * (1.1 + uneven * rng.uniform(-1, 1)),
            resistance_ohm=10 ** rng.uniform(-2.5, -0.7),
            in_service=bool(i == 0 or rng.random() > 0.1),
            inverter=Inverter(power_kw=rng.uniform(100, 3e3))
            if rng.random() < equipped / 4
            else None,
            storage=Storage(capacity_kwh=10 ** rng.uniform(-1, 2))
            if rng.random() < equipped / 4
            else None,
        )
        for i, post in enumerate(posts)
    ]
    ohm_km = 10 ** rng.uniform(-2, -0.8)
    return typical_supply(nominal, [0]).changed(substations=substations, resistance_ohm_km=ohm_km)


def random_trains(rng):
    """On round posts, so that some share one, or stand at a substation; from idle to overload."""
    count = rng.integers(0, 20)
    low, high = [(-1, 1), (-1, 0), (0, 1), (-1, 0.6)][rng.integers(4)]
    watts = rng.uniform(low, high, count) * 10 ** rng.uniform(4, 7.3) * (rng.random(count) > 0.1)
    posts = rng.uniform(-4e3, 2.4e4, count).round(-rng.integers(1, 4))
    return list(zip(rng.integers(1, 3, count), posts, watts, strict=True))


def both_ways(on, **options):
    return [optimize(Scenario(line=on, reverse=way, **options)) for way in (False, True)]


@cache
def milan_runs():
    return both_ways(load_line("milan"))


@cache
def short_runs():
    return both_ways(line(900, 1300, 700, 1100, train=metro()))


def service(runs, headway_s, offset_s=None):
    dwells = (30.0,) * (len(runs[0].segments) - 1)
    return RegularService(tuple(map(TripLoad.of, runs)), headway_s, (dwells, dwells), offset_s)
