"""Loads on a supply: the voltages that they meet, and the power that is bought for them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.physics.records import Floats, Records
from engine.supply.kernels.circuit import FAR_M, FEED, Whole, in_turn, run_seconds
from engine.supply.kernels.elements import BUS, SYSTEM
from engine.supply.model import RAMP, Supply, typical_supply
from engine.units import JOULES_PER_KWH

MOST_SUBSTATION_SECONDS = 10_000_000
# A period is repeated until every store ends it within this many joules of where it began.
_SAME_CHARGE_J = 10.0
# A coasting train's power is 0 but for rounding, on which an idle line would never settle.
_ROUNDING_W = 1e-3
_MOST_PERIODS = 200


@dataclass(frozen=True)
class Loads:
    """A row for each train and second of a period, with the mean power that the train asks for."""

    seconds: int
    second: Whole
    track: Whole
    post_m: Floats
    power_w: Floats

    def __post_init__(self) -> None:
        # The kernels check no index, so a bad row must be refused before it reaches them.
        if len({len(c) for c in (self.second, self.track, self.post_m, self.power_w)}) > 1:
            raise InputError("the columns of the loads differ in length")
        if len(self.second) and not (
            0 <= self.second.min() <= self.second.max() < self.seconds
            and 1 <= self.track.min() <= self.track.max() <= 2
            and np.abs(self.post_m).max() < FAR_M
        ):
            raise InputError(
                "loads need a second within their period, a track of 1 or 2 and a post"
            )


@dataclass(frozen=True)
class Flow:
    """Trains are in the order of the loads. `feeds` go by second, and by substation as listed."""

    supply: Supply
    loads: Loads
    volts: Floats
    drawn_w: Floats
    feeds: Records
    line_loss_kwh: float

    @cached_property
    def fed_back_w(self) -> Floats:
        """What each inverter gives to the grid."""
        shares = [s.inverter.efficiency if s.inverter else 0.0 for s in self.supply.substations]
        return self.feeds["inverted"] * shares

    @cached_property
    def bought_w(self) -> Floats:
        """The power that the whole line buys in each second, less what it feeds back."""
        return (self.feeds["bought"] - self.fed_back_w).sum(axis=1)

    @property
    def substation_kwh(self) -> float:
        return kwh(self.bought_w)

    @property
    def short_w(self) -> Floats:
        """What each train asks for and does not get."""
        starved = (self.loads.power_w > 0) & (self.volts < self.supply.traction_full_v)
        return (self.loads.power_w - self.drawn_w) * starved

    @property
    def burnt_w(self) -> Floats:
        refused = (self.loads.power_w < 0) & (self.volts > self.supply.regen_full_v)
        return (self.drawn_w - self.loads.power_w) * refused

    @property
    def substation_loss_kwh(self) -> float:
        """The energy that is lost in the sources' resistance, in inverters and in stores."""
        substations, feeds = self.supply.substations, self.feeds
        amperes = feeds["bought"] / [s.no_load_v for s in substations]
        one_way = np.sqrt([s.storage.efficiency if s.storage else 1.0 for s in substations])
        return kwh(
            amperes**2 * [s.resistance_ohm for s in substations]
            + (feeds["inverted"] - self.fed_back_w)
            + feeds["stored"] * np.where(feeds["stored"] > 0, 1 - one_way, 1 - 1 / one_way)
        )


def kwh(watts_by_second: Floats) -> float:
    return float(watts_by_second.sum()) / JOULES_PER_KWH


