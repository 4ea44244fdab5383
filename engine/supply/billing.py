"""A day's service at the substations, and what synchronizing and equipment save on it."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from engine.errors import InputError
from engine.model.result import Result
from engine.supply.balance import OFFSETS, Balance, combined, measure
from engine.supply.flow import Circuit
from engine.supply.model import NOT_FOR_AC, Supply
from engine.supply.power import Addition, Power
from engine.supply.service import Dwells, RegularService, TripLoad
from engine.supply.synchronization import Gain, surviving_gain, synchronize, under_random_dwell

# The search for an account is brief: what a longer one adds does not survive random dwell.
BRIEF = 0.15
# Two supplies are compared at the same offsets, so a few are enough for their difference.
FEW_OFFSETS = 12


@dataclass(frozen=True)
class Period:
    """The part of a day that has one headway, and its share of the day's trips."""

    service: RegularService
    share: float


@dataclass(frozen=True)
class Synchronized:
    """A period's synchronized offset and dwells, and the gain that survives random dwell."""

    offset_s: float | None
    dwells_s: tuple[Dwells, Dwells]
    gain: Gain


DayTiming = Sequence[Synchronized]


@dataclass(frozen=True)
class Bill:
    """`kwh` is for a trip each way, and `peak_kw` is the day's highest mean over 15 minutes."""

    kwh: float
    peak_kw: float
    note: str
    cost: float = 0


def periods(
    trips: tuple[TripLoad, TripLoad],
    dwells_s: tuple[Dwells, Dwells],
    headways: dict[int, float],
    offset_s: float | None,
) -> list[Period]:
    return [
        Period(RegularService(trips, headway, dwells_s, offset_s and offset_s % headway), share)
        for headway, share in headways.items()
    ]


def day_of(power: Power, forward: Result, reverse: Result) -> list[Period]:
    """The busiest period first."""
    if power.alternating:
        raise InputError(NOT_FOR_AC)
    dwells = tuple(power.dwells(forward)), tuple(power.dwells(reverse))
    trips = TripLoad.of(forward), TripLoad.of(reverse)
    return periods(trips, dwells, power.headways(forward.scenario.line), power.offset_s)


def balances(supply: Supply, day: Sequence[Period], offsets: int = OFFSETS) -> list[Balance]:
    """The periods share the offsets between them, so a day costs little more than one headway."""
    circuit = Circuit(supply)
    return [measure(circuit, period.service, round(offsets * period.share)) for period in day]


def day_balance(supply: Supply, day: Sequence[Period], offsets: int = OFFSETS) -> Balance:
    """A mean trip each way, with the day's peaks."""
    return SuppliedDay(supply, day, offsets).balance


def synchronized(power: Power, day: Sequence[Period]) -> tuple[Synchronized, ...]:
    """Each period of the day. One that gains nothing under random dwell is left alone."""
    circuit, found = Circuit(power.supply), []
    for period in day:
        before, effort = period.service, BRIEF * period.share
        steps = synchronize(circuit, before, power.synchronize_s or 0, power.aim, effort=effort)
        after = deque(steps, 1)[0].best.service
        gain = surviving_gain(circuit, before, after, power.spread_s, effort=3 * effort)
        if (gain.kwh if power.aim == "energy" else gain.peak_mw) <= 0:
            after, gain = before, Gain(kwh=0, peak_mw=0)
        found.append(Synchronized(after.offset_s, after.dwells_s, gain))
    return tuple(found)


def timings(power: Power, forward: Result, reverse: Result) -> tuple[Synchronized, ...]:
    return synchronized(power, day_of(power, forward, reverse))


def _needed_kwh(
    day: Sequence[Period], supply: Supply, timing: DayTiming, spread_s: float
) -> list[float]:
    """A quick figure for a trip each way in each period, good for comparing two supplies.

    Synchronized trains are run with random dwells, since they burn little energy without them.
    """
    if not timing:
        return [balance.needed_kwh for balance in balances(supply, day, FEW_OFFSETS)]
    circuit, found = Circuit(supply), []
    for period, each in zip(day, timing, strict=True):
        timed = replace(period.service, offset_s=each.offset_s, dwells_s=each.dwells_s)
        found.append(under_random_dwell(circuit, timed, spread_s, effort=BRIEF * period.share)[0])
    return found


class SuppliedDay:
    """Trips in both directions on a supply, through the periods of a day, the busiest first."""

    def __init__(self, supply: Supply, day: Sequence[Period], offsets: int = OFFSETS) -> None:
        self.periods, self.balances = day, balances(supply, day, offsets)
        self._needed_kwh = lru_cache(1000)(partial(_needed_kwh, day))

    @property
    def balance(self) -> Balance:
        """For a mean trip each way, with the day's peaks."""
        return combined(self.balances, [period.share for period in self.periods], max)

    def bill(
        self, power: Power, timing: DayTiming = (), equipment: Sequence[Addition] = ()
    ) -> Bill:
        """What is bought, less what synchronizing and further equipment save in each period."""
        saved = [each.gain.kwh for each in timing] or [0.0] * len(self.periods)
        if equipment:
            supplies = power.supply, power.with_equipment(equipment)
            old, new = (self._needed_kwh(s, tuple(timing), power.spread_s) for s in supplies)
            saved = [kwh + a - b for kwh, a, b in zip(saved, old, new, strict=True)]
        rows = list(zip(self.periods, self.balances, saved, strict=True))
        return Bill(
            kwh=sum(period.share * (balance.needed_kwh - kwh) for period, balance, kwh in rows),
            peak_kw=max(1e3 * b.demand_mw - 3600 * kwh / p.service.headway_s for p, b, kwh in rows),
            note=self._note(power.offset_s),
        )

    def _note(self, offset_s: float | None) -> str:
        ends = dict.fromkeys(f"{self.periods[end].service.headway_s:,}" for end in (0, -1))
        offset = "as a mean over all offsets"
        if offset_s is not None:
            offset = f"with an offset of {offset_s:g} s"
        said = f"Bought at the substations, with a train every {' to '.join(ends)} s, {offset}"
        said += " between the directions."
        pairs = zip(self.periods, self.balances, strict=True)
        if short := round(sum(period.share * balance.short_kwh for period, balance in pairs), 1):
            said += f" It counts {short:,} kWh a trip each way that the supply cannot deliver."
        return said


def bill(
    power: Power, forward: Result, reverse: Result, timing: DayTiming = (), equipped: bool = False
) -> Bill:
    """With `timing`, less the gain that survives. If `equipped`, less what is planned saves too."""
    day = SuppliedDay(power.supply, day_of(power, forward, reverse))
    found = day.bill(power, timing, power.additions if equipped else ())
    return replace(found, note=power.planned_text, cost=power.planned_cost) if equipped else found
