"""The Power page's figures, in words and tables."""

from components.layout import Component, hint, plain_table, scrolling, tile
from components.savings import measure_tile
from engine import Line
from engine.reports.sentences import duration
from engine.savings import Account
from engine.savings.improvements import as_measure
from engine.savings.measures.base import Measure
from engine.savings.today import Source
from engine.savings.working import Working
from engine.supply import findings
from engine.supply.balance import Balance, Purchase
from engine.supply.study import Improved, LoadedSupply
from engine.supply.what_if import ranked
from engine.wording import amount, kwh, number, signed

_BOUGHT = ("Bought a trip each way, kWh", "Peak over a second, MW", "Peak over 15 minutes, MW")


def _figure(value: float) -> str:
    return number(value, 1 if abs(value) >= 10 else 2)


def _reused(balance: Balance) -> str:
    return f"{balance.receptivity:.1%}" if balance.regenerates else "None"


def _table(title: str, rows: list[list[str]]) -> Component:
    return scrolling(plain_table(rows), "power-table", title)


def headline(working: Working) -> str:
    balance = working.day.balance
    bought, on_the_train = working.takes()[0], working.on_the_train_kwh
    if balance.shortfalls and balance.short_kwh > 0.01 * balance.traction_kwh:
        return "This supply cannot deliver the power that the trains ask for"
    # On a steep descent the trains' net energy is too near zero for a percentage.
    if not on_the_train <= bought < 2 * on_the_train:
        return f"Today the substations buy {_figure(2 * bought)} kWh for a trip each way"
    return f"Today the substations buy {bought / on_the_train - 1:.1%} more than the trains count"


def lead(now: LoadedSupply, source: Source) -> str:
    supply, service = now.power.supply, now.service
    mark = f" ({supply.mark})" * (supply.mark not in supply.name.lower())
    busiest = " in the busiest part of the day" * (len(now.day) > 1)
    offset = (
        "Figures are averaged over every timing of the two directions. In the charts, the "
        f"reverse train leaves {service.offset_s:g} s after the forward one"
        if now.power.offset_s is None
        else f"The reverse train leaves {service.offset_s:g} s after the forward one"
    )
    return (
        f"{supply.name}{mark}, with a train each way every {service.headway_s:,} s"
        f"{busiest}. {offset}. Today is {source.name}."
    )


def warnings(now: LoadedSupply, line: Line) -> list[str]:
    supply, balance = now.power.supply, now.whole_day
    texts = [findings.reach_text(supply, line.stations[0].post_m, line.stations[-1].post_m)]
    texts += findings.voltage_warnings(supply, balance)
    texts += findings.shortfall_texts(balance)
    return [text for text in texts if text]


def tiles(now: LoadedSupply, working: Working) -> list[Component]:
    balance, limits = now.whole_day, now.power.supply.limits
    standard = f"EN 50163 asks for {limits.lowest_v:,} V" if limits else "not a standard voltage"
    if findings.is_held_up(now.power.supply, balance.lowest_v):
        standard = "held up by cutting traction"
    bought, on_the_train = kwh(2 * working.takes()[0]), kwh(2 * working.on_the_train_kwh)
    burnt = (
        f"{kwh(balance.burnt_kwh)} are burnt" if balance.regenerates else "The train returns none"
    )
    peak, demand = (f"{_figure(mw)} MW" for mw in (balance.peak_mw, balance.demand_mw))
    place = f"At {number(balance.lowest_post_m / 1e3, 1)} km; {standard}"
    return [
        tile("Bought today, for a trip each way", bought, f"{on_the_train} on the train"),
        tile("Braking energy reused", _reused(balance), burnt),
        tile("Peak over a second", peak, f"{demand} over 15 minutes"),
        tile("Lowest voltage at a train", f"{number(balance.lowest_v)} V", place),
    ]


def receptivity_text(now: LoadedSupply, line: Line) -> str:
    if not now.whole_day.regenerates:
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
    pairs = zip(now.power.supply.substations, now.whole_day.substations, strict=True)
    rows = [[site.name, number(site.post_m), *_bought(purchase)] for site, purchase in pairs]
    whole = ["The whole line", "", *_bought(now.whole_day)]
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
        gain, words = found.gain.kwh, "saves {} kWh bought, on a planned trip each way"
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


def search_tiles(found: Improved, account: Account) -> list[Component]:
    assert found.gain
    before, after = found.before, found.after
    today = "not known" if before.offset_s is None else f"{before.offset_s:g} s"
    exactly = f"{_figure(before.balance.peak_mw - after.balance.peak_mw)} MW"
    survives = f"{_figure(found.gain.peak_mw)} MW"
    return [
        measure_tile(account, Measure("", "", found.gain.kwh / 2)),
        tile(
            "Peak saved under random dwell", survives, f"{exactly} with every train on the second"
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


def site_table(found: Improved, kind: str, account: Account) -> list[Component]:
    """A site that is planned shows the account's own figure, and the others what they would add."""
    power, currency = found.study.power, account.assumptions.currency
    planned = {measure.key: measure for measure in account.trip.counted}
    sites = [as_measure(power, option) for option in found.options if option.kind == kind]
    rows = [["Substation", "MWh a year, bought", f"{currency} a year", "Payback"]]
    measures = [planned.get(site.key, site) for site in sites]
    for measure in sorted(measures, key=lambda measure: -account.yearly(measure).kwh):
        name = measure.key.partition(":")[2] + " (planned)" * (measure.key in planned)
        yearly, cost = account.yearly(measure), account.cost(measure)
        payback = duration(account.payback(measure)) if cost else "Set its price"
        figures = round(yearly.kwh / 1e3, 2), round(yearly.money)
        rows.append([name, *map(amount, figures), payback])
    price = f" at {amount(cost)} {currency}" if sites and (cost := account.cost(sites[0])) else ""
    return [
        _table(f"Sites: {kind}", rows),
        hint(
            f"For {power.equipment_text(kind)}{price}. Each site is tried by itself, after the "
            "measures that Savings counts. A second site saves less."
        ),
    ]


def outage_table(found: Improved) -> Component:
    supply = found.study.power.supply
    lowest = supply.limits.lowest_v if supply.limits else 0
    headings = ["Lowest voltage, V", "Not delivered, kWh", "More needed, kWh", "Busiest other, MW"]
    rows = [["Out of service", *headings, "Finding"]]
    for option in ranked(found.options, "outage"):
        verdict = "Trains get less power" if round(option.short_kwh, 2) else "The service holds"
        verdict = "Below EN 50163" if option.lowest_v < lowest else verdict
        figures = map(_figure, (option.short_kwh, -option.saved_kwh, option.busiest_mw))
        rows.append(
            [supply.substations[option.site].name, number(option.lowest_v), *figures, verdict]
        )
    if not rows[1:]:
        return hint("Without its one substation, the line has no supply.")
    return _table("Outages", rows)