class Circuit:
    """A supply, made ready for many periods of loads, in W at posts in m.

    A substation is a source U₀ behind a resistance and a diode, and a train is a load of constant
    power P. One train behind a resistance R in all meets U = (U₀ + √(U₀² − 4 R P)) / 2.
    See docs/power.md. With 825 V, 0.015 Ω and 1 MW:

    >>> import numpy as np
    >>> from coastline.engine.supply.flow import Circuit, Loads
    >>> from coastline.engine.supply.model import typical_supply
    >>> loads = Loads(1, np.array([0]), np.array([1]), np.array([0.0]), np.array([1e6]))
    >>> Circuit(typical_supply(750, [0])).flow(loads).volts.round(1).tolist()
    [806.4]
    """

    def __init__(self, supply: Supply) -> None:
        self.supply = supply
        substations, highest = supply.substations, supply.no_load_v
        ramp = RAMP * supply.nominal_v
        feeding = max(s.no_load_v for s in substations if s.in_service)
        traction = supply.traction_off_v, supply.traction_full_v
        regen = supply.regen_full_v, supply.regen_off_v
        system = supply.resistance_ohm_km / 1e3, feeding, ramp, *traction, *regen
        self._system = np.array([system], SYSTEM)[0]
        self._buses = np.zeros(len(substations) + 2, BUS)
        self._buses["post"][[0, -1]] = -FAR_M, FAR_M
        self._buses["one_way"] = 1
        stores = [s.storage.capacity_kwh if s.storage else 0 for s in substations]
        self._capacity = JOULES_PER_KWH * np.array(stores)
        by_post = sorted(enumerate(substations), key=lambda pair: pair[1].post_m)
        for bus, (index, substation) in zip(self._buses[1:-1], by_post, strict=True):
            bus["listed"], bus["capacity"] = index, self._capacity[index]
            bus["post"], bus["no_load"] = substation.post_m, substation.no_load_v
            bus["conductance"] = substation.in_service / substation.resistance_ohm
            if (inverter := substation.inverter) and substation.in_service:
                bus["inverter"] = 1e3 * inverter.power_kw
                bus["inverter_start"] = inverter.start_v or highest + ramp / 2
            if storage := substation.storage:
                bus["storage"] = 1e3 * storage.power_kw
                bus["one_way"] = math.sqrt(storage.efficiency)
                bus["charge_start"] = storage.charge_v or highest + ramp / 2
                bus["discharge_start"] = storage.discharge_v or substation.no_load_v - ramp / 2

    def flow(self, loads: Loads) -> Flow:
        """Solve one period that repeats, so every store ends it as charged as it began."""
        count = len(self._capacity)
        if loads.seconds * count > MOST_SUBSTATION_SECONDS:
            raise InputError(
                f"{loads.seconds:,} seconds at {count:,} substations are past the limit of "
                f"{MOST_SUBSTATION_SECONDS:,} for the two multiplied"
            )
        turns = in_turn(
            loads.post_m.argsort(kind="stable"), loads.second, loads.track, loads.seconds
        )
        powers = np.where(np.abs(loads.power_w) < _ROUNDING_W, 0.0, loads.power_w)
        rows = *turns, loads.track, loads.post_m, powers
        buses, trains = self._buses.copy(), np.empty((2, len(loads.second)))
        feeds, charges = np.empty((loads.seconds, count), FEED), np.zeros(count)
        for _ in range(_MOST_PERIODS):
            ends = charges.copy()
            lost, unsettled = run_seconds(self._system, buses, *rows, ends, feeds, trains)
            if unsettled >= 0:
                raise InputError(f"the circuit has no steady state in second {unsettled + 1}")
            if np.abs(ends - charges).max() < _SAME_CHARGE_J:
                break
            charges = self._next_start(charges, ends, feeds["charge"])
        return Flow(self.supply, loads, trains[0], trains[1], feeds, lost / JOULES_PER_KWH)

    def _next_start(self, starts: Floats, ends: Floats, course: Floats) -> Floats:
        """A store that drifts goes on until it is full or empty once a period: skip to there."""
        capacity = self._capacity
        headroom, reserve = capacity - course.max(axis=0), course.min(axis=0)
        drift = ends - starts
        free = (np.minimum(headroom, reserve) > _SAME_CHARGE_J) & (np.abs(drift) > _SAME_CHARGE_J)
        return np.clip(ends + free * np.where(drift > 0, headroom, -reserve), 0, capacity)


def warm_up() -> None:
    """Compile or load the kernel."""
    one = np.ones(1, np.int64)
    Circuit(typical_supply(750, [0])).flow(Loads(1, one - 1, one, np.zeros(1), np.zeros(1)))
