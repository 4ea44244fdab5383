"""A proposed timetable against today's, in words, tiles, charts and a table."""

from components.charts import study_charts
from components.charts.base import Figure
from components.controls.grids import grid, number_column, text_column
from components.layout import Component, tile
from components.result_parts import describe, with_train
from engine import wording
from engine.studies.proposal import Proposal

_COLUMNS = [
    text_column("segment", "Segment", tooltipField="segment"),
    number_column("today_s", "Today (s)"),
    number_column("proposed_s", "Proposed (s)", minWidth=96),
    number_column("change_s", "Change (s)", "+.1f"),
    text_column("arrival_today", "Arrives today", 84, 1, type="numericColumn"),
    text_column("arrival_proposed", "Arrives proposed", 96, 1, type="numericColumn"),
    number_column("today_kwh", "Today (kWh)", ",.2f"),
    number_column("proposed_kwh", "Proposed (kWh)", ",.2f", minWidth=96),
    number_column("second_kwh", "A second more (kWh)", ".3f", minWidth=110),
]


def _energies(found: Proposal) -> tuple[float, float]:
    return sum(t.energy_kwh for t in found.today), sum(t.energy_kwh for t in found.proposed)


def headline(found: Proposal) -> list[Component]:
    before, after = _energies(found)
    said = f"{'saves' if after <= before else 'costs'} {abs(before - after):,.2f} kWh a trip"
    return with_train(f"{describe(found.scenario)}: sharing the slack {said}", found.scenario)


def tiles(found: Proposal) -> list[Component]:
    before, after = _energies(found)
    saved = wording.share(before - after, before)
    driven = "The best plan that a train can follow"
    return [
        tile(
            "Extra saving",
            f"{wording.number(before - after, 2)} kWh",
            f"{saved} of today's, for no added time",
            True,
        ),
        tile("Today's times", f"{wording.number(before, 1)} kWh", driven),
        tile("Proposed times", f"{wording.number(after, 1)} kWh", driven),
        tile(
            "End to end",
            wording.clock(found.arrivals_s(found.proposed)[-1]),
            f"{'With' if found.dwell_s else 'Without'} dwell, the same as today",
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
