import json
import math

import numpy as np
import pytest
from pytest import approx

from benchmarks import spice
from engine import InputError
from engine.formats.reading import Reading
from engine.supply.files import read_supply
from engine.supply.flow import Circuit, Loads, kwh
from engine.supply.model import Inverter, Storage
from tests.engine.supply.networks import flow, random_supply, random_trains, supply
from tests.support import DATA, needs_data

needs_ngspice = pytest.mark.skipif(not spice.NGSPICE, reason="ngspice is not installed")

INVERTER = Inverter(power_kw=1500, efficiency=0.9, start_v=850)
STORAGE = Storage(power_kw=1000, capacity_kwh=1, efficiency=0.81, charge_v=850, discharge_v=815)


def behind(ohms, watts):
    """The voltage of a constant power behind a resistance, from 825 V."""
    return (825 + math.sqrt(825**2 - 4 * ohms * watts)) / 2


def assert_closes(found):
    spent = kwh(found.drawn_w) + found.line_loss_kwh + found.substation_loss_kwh
    assert found.substation_kwh == approx(spent, abs=1e-4)
    asked = kwh(found.loads.power_w) - kwh(found.short_w) + kwh(found.burnt_w)
    assert kwh(found.drawn_w) == approx(asked, abs=1e-6)


@needs_data
def test_the_snapshots_of_ngspice():
    path = DATA / "supply" / "eight-substations.json"
    snapshots = json.loads(path.with_name("ngspice-snapshots.json").read_text())
    seconds = [
        [(t["track"], t["post_m"], 1e3 * t["power_kw"]) for t in s["trains"]] for s in snapshots
    ]
    found = flow(read_supply(path.read_bytes(), path.name, Reading()), *seconds)
    assert len(snapshots) == 40
    assert found.volts == approx([t["voltage_v"] for s in snapshots for t in s["trains"]], abs=0.01)
    busbars = np.array([s["substation_voltages_v"] for s in snapshots])
    assert found.feeds["volts"] == approx(busbars, abs=0.01)


@pytest.mark.parametrize("post", [0, 1200, -1200])
def test_one_train_at_or_beyond_one_substation(post):
    found = flow(supply(0), [(2, post, 2e6)])
    volts = behind(0.015 + 25e-6 * abs(post), 2e6)
    assert found.volts == approx([volts])
    assert found.bought_w == approx([825 * 2e6 / volts])
    assert found.line_loss_kwh == approx(25e-6 * abs(post) * (2e6 / volts) ** 2 / 3.6e6, abs=1e-7)


@pytest.mark.parametrize("posts", [(0, 2000), (2000, 0)])
def test_one_train_between_two_substations_is_fed_through_the_other_track_too(posts):
    # The two parts of its own track and the whole of the other form a triangle, and so a star.
    near, far, other = 0.0125, 0.0375, 0.05
    own, left, right = near * far / 0.1, near * other / 0.1 + 0.015, far * other / 0.1 + 0.015
    found = flow(supply(*posts), [(1, 500, 3e6)])
    assert found.volts == approx([behind(own + left * right / (left + right), 3e6)])
    bought = dict(zip(posts, found.feeds["bought"][0], strict=True))
    assert bought[0] / bought[2000] == approx(right / left)


def test_a_substation_out_of_service_still_joins_the_tracks():
    found = flow(supply(0, 2000).with_substation(1, in_service=False), [(1, 2000, 1e6)])
    assert found.volts == approx([behind(0.015 + 0.025, 1e6)])


def test_under_overload_the_current_falls_linearly():
    ohms, siemens = 0.015 + 0.075, 8e6 / 600 / 100
    volts = (825 + ohms * siemens * 500) / (1 + ohms * siemens)
    found = flow(supply(0), [(1, 3000, 8e6)])
    assert found.volts == approx([volts])
    assert found.short_w == approx([8e6 - volts * (825 - volts) / ohms])


def test_with_nobody_to_take_it_braking_energy_is_burnt():
    found = flow(supply(0, 2000), [(1, 300, -2e6), (2, 2500, -1e3)], [], [(1, 50, 0)])
    assert found.volts == approx([1000, 1000, 825])
    assert found.burnt_w == approx([2e6, 1e3, 0])
    assert found.substation_kwh == approx(0, abs=1e-9)


def test_two_trains_at_one_post_share_without_loss():
    found = flow(supply(0), [(1, 800, 3e6), (1, 800, -1e6)], [(1, 800, 1e6), (1, 800, -4e6)])
    assert found.volts == approx([behind(0.035, 2e6)] * 2 + [975] * 2)


def test_no_train_at_all():
    assert flow(supply(0)).substation_kwh == 0


@pytest.mark.parametrize("equipped", [False, True])
def test_random_networks_settle_and_close_their_account(equipped):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        on = random_supply(rng, equipped)
        found = flow(on, *(random_trains(rng) for _ in range(30)))
        assert_closes(found)
        assert on.traction_off_v - 0.01 < found.volts.min()
        assert found.volts.max() < on.regen_off_v + 0.01
        assert found.feeds["bought"].min() >= 0


