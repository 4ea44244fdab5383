"""A proposed timetable against today's, in words, tiles, charts and a table."""

from components.charts import study_charts
from components.charts.base import Figure
from components.controls.grids import grid, number_column, segment_column, text_column
from components.layout import Component, tile
from components.result_parts import describe, with_train
from components.savings import measure_tile
from engine import wording
from engine.savings import Account
from engine.savings.today import trip_today
from engine.studies.proposal import Proposal
from engine.wording import kwh

_COLUMNS = [
    segment_column("segment"),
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
    saved = wording.number(abs(before - after), 1 if before >= 100 else 2)
    said = f"{'saves' if after <= before else 'costs'} {saved} kWh a trip"
    return with_train(f"{describe(found.scenario)}: retiming {said} in motion", found.scenario)


def tiles(found: Proposal, account: Account) -> list[Component]:
    before, after = _energies(found)
    driven = "Driven to the plan" if account.measure("driving").counted else "Cruising"
    assert account.trip.railway
    now = trip_today(account.trip.railway, found.scenario.reverse).energy_kwh
    journey = wording.clock(found.arrivals_s(found.proposed)[-1])
    return [
        measure_tile(account, account.measure("retiming")),
        tile("Today's times, in motion", kwh(before), f"{driven}; today, {kwh(now)}"),
        tile("Proposed times, in motion", kwh(after), driven),
        tile("End to end", journey, "With dwell, the same as today"),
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
