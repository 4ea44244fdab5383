"""The Timetable page: today's times, and the same total with its slack shared better."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, ctx, html, no_update

from components import proposal_parts
from components.charts.base import graph
from components.controls import fields
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    folded,
    heading,
    notices,
    problem,
    with_sidebar,
)
from components.result_parts import describe
from engine.errors import InputError, located
from engine.formats.csv_text import to_csv
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT
from engine.studies.proposal import Bounds, Proposal, propose
from pages.shared import current, scenario_form
from pages.shared.notes import go_to, send_file
from pages.shared.watcher import start_run
from pages.timetable import editor
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/timetable", name="Timetable", group="Plan", order=2)

_STEPS = {"0": "Not rounded", "1": "Whole seconds", "5": "5 seconds"}
_USUAL = {"least": "3", "greatest": "25", "step": "1"}
_TITLES = {"least_pct": "Least supplement", "greatest_pct": "Greatest supplement"}
_LEAD = "The same end-to-end time, with seconds moved to where they save most."


def layout(railway: SavedRailway, **address: Any) -> Component:
    values, asked = scenario_form.opening(railway, address), _USUAL | address
    helps = {"least": "Where a segment has none of its own.", "greatest": "Likewise."}
    controls = [
        scenario_form.direction_field(railway, values),
        None if railway.line.timetable else scenario_form.supplement_field(values),
        *(
            fields.number(
                f"slack-{name}",
                _TITLES[f"{name}_pct"],
                asked[name],
                "%",
                text,
                (0, GREATEST_SUPPLEMENT_PCT),
                debounce=400,
            )
            for name, text in helps.items()
        ),
        fields.select("slack-step", "Round to", _STEPS, asked["step"]),
        folded({"Train": scenario_form.train_fields(railway, values)}),
    ]
    actions = [
        dmc.Button("See it in Savings", id="slack-savings", size="md"),
        dmc.Button("Save as a run", id="slack-run", variant="default"),
    ]
    return with_sidebar(
        controls,
        [html.Div(actions, className="fields")],
        heading("Share the slack", _LEAD, "slack"),
        html.Div(id="slack-problem", role="alert", className="notices"),
        html.Div(id="slack-tiles", className="tiles"),
        editor.panel(),
        columns(
            card("Slack", graph("slack-chart", 260)),
            card("What one more second saves", graph("second-chart", 260)),
        ),
        card(
            "Proposed timetable",
            html.Div(id="slack-table"),
            extra=download_button("Timetable CSV", "slack-download"),
        ),
    )


def _proposal(least: Any, greatest: Any, step: str) -> Proposal:
    with located():
        return propose(
            editor.with_timetable(scenario_form.chosen()),
            Bounds(least_pct=least, greatest_pct=greatest),
            editor.bounds_of(current.railway()),
            float(step) if step in _STEPS else 0,
        )


def _choices(kind: type) -> list[Any]:
    return [kind(f"slack-{name}", "value") for name in _USUAL]


@callback(
    Output("slack-problem", "children"),
    Output("slack-headline", "children"),
    Output("slack-tiles", "children"),
    Output("slack-chart", "figure"),
    Output("second-chart", "figure"),
    Output("slack-table", "children"),
    *_choices(Input),
    *scenario_form.INPUTS,
)
def show(least: Any, greatest: Any, step: str, *_: Any) -> tuple[Any, ...]:
    try:
        found = _proposal(least, greatest, step)
    except InputError as error:
        cause = fields.titled(str(error), _TITLES | scenario_form.TITLES)
        return problem(cause, "This timetable cannot be shared"), *[no_update] * 5
    return (
        notices(found.notices),
        proposal_parts.headline(found),
        proposal_parts.tiles(found),
        *proposal_parts.charts(found),
        proposal_parts.table(found),
    )


@callback(
    [Input(f"slack-{name}", "n_clicks") for name in ("savings", "run", "download")],
    *_choices(State),
    *scenario_form.STATE,
    prevent_initial_call=True,
)
def take(*args: Any) -> None:
    found = _proposal(*args[3:6])
    if ctx.triggered_id == "slack-download":
        from pandas import DataFrame

        return send_file(to_csv(DataFrame(found.rows())), "coastline-timetable.csv")
    name = f"{describe(found.scenario)} · Proposed timetable"
    run_id = start_run("optimize", name, found.scenario.model_dump_json())
    page = "/" if ctx.triggered_id == "slack-run" else "/savings"
    return go_to(f"{page}?railway={current.key()}&run={run_id}")


clientside_callback(
    "(least, greatest, step) => dash_clientside.address.set({least, greatest, step})",
    *_choices(Input),
    prevent_initial_call=True,
)
