"""What a planner should know about a supply under a service, in words."""

from engine.supply.balance import Balance, Shortfall
from engine.supply.model import Supply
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


def voltage_text(supply: Supply, balance: Balance) -> str:
    lowest = (
        f"The lowest voltage at a train is {number(balance.lowest_v)} V, "
        f"at post {number(balance.lowest_post_m)} m"
    )
    if not (limits := supply.limits):
        return f"{lowest}. EN 50163 has no limits for {supply.nominal_v:,g} V."
    verdict = "is below" if balance.lowest_v < limits.lowest_v else "keeps to"
    text = f"{lowest}, which {verdict} the {limits.lowest_v:,} V of EN 50163."
    if round(balance.highest_v) > limits.temporary_v:
        text += (
            f" The highest, {number(balance.highest_v)} V, is above its {limits.temporary_v:,} V."
        )
    return text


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
