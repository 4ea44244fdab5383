"""The Timetable page: today's times, and the same total with its slack shared better."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, callback, ctx, html, no_update

from components import proposal_parts
from components.charts.base import graph
from components.controls import fields
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    heading,
    hint,
    link_button,
    problem,
    remarks,
    with_sidebar,
)
from components.result_parts import describe
from engine.errors import InputError
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT
from engine.savings import Railway, account
from engine.savings.proposal import proposal
from engine.studies.proposal import Bounds, Proposal
from pages.shared import current, scenario_form
from pages.shared.accounts import railway_of, switched
from pages.shared.callbacks import on_change, on_click, or_else, outputs, saving_field
from pages.shared.notes import go_to, send_csv
from pages.shared.watcher import start_run
from pages.timetable import editor
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/timetable", name="Timetable", group="Plan", order=2)

_STEPS = {"0": "Not rounded", "1": "Whole seconds", "5": "5 seconds"}
_TITLES = {"least_pct": "Least supplement", "greatest_pct": "Greatest supplement"}
_LEAD = "The same end-to-end time, with seconds moved to where they save most."


def layout(railway: SavedRailway, **address: Any) -> Component:
    values, bounds = scenario_form.opening(railway, address), railway_of(railway).bounds
    helps = {"least_pct": "", "greatest_pct": "The table can give a segment its own bounds."}
    span = 0, GREATEST_SUPPLEMENT_PCT
    controls = [
        scenario_form.direction_field(railway, values),
        *(
            fields.number(f"slack-{n}", _TITLES[n], pct, "%", helps[n], span, debounce=True)
            for n, pct in bounds.usual
        ),
        fields.select("slack-step", "Round to", _STEPS, f"{bounds.step_s:g}"),
    ]
    actions = [
        link_button("See it in Savings", "/savings", "filled", "md"),
        dmc.Button("Save as a run", id="slack-run", variant="default"),
    ]
    return with_sidebar(
        controls,
        [html.Div(actions, className="fields")],
        heading("Retime between stations", _LEAD, "slack"),
        html.Div(id="slack-problem", role="alert", className="notices"),
        html.Div(id="slack-tiles", className="tiles"),
        editor.panel(),
        columns(
            card("Slack", graph("slack-chart", 260)),
            card("What one more second saves", graph("second-chart", 260)),
            kind="proposed",
        ),
        card(
            "Proposed timetable",
            html.Div(id="slack-table"),
            hint("Energies are in motion. Today's times are driven as the proposed ones are."),
            extra=download_button("Timetable CSV", "slack-download"),
            kind="proposed",
        ),
    )


def _retimed() -> Railway:
    """This page shows both directions' retiming, even where Savings has it switched off."""
    railway = railway_of(current.railway())
    both_ways = railway.assumptions.changed(both_directions=True)
    return railway.changed(plan=switched(railway.plan, "retiming", True), assumptions=both_ways)


def _proposal() -> Proposal:
    return proposal(_retimed(), scenario_form.submitted()["direction"] == "reverse")


def _failed(cause: str) -> tuple[Any, ...]:
    said = problem(cause, "This timetable cannot be retimed")
    return said, "Retime between stations", _LEAD, None, no_update, no_update, None


@callback(
    *outputs("slack-problem", "slack-headline", "slack-lead", "slack-tiles"),
    *outputs("slack-chart", "second-chart", prop="figure"),
    Output("slack-table", "children"),
    *scenario_form.INPUTS,
)
@or_else(_failed, _TITLES)
def show(*_: Any) -> tuple[Any, ...]:
    given = railway_of(current.railway())
    year = account(_retimed().changed(assumptions=given.assumptions))
    if not (retiming := year.measure("retiming")).counted:
        why = html.Div(remarks(year.trip.notices), className="unretimed")
        return (
            why,
            "No retiming can be counted yet",
            retiming.note,
            None,
            no_update,
            no_update,
            None,
        )
    found = _proposal()
    off = ["Retiming is switched off in Savings, so the saving does not count it."]
    return (
        remarks([*off * ("retiming" in given.plan.off), *found.notices]),
        proposal_parts.headline(found),
        retiming.note,
        proposal_parts.tiles(found, year),
        *proposal_parts.charts(found),
        proposal_parts.table(found),
    )


@on_change(*(Input(f"slack-{name}", "value") for name in (*_TITLES, "step")))
def bound(least: Any, greatest: Any, step: str) -> None:
    """The bounds are saved with the railway, since its saving must keep to them."""
    with saving_field(_TITLES):
        usual, kept = Bounds(least_pct=least, greatest_pct=greatest), railway_of(current.railway())
        if (usual.least_pct or 0) > (usual.greatest_pct or 0):
            raise InputError("The least supplement should not be above the greatest.")
        current.change(bounds=kept.bounds.changed(usual=usual, step_s=step))


@on_click("slack-run", "slack-download", *scenario_form.STATE)
def take() -> None:
    found = _proposal()
    if ctx.triggered_id == "slack-download":
        return send_csv(found.rows(), "coastline-timetable", found.scenario.line.map_credit)
    name = f"{describe(found.scenario)} · Proposed timetable"
    run_id = start_run("optimize", name, found.scenario.model_dump_json())
    return go_to(f"/?railway={current.key()}&run={run_id}")
