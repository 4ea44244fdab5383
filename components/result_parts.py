"""A result as tiles, a line strip and tables."""

from collections.abc import Iterator
from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.controls.grids import (
    grid,
    number_column,
    segment_column,
    text_column,
    worded_column,
)
from components.layout import Component, hint, scrolling, tile
from components.theme import MARK_COLOURS
from engine import METHODS, Choice, Line, Result, Scenario, Train, wording
from engine.model.result import Figures
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT
from engine.planning.tables import control_table, headline_figures, marked_inputs, marked_values
from engine.savings.equal_time import EqualTime
from engine.search.methods import part
from engine.wording import kwh


def describe(scenario: Scenario) -> str:
    """A scenario in a few words, for a run's first name."""
    stops, numbers = scenario.line.stops(scenario.reverse), scenario.segment_numbers
    if len(numbers) == len(stops) - 1:
        return scenario.line.name + (f" to {stops[-1].name}" if scenario.reverse else "")
    route = f"{stops[numbers[0] - 1].name} → {stops[numbers[-1]].name}"
    if numbers[-1] - numbers[0] >= len(numbers):
        route = f"{len(numbers)} segments"
    return f"{scenario.line.name}, {route}"


def timing(scenario: Scenario) -> str:
    if scenario.keep_timetable:
        return "today's timetable"
    if seconds := scenario.run_time_s or sum(scenario.segment_times_s):
        return f"{round(seconds, 2):,.10g} s"
    given = scenario.supplement_pct
    if scenario.journey and given is None:
        return "a journey"
    return f"+{DEFAULT_SUPPLEMENT_PCT if given is None else given:g}% time"


def with_train(headline: str, scenario: Scenario) -> list[Component]:
    train = scenario.train or scenario.line.train
    if train is None:
        return [headline]
    return [f"{headline} ", html.Small(f"Train: {train.name}", className="with-train")]


def departures(scenario: Scenario) -> Iterator[str]:
    """What sets a run apart from its method's preset."""
    switches = {
        "as_published": "as published",
        "drivable": "drivable",
        "share_slack": "slack shared",
        "loaded": "loaded",
        "point_mass": "point mass",
    }
    yield from (words for name, words in switches.items() if getattr(scenario, name))
    if count := len(scenario.windows):
        yield f"{count} timing window{'s' * (count > 1)}"
    if scenario.train and scenario.line.train not in (None, scenario.train):
        yield scenario.train.name
    for role in METHODS[scenario.method].parts:
        name, chosen = part(scenario.method, role, getattr(scenario, role), scenario.as_published)
        usual = part(scenario.method, role, Choice(name=name), scenario.as_published)[1]
        if name != METHODS[scenario.method].parts[role].name:
            yield chosen.label
        for key, value in chosen:
            if value != getattr(usual, key):
                shown = ("off", "on")[value] if isinstance(value, bool) else value
                yield f"{type(chosen).model_fields[key].title} {shown}".removesuffix(".0")
    if scenario.seed and METHODS[scenario.method].parts:
        yield f"seed {scenario.seed}"


def settings(scenario: Scenario) -> str:
    return " · ".join([METHODS[scenario.method].label, timing(scenario), *departures(scenario)])


def run_name(scenario: Scenario) -> str:
    return f"{describe(scenario)} · {settings(scenario)}"


def tiles(figures: Figures, equal: EqualTime) -> list[Component]:
    extra_pct = 100 * figures.extra_time_s / figures.flat_out_time_s
    baseline = f"Of {kwh(equal.baseline_kwh)} in motion, against {equal.name}"
    flat_out = f"{kwh(figures.energy_kwh)} against {kwh(figures.flat_out_energy_kwh)} in motion"
    papers = wording.saving(figures, figures.flat_out_energy_kwh)
    extra = f"{wording.signed(extra_pct, 1)}% on {wording.seconds(figures.flat_out_time_s)}"
    optimum = f"{kwh(figures.optimum_energy_kwh)} in motion, in the same time"
    return [
        tile("Saving at equal time", kwh(equal.saved_kwh), baseline),
        tile("Against flat-out, as papers count", papers, flat_out),
        tile("Time over flat-out", wording.seconds(figures.extra_time_s), extra),
        tile("Gap to the ideal optimum", wording.gap(figures), optimum),
    ]