def test_a_mirrored_network_has_the_same_voltages():
    rng = np.random.default_rng(1)
    on, seconds = random_supply(rng), [random_trains(rng) for _ in range(50)]
    mirrored = on.changed(substations=[s.changed(post_m=-s.post_m) for s in on.substations])
    turned = [[(3 - track, -post, watts) for track, post, watts in trains] for trains in seconds]
    assert flow(mirrored, *turned).volts == approx(flow(on, *seconds).volts, abs=0.01)


def test_an_inverter_takes_up_to_its_power():
    on = supply(0).with_substation(0, inverter=INVERTER)
    found = flow(on, [(1, 0, -5e5)], [(1, 0, -3e6)])
    assert found.volts == approx([855, 950])
    assert found.bought_w == approx([-0.9 * 5e5, -0.9 * 1.5e6])


def test_a_store_gives_back_what_it_holds_less_its_losses():
    on = supply(0).with_substation(0, storage=STORAGE)
    found = flow(on, *[[(1, 0, 3e6)]] * 6, *[[(1, 0, -2e6)]] * 6)
    stored = found.feeds["stored"][:, 0]
    assert (kwh(stored[:6]), kwh(stored[6:])) == approx((-0.9, 1 / 0.9))
    assert_closes(found)


@pytest.mark.parametrize("braking_s", [2, 9])
def test_a_large_store_ends_a_period_as_charged_as_it_began(braking_s):
    on = supply(0).with_substation(0, storage=STORAGE.changed(capacity_kwh=5000))
    stored = flow(on, *[[(1, 0, 3e6)]] * 4, *[[(1, 0, -2e6)]] * braking_s).feeds["stored"][:, 0]
    given = min(4e6, 0.81e6 * braking_s)
    assert (stored[:4].sum(), stored[4:].sum()) == approx((-given, given / 0.81), rel=1e-4)


@needs_ngspice
def test_inverters_agree_with_ngspice():
    on = supply(0, 1500, 3200, 4400).with_substation(1, inverter=INVERTER)
    on = on.with_substation(3, inverter=INVERTER.changed(power_kw=400, start_v=835))
    rng, inverted = np.random.default_rng(0), []
    for _ in range(10):
        trains = [
            (rng.integers(1, 3), rng.uniform(-300, 5e3), rng.uniform(-3e6, 2e6)) for _ in "abcd"
        ]
        found = flow(on, trains)
        volts = np.append(found.volts, found.feeds["volts"])
        assert volts == approx(spice.settled(on, trains), abs=0.01)
        inverted.append(found.feeds["inverted"][0, 1])
    assert (min(inverted), max(inverted)) == (0, 1.5e6)
    assert any(0 < watts < 1.5e6 for watts in inverted)


@needs_ngspice
def test_storage_agrees_with_ngspice_over_a_period():
    on = supply(0, 1800).with_substation(1, storage=STORAGE)
    first = [3e6] * 3 + [1e6] * 5 + [-6e5] * 2 + [-2.5e6] * 6
    second = [2e5] * len(first)
    found = flow(on, *([(1, 1500, a), (2, 400, b)] for a, b in zip(first, second, strict=True)))
    time, *volts = spice.simulate(on, [(1, 1500, first * 3), (2, 400, second * 3)], 1e-3).T
    last_period = 2 * len(first) + (np.arange(100 * len(first)) + 0.5) / 100
    sampled = np.array([np.interp(last_period, time, node) for node in volts])
    bought = 825 * (825 - sampled[2:]).clip(min=0).sum() / 0.015 / 100 / 3.6e6
    assert found.substation_kwh == approx(bought, rel=0.003)
    charge = found.feeds["charge"][:, 1]
    assert (charge.min(), charge.max()) == approx((0, 3.6e6), abs=10)
    # Only in the two seconds in which the store runs empty or full does a mean differ.
    apart = np.abs(found.volts[::2] - sampled[0, 50::100])
    assert np.sort(apart)[-3] < 0.01


@needs_ngspice
def test_random_networks_agree_with_ngspice():
    for seed in range(12):
        rng = np.random.default_rng(seed)
        # With no load at all, the line floats at whatever ngspice overshoots to.
        on, trains = random_supply(rng), [*random_trains(rng), (1, 777, 2e5)]
        steady = [(track, post, [watts] * 10) for track, post, watts in trains]
        volts = spice.simulate(on, steady, farads=1e-3)[-1, 1 : 1 + len(trains)]
        assert flow(on, trains).volts == approx(volts, abs=0.1)


def test_loads_outside_their_period_or_past_the_limit_are_refused():
    one = np.ones(1, np.int64)
    with pytest.raises(InputError, match="within their period"):
        Loads(1, one, one, np.zeros(1), np.zeros(1))
    with pytest.raises(InputError, match="past the limit"):
        Circuit(supply(0, 1)).flow(Loads(10**7, one, one, np.zeros(1), np.zeros(1)))
