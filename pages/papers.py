"""The Papers page: published figures beside ours, as `make reproduce` last wrote them."""

from functools import cache
from pathlib import Path
from typing import Any

import dash
from dash import ALL, Output, ctx, html

from components.layout import Component, alone, card, heading, hint, plain_table, play_button
from components.result_parts import run_name
from engine.search.methods import resolve
from engine.studies.papers import HEADINGS, Paper, Reproduced, Row, read_reproduced, scenario_of
from pages.shared.callbacks import on_click
from pages.shared.notes import go_to
from pages.shared.watcher import refusing, start_run

dash.register_page(__name__, path="/papers", name="Papers", group="Compare", order=2)

_FIGURES = Path(__file__).parent.parent / "assets" / "reproduced.json"


@cache
def _figures() -> Reproduced:
    return read_reproduced(_FIGURES.read_text(encoding="utf-8").replace("`", ""))


def _ours(paper: Paper, row: Row, as_published: bool) -> Component:
    found = row.as_published if as_published else row.default
    if found is None:
        return hint("No departures")
    label = f"Run {paper.name}: {row.case}, {'as published' if as_published else 'our default'}"
    case = {"paper": paper.name, "row": paper.rows.index(row), "as_published": int(as_published)}
    button = play_button(case, label, size="sm")
    figure = html.Div([found.value, hint(found.details) if found.details else None])
    return html.Div([button if row.run else html.Span(), figure], className="finding")


def _card(paper: Paper) -> Component:
    rows = [
        [row.case, row.published, _ours(paper, row, True), _ours(paper, row, False), row.why]
        for row in paper.rows
    ]
    return card(
        paper.name,
        html.P(paper.remark, className="remark"),
        plain_table([list(HEADINGS), *rows], "reproduced"),
        hint(f"{paper.source}."),
    )


def layout(**_: Any) -> Component:
    lead = (
        f"{_figures().introduction} Our energies are in motion, and our plans are ideal, with no "
        "delays or jerk limit, except CBTC's. A button runs its case, with the first seed."
    )
    return alone(
        heading("Published against reproduced", lead),
        html.Div(id="papers-refusal", role="alert"),
        *map(_card, _figures().papers),
    )


@on_click(Output("papers-refusal", "children"), {"paper": ALL, "row": ALL, "as_published": ALL})
@refusing()
def run_case() -> None:
    asked = ctx.triggered_id
    run = next(p for p in _figures().papers if p.name == asked["paper"]).rows[asked["row"]].run
    assert run
    scenario = resolve(scenario_of(run, bool(asked["as_published"])))[0]
    inputs = scenario.model_dump_json()
    go_to(f"/?run={start_run('optimize', run_name(scenario), inputs, railway=run['line'])}")
