"""The Timetable page: keep the end-to-end time, and move slack to where it saves most."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import dash
import dash_mantine_components as dmc
import pandas as pd
from dash import Input, Output, State, callback, ctx, html, no_update

from components import result_parts
from components.charts import study_charts
from components.charts.base import graph
from components.controls import fields
from components.controls.editable import editable_grid
from components.controls.grids import grid, number_column, text_column
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    folded,
    heading,
    hint,
    problem,
    tile,
    with_sidebar,
)
from engine import InputError, Optimization, Scenario, wording
from engine.errors import located
from engine.formats.cells import read_table
from engine.formats.csv_text import to_csv
from engine.formats.tables.columns import PLAIN, TIME, Column, Layout
from engine.studies.slack import Timing, share_slack, timing
from pages.shared import scenario_form
from pages.shared.notes import go_to, send_file
from pages.shared.scenario_form import submitted
from pages.shared.watcher import start_run
from runtime.storage.railways import Railway

dash.register_page(__name__, path="/timetable", name="Timetable", group="Plan", order=2)

TODAY = Layout(
    "timetable",
    "Today's timetable",
    (
        Column("name", "Segment"),
        Column("flat_out", "Flat-out", "", TIME),
        Column("running", "Running time", "", TIME, required=True),
        Column("dwell", "Dwell after", "", TIME),
        Column("least", "Least supplement (%)", "", PLAIN),
        Column("greatest", "Greatest supplement (%)", "", PLAIN),
    ),
    0,
)
COLUMNS = [
    text_column("segment", "Segment"),
    number_column("today_s", "Today (s)"),
    number_column("proposed_s", "Proposed (s)", minWidth=96),
    number_column("change_s", "Change (s)", "+.1f"),
    text_column("arrival_today", "Arrives today", 84, 1, type="numericColumn"),
    text_column("arrival_proposed", "Arrives proposed", 96, 1, type="numericColumn"),
    number_column("today_kwh", "Today (kWh)", ",.2f"),
    number_column("proposed_kwh", "Proposed (kWh)", ",.2f", minWidth=96),
    number_column("second_kwh", "A second more (kWh)", ".3f", minWidth=110),
]
STEPS = {"0": "Not rounded", "1": "Whole seconds", "5": "5 seconds"}
_DWELL_S = 30


def layout(railway: Railway, **address: Any) -> Component:
    values = scenario_form.opening(railway, address)
    bounds = (0, 500)
    controls = [
        *scenario_form.route_fields(railway, values),
        *scenario_form.schedule_fields(railway, values),
        fields.number(
            "slack-least",
            "Least supplement",
            3,
            "%",
            "Where a segment has none of its own.",
            bounds,
            debounce=400,
        ),
        fields.number(
            "slack-greatest", "Greatest supplement", 25, "%", "Likewise.", bounds, debounce=400
        ),
        fields.select("slack-step", "Round to", STEPS, "1"),
        folded(
            {
                "Train and running time": [
                    *scenario_form.train_fields(railway, values),
                ]
            }
        ),
    ]
    proposal = html.Div(
        [
            html.Div(id="slack-tiles", className="tiles"),
            columns(
                card("Slack", graph("slack-chart", 260)),
                card("What one more second saves", graph("second-chart", 260)),
            ),
            card(
                "Proposed timetable",
                html.Div(id="slack-table"),
                extra=download_button("Timetable CSV", "slack-download"),
            ),
        ],
        className="stack",
    )
    return with_sidebar(
        controls,
        [dmc.Button("Save as a run", id="slack-run", size="md", fullWidth=True)],
        heading(
            "Share the slack",
            "The same end-to-end time, with seconds moved to where they save most.",
            "slack",
        ),
        html.Div(id="slack-problem", role="alert", className="ending"),
        proposal,
        card(
            "Today's timetable",
            html.Div(id="slack-today"),
            hint(
                "It starts from the supplement, in whole seconds. Times may be written as 95 "
                "or 1:35."
            ),
        ),
    )


@callback(Output("slack-today", "children"), *scenario_form.INPUTS)
def fill_today(*_: Any) -> Component:
    try:
        with located():
            run = Optimization(scenario_form.chosen())
    except InputError as error:
        return problem(fields.titled(str(error), scenario_form.TITLES))
    rows = [
        {
            "name": c.name,
            "flat_out": round(c.flat_out_time, 1),
            "running": max(round(t), int(c.flat_out_time) + 1),
            "dwell": _DWELL_S,
        }
        for c, t in zip(run.courses, run.schedule, strict=True)
    ]
    rows[-1]["dwell"] = None
    return editable_grid({"today": "grid"}, TODAY, rows, ("name", "flat_out"))


@dataclass(frozen=True)
class Proposal:
    run: Optimization
    today: list[Timing]
    proposed: list[Timing]
    dwells: list[float]

    def arrivals(self, timings: list[Timing]) -> list[float]:
        legs = (t.time_s + dwell for t, dwell in zip(timings, [0, *self.dwells], strict=False))
        return list(accumulate(legs))

    def table(self) -> pd.DataFrame:
        today, proposed = pd.DataFrame(self.today), pd.DataFrame(self.proposed)
        return pd.DataFrame(
            {
                "segment": [course.name for course in self.run.courses],
                "today_s": today["time_s"],
                "proposed_s": proposed["time_s"].round(3),
                "change_s": (proposed["time_s"] - today["time_s"]).round(3),
                "arrival_today": map(wording.clock, self.arrivals(self.today)),
                "arrival_proposed": map(wording.clock, self.arrivals(self.proposed)),
                "today_kwh": today["energy_kwh"],
                "proposed_kwh": proposed["energy_kwh"],
                "second_kwh": proposed["second_value_kwh"],
            }
        )


def _proposal(least: float, greatest: float, step: str) -> Proposal:
    rows = read_table(TODAY, submitted("today")["grid"])
    if "" in (least, greatest):
        raise InputError("The least and greatest supplement need a number.")
    times = [row["running"] for row in rows]
    scenario = scenario_form.chosen().timed(segment_times_s=times)
    run = Optimization(scenario)
    bounds = (
        [row.get("least", least) for row in rows],
        [row.get("greatest", greatest) for row in rows],
    )
    shared = share_slack(run.courses, sum(times), *bounds, float(step) if step in STEPS else 0)
    today, proposed = (list(map(timing, run.courses, seconds)) for seconds in (times, shared))
    return Proposal(run, today, proposed, [row.get("dwell", 0) for row in rows])


def _choices(kind: type) -> list[Any]:
    named = [kind(f"slack-{name}", "value") for name in ("least", "greatest", "step")]
    return [
        *named,
        kind({"today": dash.ALL}, "rowData"),
        kind({"today": dash.ALL}, "cellValueChanged"),
        *scenario_form.STATE,
    ]


@callback(
    Output("slack-problem", "children"),
    Output("slack-headline", "children"),
    Output("slack-tiles", "children"),
    Output("slack-chart", "figure"),
    Output("second-chart", "figure"),
    Output("slack-table", "children"),
    *_choices(Input),
)
def propose(least: float, greatest: float, step: str, grids: list[Any], *_: Any) -> tuple[Any, ...]:
    if not grids:
        return (no_update,) * 6
    try:
        with located():
            found = _proposal(least, greatest, step)
    except InputError as error:
        return problem(str(error), "This timetable cannot be shared"), *[no_update] * 5
    courses, table = found.run.courses, found.table()
    before, after = table["today_kwh"].sum(), table["proposed_kwh"].sum()
    said = f"{'saves' if after <= before else 'costs'} {abs(before - after):,.2f} kWh a trip"
    tiles = [
        tile(
            "Extra saving",
            f"{wording.number(before - after, 2)} kWh",
            f"{100 * (before - after) / max(abs(before), 1e-9):.2f}% of today's, for no added time",
            leading=True,
        ),
        tile("Today", f"{wording.number(before, 1)} kWh", "Driven optimally"),
        tile("Proposed", f"{wording.number(after, 1)} kWh", "Driven optimally"),
        tile(
            "End to end",
            wording.clock(found.arrivals(found.proposed)[-1]),
            "With dwell, the same as today",
        ),
    ]
    both = {"Today": found.today, "Proposed": found.proposed}
    slack = {
        name: [100 * (t.time_s / c.flat_out_time - 1) for t, c in zip(ts, courses, strict=True)]
        for name, ts in both.items()
    }
    worth = {name: [t.second_value_kwh for t in timings] for name, timings in both.items()}
    labels = [course.number for course in courses], [course.name for course in courses]
    return (
        None,
        f"{result_parts.describe(found.run.scenario)}: sharing the slack {said}",
        tiles,
        study_charts.by_segment(*labels, slack, "Supplement", "%"),
        study_charts.by_segment(*labels, worth, "Saved by a second", "kWh"),
        grid("slack-grid", COLUMNS, table.to_dict("records"), most_rows=8),
    )


@callback(
    Input("slack-run", "n_clicks"),
    Input("slack-download", "n_clicks"),
    *_choices(State),
    prevent_initial_call=True,
)
def take(_: int, __: int, least: float, greatest: float, step: str, *___: Any) -> None:
    with located():
        found = _proposal(least, greatest, step)
    if ctx.triggered_id == "slack-download":
        return send_file(to_csv(found.table()), "coastline-timetable.csv")
    scenario: Scenario = found.run.scenario.changed(
        segment_times_s=[t.time_s for t in found.proposed]
    )
    name = f"{result_parts.describe(scenario)} · Proposed timetable"
    return go_to(f"/?run={start_run('optimize', name, scenario.model_dump_json())}")
