"""The What-if page: move a lever, and see the whole line re-optimized against the starting case."""

from typing import Any
from urllib.parse import quote

import dash
import dash_mantine_components as dmc
from dash import (
    MATCH,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
    set_props,
)

from components import study_parts
from components.charts import study_charts
from components.charts.base import graph
from components.controls import fields
from components.controls.grids import grid, grid_height
from components.controls.levers import lift, restriction, sliders
from components.layout import (
    Component,
    card,
    columns,
    draft,
    folded,
    heading,
    hint,
    notices,
    problem,
    small_button,
    with_sidebar,
)
from components.result_parts import describe, with_train
from engine import InputError
from engine.errors import located
from engine.savings.assumptions import Prices
from engine.savings.equal_time import at_equal_time
from engine.studies.what_if import LEVERS, MOST_SWEEP_POINTS, Study, Sweep, Swept
from pages.shared import current, prices
from pages.shared.accounts import railway_of
from pages.shared.callbacks import in_browser, on_change, or_else, outputs
from pages.shared.notes import delete, go_to
from pages.shared.watcher import Watcher
from pages.tasks.sweep import sweep_view
from pages.what_if.controls import DRAWN, controls, study_of
from pages.what_if.solving import Solved, solved
from pages.what_if.starting_case import departures, origin_of, pinned
from pages.what_if.variants import variants_card
from runtime.storage import railways, studies, trains
from runtime.storage.railways import SavedRailway
from runtime.storage.results import finished_runs, saved_result

dash.register_page(__name__, path="/what-if", name="What-if", group="Plan", order=1)

watcher = Watcher("what-if")
_NO_LEVER = "none"
_TOGGLES = ("lift", "restriction", "hold")


def _sidebar(railway: SavedRailway, study: Study, start: str) -> list[Component]:
    starts = {"": railway.name}
    starts |= {f"variant/{v.name}": f"Variant: {v.name}" for v in railway_of(railway).variants}
    starts |= {f"study/{saved.id}": f"Scenario: {saved.name}" for saved in studies.every()}
    starts |= {
        f"run/{key}": f"Run: {name}" for key, name in finished_runs(railways.alike(railway)).items()
    }
    others = {"": "As at the start"} | {key: train.name for key, train in trains.every().items()}
    others |= {"pinned": study.train.name} if study.train else {}
    return [
        fields.select(
            "study-start", "Start from", starts, start if start in starts else "", searchable=True
        ),
        fields.select({"lever": "train"}, "Train", others, "pinned" if study.train else ""),
        html.Div(sliders(study), id="study-sliders", className="fields"),
        fields.switch(
            {"toggle": "hold"},
            "Hold the timetable",
            study.hold_timetable,
            "Otherwise it stretches with the flat-out time.",
        ),
        folded(
            {
                "Lift a restriction": lift(study),
                "Impose a restriction": restriction(study),
                "Prices": prices.form(railway, *Prices.model_fields),
            },
            ["Lift a restriction"] * bool(study.lift)
            + ["Impose a restriction"] * bool(study.restriction),
        ),
    ]


def _sweep_card() -> Component:
    labels = {name: lever.label for name, lever in LEVERS.items()}
    choices = [
        fields.select("sweep-first", "Vary", labels, "supplement"),
        fields.select("sweep-second", "Against", {_NO_LEVER: "Nothing else"} | labels, _NO_LEVER),
        fields.number("sweep-points", "Points each", 9, bounds=(2, MOST_SWEEP_POINTS)),
    ]
    refusal, buttons = watcher.actions("Run the sweep")
    charts = columns(graph("tornado-chart", 450), graph("sweep-chart", 450), kind="if-live")
    lead = "Rank the sliders by their effect on energy, and chart one or two over their range."
    title, *status = watcher.top("What matters most", lead, html.H2)
    toolbar = html.Div([*choices, buttons], className="toolbar")
    return card("", title, toolbar, refusal, *status, charts, kind="stack")


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown = (
        watcher.opening(railway, address)[0] if "run" in address else watcher.state(None, "empty")
    )
    origin = origin_of(railway, address, shown["id"])
    saving = [
        dmc.TextInput(
            id="study-name", placeholder="Name this scenario", **{"aria-label": "Scenario name"}
        ),
        html.Div(
            [
                dmc.Button("Save the scenario", id="study-save"),
                dmc.Button("Reset", id="study-reset", variant="default"),
            ],
            className="buttons wrapping",
        ),
    ]
    remove = small_button("Delete the ticked", "study-delete")
    saved = grid(
        "study-grid",
        study_parts.SAVED_COLUMNS,
        [],
        {"rowSelection": {"mode": "multiRow"}},
        getRowId="params.data.id",
    )
    content = with_sidebar(
        _sidebar(railway, pinned(origin)[0], address.get("start", "")),
        [html.Div(saving, className="fields")],
        dcc.Store(id="study-origin", data=origin),
        dcc.Store(id=DRAWN),
        draft(),
        heading("What if…", "Move a slider.", "study"),
        *notices(departures(origin)),
        html.Div(id="study-problem", role="alert", className="ending"),
        html.Div(id="study-tiles", className="tiles"),
        card("Speed and distance", graph("study-chart", 380)),
        variants_card(railway, origin),
        card("Change on each segment", grid("study-segments", study_parts.CHANGE_COLUMNS, [])),
        _sweep_card(),
        card(
            "Saved scenarios",
            saved,
            hint("Changes are for one trip, against each scenario's own starting case."),
            extra=remove,
        ),
    )
    return watcher.page(shown, content)