def line_strip(result: Result) -> list[Component]:
    """A button for each segment, as wide as it is long. The page's script handles the clicks."""
    return [
        html.Button(
            segment.number,
            title=segment.name,
            style={"flexGrow": segment.length_m},
            **{"data-segment": index, "aria-label": f"Zoom to {segment.number}, {segment.name}"},
        )
        for index, segment in enumerate(result.segments)
    ]


def _row(figures: Figures) -> dict[str, Any]:
    return headline_figures(figures) | {
        "delay_s": figures.delay_s,
        "delay_s_text": wording.signed(figures.delay_s, 1),
        "saving_pct_text": wording.saving(figures, figures.flat_out_energy_kwh),
        "saving_vs_cruising_pct_text": wording.saving(figures, figures.cruising_energy_kwh),
        "gap_to_optimum_pct_text": wording.gap(figures),
    }


SEGMENT_COLUMNS = [
    number_column("number", "No.", "d", minWidth=60, maxWidth=60),
    segment_column(flex=2.6),
    number_column("length_m", "Length (m)", ",.0f"),
    number_column("flat_out_time_s", "Flat-out (s)"),
    number_column("time_s", "Time (s)"),
    worded_column("delay_s", "Off schedule (s)"),
    number_column("flat_out_energy_kwh", "Flat-out (kWh)", ",.2f"),
    number_column("energy_kwh", "In motion (kWh)", ",.2f"),
    worded_column("saving_pct", "Saving vs flat-out", minWidth=98),
    worded_column("saving_vs_cruising_pct", "Saving vs cruising", minWidth=98),
    worded_column("gap_to_optimum_pct", "Gap to optimum", minWidth=98),
]


def segment_rows(result: Result) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The segments' rows, and the total's."""
    rows = [
        {"id": f"segment-{index}", "number": segment.number, "name": segment.name} | _row(segment)
        for index, segment in enumerate(result.segments)
    ]
    return rows, {"id": "total", "name": "Total"} | _row(result.total)


def control_grid(grid_id: str, result: Result, numbers: list[int]) -> Component:
    table = control_table(result)
    table = table[table["segment"].isin(numbers)]
    columns = [
        segment_column(),
        text_column(
            "mode", "Command", 110, 1, cellClass={"function": "'mode mode-' + params.value"}
        ),
        number_column("from_m", "From (m)", ",.0f"),
        number_column("to_m", "To (m)", ",.0f"),
        number_column("from_s", "At (s)"),
        number_column("entry_speed_kmh", "From (km/h)"),
        number_column("exit_speed_kmh", "To (km/h)"),
    ]
    return grid(grid_id, columns, table.to_dict("records"), most_rows=10)


def mark_badges(marks: str) -> list[Component]:
    return [
        dmc.Badge(mark, color=MARK_COLOURS[mark], variant="dot", size="sm", className="mark")
        for mark in marks.split(", ")
    ]


def provenance_table(rows: list[dict[str, Any]]) -> Component:
    body, owner = [], None
    for row in rows:
        if row["of"] != owner:
            owner = row["of"]
            body.append(html.Tr(html.Th(owner, colSpan=4, scope="colgroup")))
        cells = (row["input"], row["value"], mark_badges(row["mark"]), row["note"])
        body.append(html.Tr([html.Td(cell) for cell in cells]))
    head = html.Thead(html.Tr([html.Th(text) for text in ("Input", "Value", "Mark", "Note")]))
    return html.Table([head, html.Tbody(body)], className="plain-table provenance")


def sources(*items: Line | Train) -> list[Component]:
    """Where each value comes from, and the source of the first item."""
    rows = [row for item in items for row in marked_values(item)]
    return [
        scrolling(provenance_table(rows)),
        hint(items[0].source and f"Source: {items[0].source}"),
    ]


def mark_summary(scenario: Scenario) -> str:
    # A table of mixed marks counts as its least certain one.
    marks = [
        max(row["mark"].split(", "), key=list(MARK_COLOURS).index)
        for row in marked_inputs(scenario)
    ]
    counts = (f"{marks.count(mark)} {mark}" for mark in MARK_COLOURS if mark in marks)
    return f"Inputs: {', '.join(counts)}"
