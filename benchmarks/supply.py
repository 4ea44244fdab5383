"""The DC supply: its circuit beside ngspice, a headway, synchronization, and growth with size."""

from collections import deque

import numpy as np

from benchmarks import spice
from benchmarks.timing import Rows, seconds
from engine import Scenario, load_line, optimize
from engine.physics.records import Floats
from engine.supply.balance import measure as balance
from engine.supply.billing import day_of
from engine.supply.flow import Circuit, Loads, warm_up
from engine.supply.model import assumed_supply
from engine.supply.power import Power
from engine.supply.service import RegularService, SegmentLoad, TripLoad
from engine.supply.synchronization import surviving_gain, synchronize

_HEADWAY_S = 180
_COPIES = 10
_OFFSETS = range(0, _HEADWAY_S, 4)


def _longer(trip: TripLoad, first_m: float, step_m: float) -> TripLoad:
    """Copies of a trip, end to end."""
    runs = [
        SegmentLoad(run.time_s, run.post_m + first_m + copy * step_m, run.energy_j)
        for copy in range(_COPIES)
        for run in trip.runs
    ]
    return TripLoad(runs, trip.auxiliary_w)


def _headway_s(circuit: Circuit, service: RegularService, offset_s: int) -> Floats:
    """The time for a headway from its runs to its account, and for its circuit alone."""
    whole = seconds(lambda: balance(circuit, service.at(offset_s)), 1)
    loads = service.at(offset_s + 1).loads()
    return np.array([whole, seconds(lambda: circuit.flow(loads), 1)])


def _beside_ngspice(circuit: Circuit, loads: Loads, snapshot_s: float) -> Rows:
    now = loads.second == 0
    trains = list(zip(loads.track[now], loads.post_m[now], loads.power_w[now], strict=True))
    taken = seconds(lambda: spice.settled(circuit.supply, trains), 3)
    apart = np.abs(
        spice.settled(circuit.supply, trains)[: len(trains)] - circuit.flow(loads).volts[now]
    )
    result = f"{1e3 * taken:.0f} ms, {taken / snapshot_s:,.0f} times as long"
    yield "A snapshot of Milan in ngspice", f"{result}; {apart.max():.3f} V apart", "0.1 V"


def measure() -> Rows:
    warm_up()
    line = load_line("milan")
    runs = [optimize(Scenario(line=line, reverse=reverse)) for reverse in (False, True)]
    power = Power(supply=assumed_supply(line), headway_s=_HEADWAY_S)
    circuit, today = Circuit(power.supply), day_of(power, *runs)[0].service
    loads = today.loads()
    whole, solving = np.median([_headway_s(circuit, today, offset) for offset in _OFFSETS], axis=0)
    size = f"{len(loads.second) / _HEADWAY_S:.0f} trains"
    yield f"A snapshot of Milan, {size}", f"{1e6 * solving / _HEADWAY_S:.1f} µs", "50 µs"
    if spice.NGSPICE:
        yield from _beside_ngspice(circuit, loads, solving / _HEADWAY_S)
    yield "A headway of Milan, with its account", f"{1e3 * whole:.1f} ms", "5 ms"

    def synchronized() -> None:
        after = deque(synchronize(circuit, today, 5), 1)[0].best.service
        surviving_gain(circuit, today, after, power.spread_s)

    yield "Synchronizing Milan, and judging it again", f"{seconds(synchronized, 1):.1f} s", "10 s"

    length, (forward, reverse) = line.length_m, today.trips
    trips = _longer(forward, 0, length), _longer(reverse, (_COPIES - 1) * length, -length)
    dwells = (30.0,) * (len(trips[0].runs) - 1)
    many = RegularService(trips, _HEADWAY_S, (dwells, dwells))
    first, count = power.supply.substations[0], _COPIES * len(power.supply.substations)
    sites = [first.changed(post_m=post) for post in np.linspace(0, _COPIES * length, count)]
    long = Circuit(power.supply.changed(substations=sites))
    # In turn, so that both sizes meet the same machine.
    ratios = [
        _headway_s(long, many, offset) / _headway_s(circuit, today, offset) for offset in _OFFSETS
    ]
    whole, solving = np.median(ratios, axis=0)
    result = f"{whole:.1f} times as long; the circuit alone {solving:.1f} times"
    yield "A headway with ten times the trains and substations", result, "12 times"