@on_change(Input("study-start", "value"))
def restart(start: str) -> None:
    go_to(f"/what-if?start={quote(start)}")


@on_change(
    Output("study-sliders", "children"),
    Output({"lever": "train"}, "value"),
    *(Output({"toggle": name}, "checked") for name in _TOGGLES),
    Input({"lever": "train"}, "value"),
    Input("study-reset", "n_clicks"),
    *controls(State),
)
def reset(_: str, __: int, origin: str) -> tuple[Any, ...]:
    """Another train brings its own values for a train's levers, and carries the same passengers."""
    study = study_of(origin)
    if ctx.triggered_id == "study-reset":
        set_props("study-lifted", {"value": None})
        return sliders(Study(scenario=study.scenario)), "", *[False] * len(_TOGGLES)
    kept = {
        name: study.value(name) for name in ("supplement", "passengers", "receptivity", "delay")
    }
    return sliders(study.changed(levers=kept)), no_update, *[no_update] * len(_TOGGLES)


def _kept_on_screen(cause: str) -> tuple[Any, ...]:
    said = problem(cause, "This cannot be done. The last result that could is shown.")
    return said, *[no_update] * 5


def _both_cases(origin: str) -> tuple[Study, Solved, Solved]:
    study, start = study_of(origin), pinned(origin)[1]
    return study, start, solved(study.case()) if study.is_moved else start


# These are outputs, not set_props: Dash drops the answer to a call that a newer one replaced.
@callback(
    Output("study-chart", "figure"), Output(DRAWN, "data"), State(DRAWN, "data"), *controls(Input)
)
@or_else(lambda _: (no_update, ""))
def draw(drawn: str | None, origin: str, *_: Any) -> tuple[Any, str]:
    """The chart comes first. `answer` follows it, and also says why a case cannot be run."""
    start, changed = _both_cases(origin)[1:]
    figure = study_charts.before_and_after(changed.backdrop, start.speeds, changed.speeds)
    if drawn != changed.backdrop_id:
        return figure, changed.backdrop_id
    patch = dash.Patch()
    patch["data"][-1] = figure["data"][-1]
    return patch, changed.backdrop_id


@callback(
    *outputs("study-problem", "study-headline", "study-lead", "study-tiles"),
    Output("study-segments", "rowData"),
    Output("study-segments", "style"),
    *controls(State),
    Input(DRAWN, "data"),
    current.INPUT,
)
@or_else(_kept_on_screen, prices.TITLES)
def answer(origin: str, *_: Any) -> tuple[Any, ...]:
    study, before, after = _both_cases(origin)
    start, changed, railway = before.result(), after.result(), railway_of(current.railway())
    rows = study_parts.change_rows(start, changed, railway.assumptions)
    return (
        None,
        with_train(study_parts.headline(start, changed), changed.scenario),
        study_parts.lead(study, at_equal_time(start, railway)),
        study_parts.change_tiles(start, changed, railway.assumptions),
        rows,
        {"height": grid_height(len(rows), 8)},
    )


@callback(
    Output("study-grid", "rowData"),
    Output("study-grid", "style"),
    Output("study-name", "error"),
    Input("study-save", "n_clicks"),
    Input("study-delete", "n_clicks"),
    current.INPUT,
    State("study-name", "value"),
    State("study-grid", "selectedRows"),
    *controls(State),
)
def keep(*args: Any) -> tuple[Any, ...]:
    name, ticked, origin = args[-5:-2]
    try:
        with located():
            priced = current.railway().assumptions
            if ctx.triggered_id == "study-save":
                study, start, changed = _both_cases(origin)
                studies.save(name, study, start.result().total, changed.result().total)
    except InputError as error:
        return no_update, no_update, str(error) if ctx.triggered_id == "study-save" else None
    if ctx.triggered_id == "study-delete" and ticked:
        what = f"“{ticked[0]['name']}”" if len(ticked) == 1 else f"{len(ticked)} scenarios"
        delete(what, *(row["id"] for row in ticked))
    rows = [
        study_parts.saved_row(s.id, s.name, s.study, s.before, s.after, priced)
        for s in studies.every()
    ]
    return rows, {"height": grid_height(len(rows) + 1)}, None


@watcher.launches(
    *(State(f"sweep-{name}", "value") for name in ("first", "second", "points")),
    *controls(State),
    titles={"points": "Points"},
)
def launch(first: str, second: str, points: int, origin: str) -> None:
    sweep = Sweep(
        study=study_of(origin),
        levers=[first] if second == _NO_LEVER else [first, second],
        points=points,
    )
    swept = " and ".join(LEVERS[name].label.lower() for name in sweep.levers)
    around = f" · {sweep.study.in_words()}" * sweep.study.is_moved
    name = f"{describe(sweep.study.scenario)} · Sweep of {swept}{around}"
    watcher.start(name, sweep.model_dump_json())


@watcher.draws
def draw_sweep(run_id: str) -> dict[str, Any]:
    return sweep_view(saved_result(run_id, Swept))


in_browser(
    "chosen => chosen ? [JSON.parse(chosen), true] : Array(2).fill(dash_clientside.no_update)",
    Output({"lever": "lift-where"}, "value"),
    Output({"toggle": "lift"}, "checked", allow_duplicate=True),
    Input("study-lifted", "value"),
)
clientside_callback(
    "value => [value].flat().map(part => "
    "Number(part.toFixed(2)).toLocaleString('en')).join(' to ')",
    Output({"lever": MATCH, "part": "reading"}, "children"),
    Input({"lever": MATCH}, "value"),
)
