"""The Power page's figures, in words and tables."""

from dash import html

from components.layout import Component, hint, plain_table, tile
from engine import Line
from engine.studies.savings import Assumptions
from engine.supply import findings
from engine.supply.balance import Balance, Purchase
from engine.supply.power import EquipmentPrices
from engine.supply.study import Improved, LoadedSupply
from engine.supply.what_if import Kind, ranked
from engine.wording import amount, number, signed

_LONGEST_PAYBACK_YEARS = 100
_BOUGHT = ("A trip each way, kWh", "Peak over a second, MW", "Peak over 15 minutes, MW")


def _figure(value: float) -> str:
    return number(value, 1 if abs(value) >= 10 else 2)


def _reused(balance: Balance) -> str:
    return f"{balance.receptivity:.1%}" if balance.regenerates else "None"


def _table(title: str, rows: list[list[str]]) -> Component:
    return html.Div(
        plain_table(rows),
        className="power-table",
        tabIndex=0,
        role="region",
        **{"aria-label": title},
    )


def headline(now: LoadedSupply) -> str:
    balance = now.balance
    if balance.shortfalls and balance.short_kwh > 0.01 * balance.traction_kwh:
        return "This supply cannot deliver the power that the trains ask for"
    more = balance.substation_kwh - balance.train_kwh
    # On a steep descent the trains' net energy is too near zero for a percentage.
    if not 0 <= more < balance.train_kwh:
        return f"The substations buy {_figure(balance.substation_kwh)} kWh for a trip each way"
    return f"The substations buy {more / balance.train_kwh:.1%} more energy than the trains count"


def lead(now: LoadedSupply) -> str:
    supply, service = now.power.supply, now.service
    mark = f" ({supply.mark})" * (supply.mark not in supply.name.lower())
    busiest = " in the busiest part of the day" * (len(now.day) > 1)
    offset = (
        f"Figures are means over all offsets; the pictures show one of {service.offset_s:g} s"
        if now.power.offset_s is None
        else f"The reverse train leaves {service.offset_s:g} s after the forward one"
    )
    return (
        f"{supply.name}{mark}, with a train each way every {service.headway_s:,} s"
        f"{busiest}. {offset}."
    )


def warnings(now: LoadedSupply, line: Line) -> list[str]:
    supply, balance = now.power.supply, now.balance
    texts = [findings.reach_text(supply, line.stations[0].post_m, line.stations[-1].post_m)]
    if supply.limits and balance.lowest_v < supply.limits.lowest_v:
        texts.append(findings.voltage_text(supply, balance))
    texts += findings.shortfall_texts(balance)
    return [text for text in texts if text]


def tiles(now: LoadedSupply) -> list[Component]:
    balance, limits = now.balance, now.power.supply.limits
    standard = f"EN 50163 asks for {limits.lowest_v:,} V" if limits else "not a standard voltage"
    return [
        tile(
            "Bought for a trip each way",
            f"{_figure(balance.substation_kwh)} kWh",
            f"{_figure(balance.train_kwh)} kWh at the trains",
            leading=True,
        ),
        tile(
            "Braking energy reused",
            _reused(balance),
            f"{_figure(balance.burnt_kwh)} kWh are burnt"
            if balance.regenerates
            else "The train returns none",
        ),
        tile(
            "Peak over a second",
            f"{_figure(balance.peak_mw)} MW",
            f"{_figure(balance.demand_mw)} MW over 15 minutes",
        ),
        tile(
            "Lowest voltage at a train",
            f"{number(balance.lowest_v)} V",
            f"At {number(balance.lowest_post_m / 1e3, 1)} km; {standard}",
        ),
    ]


def receptivity_text(now: LoadedSupply, line: Line) -> str:
    if not now.balance.regenerates:
        return "This train returns no braking energy, so the line's receptivity does not matter."
    day = " over the day" * (len(now.day) > 1)
    return (
        f"The line's receptivity comes to {now.receptivity:.1%}{day}, and the driving is optimized "
        f"for {line.receptivity:.1%}."
    )


def _bought(purchase: Purchase) -> list[str]:
    return [
        _figure(purchase.substation_kwh),
        number(purchase.peak_mw, 2),
        number(purchase.demand_mw, 2),
    ]


def substation_table(now: LoadedSupply) -> Component:
    pairs = zip(now.power.supply.substations, now.balance.substations, strict=True)
    rows = [[site.name, number(site.post_m), *_bought(purchase)] for site, purchase in pairs]
    whole = ["The whole line", "", *_bought(now.balance)]
    return _table("Substations", [["Substation", "Post, m", *_BOUGHT], whole, *rows])


def day_table(now: LoadedSupply) -> Component:
    rows = [
        [f"{part.service.headway_s:,} s", f"{part.share:.0%}", _reused(balance), *_bought(balance)]
        for part, balance in zip(now.day, now.balances, strict=True)
    ]
    return _table("Headways", [["Headway", "Share of trips", "Braking reused", *_BOUGHT], *rows])


