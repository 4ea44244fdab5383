"""A proposed timetable against today's, in words, tiles, charts and a table."""

from components.charts import study_charts
from components.charts.base import Figure
from components.controls.grids import grid, number_column, text_column
from components.layout import Component, tile
from components.result_parts import describe, with_train
from engine import wording
from engine.savings import Account
from engine.savings.today import trip_today
from engine.studies.proposal import Proposal

_COLUMNS = [
    text_column("segment", "Segment", tooltipField="segment"),
    number_column("today_s", "Today (s)"),
    number_column("proposed_s", "Proposed (s)", minWidth=96),
    number_column("change_s", "Change (s)", "+.1f"),
    text_column("arrival_today", "Arrives today", 84, 1, type="numericColumn"),
    text_column("arrival_proposed", "Arrives proposed", 96, 1, type="numericColumn"),
    number_column("today_kwh", "At today's time (kWh)", ",.2f"),
    number_column("proposed_kwh", "Proposed (kWh)", ",.2f", minWidth=96),
    number_column("second_kwh", "A second more (kWh)", ".3f", minWidth=110),
]


def _energies(found: Proposal) -> tuple[float, float]:
    return sum(t.energy_kwh for t in found.today), sum(t.energy_kwh for t in found.proposed)


def headline(found: Proposal) -> list[Component]:
    before, after = _energies(found)
    kwh = wording.number(abs(before - after), 1 if before >= 100 else 2)
    said = f"{'saves' if after <= before else 'costs'} {kwh} kWh a trip"
    return with_train(f"{describe(found.scenario)}: retiming {said} in motion", found.scenario)


def tiles(found: Proposal, account: Account) -> list[Component]:
    (before, after), yearly = _energies(found), account.yearly(account.measure("retiming"))
    money = f"{wording.amount(yearly.money)} {account.assumptions.currency}"
    way = "both directions" if len(account.trip.plans) > 1 else "one direction"
    driven = "Driven to the plan" if account.measure("driving").counted else "Cruising"
    assert account.trip.railway
    now = trip_today(account.trip.railway, found.scenario.reverse).energy_kwh
    return [
        tile(
            f"Saved a year, {account.boundary}",
            f"{wording.amount(yearly.kwh / 1e3)} MWh",
            f"{money}, in {way}",
            leading=True,
        ),
        tile(
            "Today's times, in motion",
            f"{wording.number(before, 1)} kWh",
            f"{driven}; today, {wording.number(now, 1)} kWh",
        ),
        tile("Proposed times, in motion", f"{wording.number(after, 1)} kWh", driven),
        tile(
            "End to end",
            wording.clock(found.arrivals_s(found.proposed)[-1]),
            "With dwell, the same as today",
        ),
    ]


def charts(found: Proposal) -> tuple[Figure, Figure]:
    both = {"Today": found.today, "Proposed": found.proposed}
    slack = {name: found.supplements_pct(timings) for name, timings in both.items()}
    worth = {name: [t.second_value_kwh for t in timings] for name, timings in both.items()}
    labels = list(found.scenario.segment_numbers), found.names
    return (
        study_charts.by_segment(*labels, slack, "Supplement", "%"),
        study_charts.by_segment(*labels, worth, "Saved by a second", "kWh"),
    )


def table(found: Proposal) -> Component:
    return grid("slack-grid", _COLUMNS, found.rows(), most_rows=8)
