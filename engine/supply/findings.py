"""What a planner should know about a supply under a service, in words."""

from typing import NamedTuple

from engine.supply.balance import Balance, Shortfall
from engine.supply.model import Supply, VoltageLimits
from engine.wording import number

DIRECTIONS = ("forward", "reverse")
# No DC line feeds a train further beyond its last substation than this many metres for each volt.
_REACH_M_V = 5
_MOST_SHORTFALLS = 3


def reach_text(supply: Supply, first_m: float, last_m: float) -> str:
    """A warning where trains run so far from every substation that the posts may not match."""
    posts = [substation.post_m for substation in supply.substations]
    low, high = sorted((first_m, last_m))
    if max(min(posts) - low, high - max(posts)) <= _REACH_M_V * supply.nominal_v:
        return ""
    return (
        f"Trains run from post {number(low)} to {number(high)} m, but the substations stand from "
        f"{number(min(posts))} to {number(max(posts))} m. Check that both use the same posts."
    )


class Verdict(NamedTuple):
    text: str
    is_fault: bool


def is_held_up(supply: Supply, lowest_v: float) -> bool:
    """Below this voltage trains cut their traction, which keeps it from falling further."""
    return round(lowest_v) < round(supply.traction_full_v)


def _low(supply: Supply, lowest_v: float, post_m: float) -> Verdict:
    said = f"The lowest voltage at a train is {number(lowest_v)} V, at post {number(post_m)} m"
    limits, cut = supply.limits, f"trains cut their traction below {supply.traction_full_v:,g} V"
    if not limits:
        return Verdict(f"{said}. EN 50163 has no limits for {supply.nominal_v:,g} V.", False)
    least = f"the {limits.lowest_v:,} V of EN 50163"
    if round(lowest_v) < limits.lowest_v:
        return Verdict(f"{said}, which is below {least}.", True)
    if is_held_up(supply, lowest_v):
        unproven = f"It is held up because {cut}, so {least} is not shown to be met."
        return Verdict(f"{said}. {unproven}", True)
    return Verdict(f"{said}, which keeps to {least}.", False)


def _high(supply: Supply, limits: VoltageLimits, highest_v: float, stays_high: bool) -> list[str]:
    faults, idle_v = [], max(site.no_load_v for site in supply.substations if site.in_service)
    permanent = f"above the highest permanent voltage of EN 50163, {limits.permanent_v:,} V"
    if idle_v > limits.permanent_v:
        faults.append(f"Without load the line stands at {idle_v:,g} V, which is {permanent}.")
    elif stays_high:
        faults.append(f"For more than five minutes, a train is {permanent}.")
    if round(highest_v) > limits.temporary_v:
        faults.append(
            f"A train reaches {number(highest_v)} V, which is above the highest non-permanent "
            f"voltage of EN 50163, {limits.temporary_v:,} V."
        )
    return faults


def verdict(
    supply: Supply, lowest_v: float, post_m: float, highest_v: float, stays_high: bool = False
) -> Verdict:
    """The voltages against EN 50163. Where any limit is broken, only the faults are told."""
    low = _low(supply, lowest_v, post_m)
    high = _high(supply, supply.limits, highest_v, stays_high) if supply.limits else []
    return Verdict(" ".join([low.text] * low.is_fault + high), True) if high else low


def _verdict_on(supply: Supply, balance: Balance) -> Verdict:
    return verdict(
        supply, balance.lowest_v, balance.lowest_post_m, balance.highest_v, balance.stays_high
    )


def voltage_text(supply: Supply, balance: Balance) -> str:
    return _verdict_on(supply, balance).text


def voltage_warnings(supply: Supply, balance: Balance) -> list[str]:
    """`voltage_text`, where it tells of a fault."""
    found = _verdict_on(supply, balance)
    return [found.text] if found.is_fault else []


def _shortfall_text(shortfall: Shortfall) -> str:
    posts = dict.fromkeys(map(number, (shortfall.start_m, shortfall.end_m)))
    return (
        f"At post {' to '.join(posts)} m, {DIRECTIONS[shortfall.track - 1]} trains get up to "
        f"{number(shortfall.most_kw)} kW less than their plan asks for, at "
        f"{number(shortfall.lowest_v)} V: {number(shortfall.kwh, 2)} kWh a trip."
    )


def shortfall_texts(balance: Balance) -> list[str]:
    """The worst places, and the sum where there are more."""
    texts = [_shortfall_text(place) for place in balance.shortfalls[:_MOST_SHORTFALLS]]
    if len(balance.shortfalls) > _MOST_SHORTFALLS:
        texts.append(
            f"In all, {number(balance.short_kwh, 2)} kWh of a trip each way are not delivered."
        )
    return texts


def account_rows(balance: Balance) -> list[tuple[str, float]]:
    """The items that add up to what is bought."""
    return [
        ("Traction", balance.traction_kwh),
        ("Auxiliaries", balance.auxiliaries_kwh),
        ("Line losses", balance.line_loss_kwh),
        ("Substation losses", balance.substation_loss_kwh),
        ("Braking energy reused", -balance.reused_kwh),
    ]