def search_headline(found: Improved) -> str:
    if not found.gain:
        return f"Synchronizing: {found.trials[-1]:,} of {found.expected:,} timings tried"
    if found.study.power.aim == "peak":
        gain, words = found.gain.peak_mw, "lowers the peak by {} MW"
    else:
        gain, words = found.gain.kwh, "saves {} kWh on a trip each way"
    if round(gain, 2) <= 0:
        return "No gain from synchronizing survives random dwell"
    return f"Synchronizing {words.format(amount(gain))}"


def search_lead(found: Improved) -> str:
    power = found.study.power
    most = power.synchronize_s
    dwells = f"dwells that move by up to {most:g} s" if most else "today's dwells"
    return (
        f"At a headway of {found.headway_s:,} s, with {dwells}. Only what survives counts, when "
        f"every dwell is off by up to {power.spread_s:g} s at random."
    )


def search_tiles(found: Improved) -> list[Component]:
    assert found.gain
    before, after = found.before, found.after
    today = "not known" if before.offset_s is None else f"{before.offset_s:g} s"
    return [
        tile(
            "Energy saved under random dwell",
            f"{_figure(found.gain.kwh)} kWh",
            f"{_figure(before.balance.needed_kwh - after.balance.needed_kwh)} kWh "
            "with every train on the second",
            leading=found.study.power.aim == "energy",
        ),
        tile(
            "Peak saved under random dwell",
            f"{_figure(found.gain.peak_mw)} MW",
            f"{_figure(before.balance.peak_mw - after.balance.peak_mw)} MW "
            "with every train on the second",
            leading=found.study.power.aim == "peak",
        ),
        tile("Offset between the directions", f"{after.offset_s:g} s", f"Today's is {today}"),
    ]


def dwell_table(found: Improved) -> Component:
    first, *between, last = found.study.scenario.line.stations
    if not between:
        return hint("This line has no stop between its termini.")
    forward, reverse = (
        [f"{new:g} s ({signed(new - old)})" for old, new in zip(before, after, strict=True)]
        for before, after in zip(found.before.dwells_s, found.after.dwells_s, strict=True)
    )
    rows = [[s.name, *cells] for s, *cells in zip(between, forward, reverse[::-1], strict=False)]
    return _table("Dwells", [["Station", f"Toward {last.name}", f"Toward {first.name}"], *rows])


def _payback(cost: float, money_a_year: float) -> str:
    if money_a_year * _LONGEST_PAYBACK_YEARS <= cost:
        return "Never" if money_a_year <= 0 else f"Over {_LONGEST_PAYBACK_YEARS} years"
    return f"{number(cost / money_a_year, 1)} years"


def site_table(
    found: Improved, kind: Kind, prices: EquipmentPrices, assumed: Assumptions
) -> list[Component]:
    power, trips = found.study.power, assumed.trips_a_day * assumed.days_a_year
    equipment = getattr(power, kind)
    cost = prices.of(equipment)
    # The default prices are in euros, and would mean nothing in another currency.
    unpriced = assumed.currency != Assumptions().currency and cost == EquipmentPrices().of(
        equipment
    )
    rows = [["Substation", "MWh a year", f"{assumed.currency} a year", "Payback"]]
    for option in ranked(found.options, kind):
        money = option.money_a_year(trips, assumed.tariff, assumed.demand_charge)
        name, mwh = power.supply.substations[option.site].name, option.saved_kwh * trips / 1e3
        payback = "Set its price" if unpriced else _payback(cost, money)
        rows.append([name, amount(round(mwh, 2)), amount(round(money)), payback])
    return [
        _table(f"Sites: {kind}", rows),
        hint(
            f"For one of {equipment.power_kw:,g} kW at {amount(cost)} {assumed.currency}, and "
            f"{assumed.trips_a_day:,g} trips a day each way. Each site is tried by itself, on "
            "today's timing. A second site, or one after synchronizing, saves less."
        ),
    ]


def outage_table(found: Improved) -> Component:
    supply = found.study.power.supply
    lowest = supply.limits.lowest_v if supply.limits else 0
    headings = ["Lowest voltage, V", "Not delivered, kWh", "More needed, kWh", "Busiest other, MW"]
    rows = [["Out of service", *headings, "Finding"]]
    for option in ranked(found.options, "outage"):
        verdict = "Trains get less power" if round(option.short_kwh, 2) else "The service holds"
        rows.append(
            [
                supply.substations[option.site].name,
                number(option.lowest_v),
                *map(_figure, (option.short_kwh, -option.saved_kwh, option.busiest_mw)),
                "Below EN 50163" if option.lowest_v < lowest else verdict,
            ]
        )
    return (
        _table("Outages", rows)
        if rows[1:]
        else hint("Without its one substation, the line has no supply.")
    )
