"""The Power page's figures, in words and tables."""

from components.controls.grids import grid, number_column, text_column
from components.layout import Component, hint, tile
from engine import Line
from engine.studies.savings import Assumptions
from engine.supply import findings
from engine.supply.power import EquipmentPrices
from engine.supply.study import Improved, Today
from engine.supply.what_if import Kind, ranked
from engine.wording import amount, number, signed

_MOST_SHORTFALLS = 3
_MOST_ROWS = 8
_LONGEST_PAYBACK_YEARS = 100


def headline(now: Today) -> str:
    balance = now.balance
    if balance.shortfalls and balance.short_kwh > 0.01 * balance.traction_kwh:
        return "This supply cannot deliver the power that the trains ask for"
    more = balance.substation_kwh - balance.train_kwh
    # On a steep descent the trains' net energy is too near zero for a percentage.
    if not 0 <= more < balance.train_kwh:
        return f"The substations buy {number(balance.substation_kwh, 1)} kWh for a trip each way"
    return f"The substations buy {more / balance.train_kwh:.1%} more energy than the trains count"


def lead(now: Today) -> str:
    supply, service = now.power.supply, now.service
    busiest = " in the busiest part of the day" * (len(now.day) > 1)
    offset = (
        f"Figures are means over all offsets; the pictures show one of {service.offset_s:g} s"
        if now.power.offset_s is None
        else f"The reverse train leaves {service.offset_s:g} s after the forward one"
    )
    return (
        f"{supply.name} ({supply.mark}), with a train each way every {service.headway_s:,} s"
        f"{busiest}. {offset}."
    )


def warnings(now: Today, line: Line) -> list[str]:
    supply, balance = now.power.supply, now.balance
    texts = [findings.reach_text(supply, line.stations[0].post_m, line.stations[-1].post_m)]
    if supply.limits and balance.lowest_v < supply.limits.lowest_v:
        texts.append(findings.voltage_text(supply, balance))
    texts += map(findings.shortfall_text, balance.shortfalls[:_MOST_SHORTFALLS])
    return [text for text in texts if text]


def tiles(now: Today) -> list[Component]:
    balance, limits = now.balance, now.power.supply.limits
    standard = f"EN 50163 asks for {limits.lowest_v:,} V" if limits else "not a standard voltage"
    return [
        tile(
            "Bought for a trip each way",
            f"{number(balance.substation_kwh, 1)} kWh",
            f"{number(balance.train_kwh, 1)} kWh at the trains",
            leading=True,
        ),
        tile(
            "Braking energy reused",
            f"{balance.receptivity:.1%}",
            f"{number(balance.burnt_kwh, 1)} kWh are burnt",
        ),
        tile(
            "Peak over a second",
            f"{number(balance.peak_mw, 1)} MW",
            f"{number(balance.demand_mw, 1)} MW over 15 minutes",
        ),
        tile(
            "Lowest voltage at a train",
            f"{number(balance.lowest_v)} V",
            f"At {number(balance.lowest_post_m / 1e3, 1)} km; {standard}",
        ),
    ]


def substation_table(now: Today) -> Component:
    columns = [
        text_column("name", "Substation"),
        number_column("post_m", "Post, m", ",.0f"),
        number_column("substation_kwh", "Bought, kWh"),
        number_column("peak_mw", "Peak over a second, MW", ",.2f", minWidth=110),
        number_column("demand_mw", "Peak over 15 minutes, MW", ",.2f", minWidth=120),
    ]
    pairs = zip(now.power.supply.substations, now.balance.substations, strict=True)
    rows = [{"name": s.name, "post_m": s.post_m, **dict(purchase)} for s, purchase in pairs]
    whole = now.balance.model_dump(include={"substation_kwh", "peak_mw", "demand_mw"})
    options = {"pinnedBottomRowData": [{"name": "The whole line", **whole}]}
    return grid("power-substation-grid", columns, rows, options, most_rows=17)


def day_table(now: Today) -> Component:
    columns = [
        number_column("headway", "Headway, s", ",.0f"),
        number_column("share", "Share of trips", ".0%"),
        number_column("kwh", "A trip each way, kWh"),
        number_column("reused", "Braking energy reused", ".1%"),
        number_column("demand", "Peak over 15 minutes, MW", ",.2f"),
    ]
    rows = [
        {"headway": part.service.headway_s, "share": part.share, "kwh": balance.substation_kwh}
        | {"reused": balance.receptivity, "demand": balance.demand_mw}
        for part, balance in zip(now.day, now.balances, strict=True)
    ]
    return grid("power-day-grid", columns, rows)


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
    return (
        f"At a headway of {found.headway_s:,} s, with dwells that move by up to "
        f"{power.synchronize_s or 0:g} s. Only what survives counts, when every dwell is off by up "
        f"to {power.spread_s:g} s at random."
    )


