"""A day's service at the substations: what the savings ladder measures."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.errors import InputError
from engine.model.result import Result
from engine.supply.balance import OFFSETS, Balance, combined, measure
from engine.supply.flow import Circuit
from engine.supply.model import NOT_FOR_AC, Supply
from engine.supply.power import Power
from engine.supply.service import Dwells, RegularService, TripLoad
from engine.supply.synchronization import Gain, surviving_gain, synchronize, under_random_dwell

# The search for a ladder is brief: what a longer one adds does not survive random dwell.
_BRIEF = 0.15


@dataclass(frozen=True)
class Period:
    """The part of a day that has one headway, and its share of the day's trips."""

    service: RegularService
    share: float


@dataclass(frozen=True)
class Synchronized:
    """A part's synchronized offset and dwells, and the gain that survives random dwell."""

    offset_s: float | None
    dwells_s: tuple[Dwells, Dwells]
    gain: Gain


@dataclass(frozen=True)
class Bill:
    """`kwh` is for a trip each way, and `peak_kw` is the day's highest mean over 15 minutes."""

    kwh: float
    peak_kw: float
    note: str
    cost: float = 0


def day_of(power: Power, forward: Result, reverse: Result) -> list[Period]:
    """The busiest part first."""
    if power.alternating:
        raise InputError(NOT_FOR_AC)
    trips = TripLoad.of(forward), TripLoad.of(reverse)
    dwells = tuple(power.dwells(forward)), tuple(power.dwells(reverse))
    offset = power.offset_s
    return [
        Period(
            RegularService(trips, headway, dwells, None if offset is None else offset % headway),
            share,
        )
        for headway, share in power.headways(forward.scenario.line).items()
    ]


def balances(supply: Supply, day: Sequence[Period], offsets: int = OFFSETS) -> list[Balance]:
    """The parts share the offsets between them, so a day costs little more than one headway."""
    circuit = Circuit(supply)
    return [measure(circuit, part.service, round(offsets * part.share)) for part in day]


def day_balance(supply: Supply, day: Sequence[Period], offsets: int = OFFSETS) -> Balance:
    """A mean trip each way, with the day's peaks."""
    return combined(balances(supply, day, offsets), [part.share for part in day], max)


def timings(power: Power, forward: Result, reverse: Result) -> tuple[Synchronized, ...]:
    """Synchronize each part of the day. One that gains nothing under random dwell is left alone."""
    circuit, found = Circuit(power.supply), []
    for part in day_of(power, forward, reverse):
        before, effort = part.service, _BRIEF * part.share
        steps = synchronize(circuit, before, power.synchronize_s or 0, power.aim, effort=effort)
        after = deque(steps, 1)[0].best.service
        gain = surviving_gain(circuit, before, after, power.spread_s, effort=3 * effort)
        if (gain.kwh if power.aim == "energy" else gain.peak_mw) <= 0:
            after, gain = before, Gain(kwh=0, peak_mw=0)
        found.append(Synchronized(after.offset_s, after.dwells_s, gain))
    return tuple(found)


def _added(power: Power, part: Period, timing: Synchronized) -> float:
    """What the planned equipment saves on top: mostly what random dwell leaves to be burnt."""
    timed = replace(part.service, offset_s=timing.offset_s, dwells_s=timing.dwells_s)
    (old, _), (new, _) = (
        under_random_dwell(Circuit(supply), timed, power.spread_s, effort=_BRIEF * part.share)
        for supply in (power.supply, power.equipped)
    )
    return old - new


def bill(
    power: Power,
    forward: Result,
    reverse: Result,
    timing: Sequence[Synchronized] = (),
    equipped: bool = False,
) -> Bill:
    """With `timing`, less the gain that survives. If `equipped`, less what is planned saves too."""
    day = day_of(power, forward, reverse)
    today = balances(power.supply, day)
    saved, note = [0.0] * len(day), _service_text(power, day)
    if short := round(sum(p.share * b.short_kwh for p, b in zip(day, today, strict=True)), 1):
        note += f" It counts {short:,} kWh a trip each way that the supply cannot deliver."
    if timing:
        saved, note = [each.gain.kwh for each in timing], _timing_text(power)
    if equipped:
        note = power.planned_text
        if timing:
            saved = [t.gain.kwh + _added(power, p, t) for p, t in zip(day, timing, strict=True)]
        else:
            pairs = zip(today, balances(power.equipped, day), strict=True)
            saved = [old.needed_kwh - new.needed_kwh for old, new in pairs]
    parts = list(zip(day, today, saved, strict=True))
    return Bill(
        kwh=sum(part.share * (balance.needed_kwh - kwh) for part, balance, kwh in parts),
        peak_kw=max(1e3 * b.demand_mw - 3600 * kwh / p.service.headway_s for p, b, kwh in parts),
        note=note,
        cost=power.planned_cost if equipped else 0,
    )


def _service_text(power: Power, day: Sequence[Period]) -> str:
    ends = dict.fromkeys(f"{part.service.headway_s:,}" for part in (day[0], day[-1]))
    offset = (
        "as a mean over all offsets between the directions"
        if power.offset_s is None
        else f"with an offset of {power.offset_s:g} s between the directions"
    )
    return f"Measured at the substations, with a train every {' to '.join(ends)} s, {offset}."


def _timing_text(power: Power) -> str:
    dwells = f", and dwells move by up to {power.synchronize_s:g} s" if power.synchronize_s else ""
    return (
        f"The directions get their best offset{dwells}. This is the gain that survives when "
        f"every dwell is off by up to {power.spread_s:g} s at random."
    )