def search_tiles(found: Improved) -> list[Component]:
    assert found.gain
    before, after = found.before, found.after
    today = "not known" if before.offset_s is None else f"{before.offset_s:g} s"
    return [
        tile(
            "Energy saved under random dwell",
            f"{number(found.gain.kwh, 1)} kWh",
            f"{number(before.balance.substation_kwh - after.balance.substation_kwh, 1)} kWh "
            "with every train on the second",
            leading=found.study.power.aim == "energy",
        ),
        tile(
            "Peak saved under random dwell",
            f"{number(found.gain.peak_mw, 1)} MW",
            f"{number(before.balance.peak_mw - after.balance.peak_mw, 1)} MW "
            "with every train on the second",
            leading=found.study.power.aim == "peak",
        ),
        tile("Offset between the directions", f"{after.offset_s:g} s", f"Today's is {today}"),
    ]


def dwell_table(found: Improved) -> Component:
    stations = found.study.scenario.line.stations
    rows = [{"name": station.name} for station in stations[1:-1]]
    for way, before, after in zip(
        findings.DIRECTIONS, found.before.dwells_s, found.after.dwells_s, strict=True
    ):
        for row, old, new in zip(
            rows[:: 1 if way == "forward" else -1], before, after, strict=False
        ):
            row[way] = f"{new:g} s ({signed(new - old)})"
    ends = zip(findings.DIRECTIONS, (stations[-1], stations[0]), strict=True)
    columns = [text_column(way, f"Dwell toward {end.name}", sortable=False) for way, end in ends]
    columns.insert(0, text_column("name", "Station", sortable=False))
    return grid("power-dwell-grid", columns, rows, most_rows=_MOST_ROWS)


def _payback(cost: float, money_a_year: float) -> str:
    if money_a_year * _LONGEST_PAYBACK_YEARS <= cost:
        return "Never" if money_a_year <= 0 else f"Over {_LONGEST_PAYBACK_YEARS} years"
    return f"{number(cost / money_a_year, 1)} years"


def site_table(
    found: Improved, kind: Kind, prices: EquipmentPrices, assumed: Assumptions
) -> list[Component]:
    power, trips = found.study.power, assumed.trips_a_day * assumed.days_a_year
    equipment, rows = getattr(power, kind), []
    cost = prices.of(equipment)
    for option in ranked(found.options, kind):
        money = option.money_a_year(trips, assumed.tariff, assumed.demand_charge)
        rows.append(
            {"name": power.supply.substations[option.site].name, "money": money}
            | {"mwh": option.saved_kwh * trips / 1e3, "payback": _payback(cost, money)}
        )
    columns = [
        text_column("name", "Substation", 100, 1),
        number_column("mwh", "MWh a year", ",.0f"),
        number_column("money", f"{assumed.currency} a year", ",.0f"),
        text_column("payback", "Payback", 116, 1, sortable=False, type="rightAligned"),
    ]
    return [
        grid(f"power-{kind}-grid", columns, rows, most_rows=_MOST_ROWS),
        hint(
            f"One of {equipment.power_kw:,g} kW costs {amount(cost)} {assumed.currency}. Each site "
            "is tried by itself, so their savings do not add up."
        ),
    ]


def outage_table(found: Improved) -> Component:
    supply = found.study.power.supply
    lowest = supply.limits.lowest_v if supply.limits else 0
    rows = []
    for option in ranked(found.options, "outage"):
        verdict = "Trains get less power" if round(option.short_kwh, 2) else "The service holds"
        rows.append(
            dict(option)
            | {"name": supply.substations[option.site].name, "more": -option.saved_kwh}
            | {"verdict": "Below EN 50163" if option.lowest_v < lowest else verdict}
        )
    columns = [
        text_column("name", "Out of service", 90, 1),
        number_column("lowest_v", "Lowest voltage, V", ",.0f"),
        number_column("short_kwh", "Not delivered, kWh", ",.2f", minWidth=110),
        number_column("more", "More bought, kWh", minWidth=105),
        number_column("busiest_mw", "Busiest other, MW", ",.2f"),
        text_column("verdict", "Finding", 160, 1.4),
    ]
    return grid("power-outage-grid", columns, rows, most_rows=_MOST_ROWS)
