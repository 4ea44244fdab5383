"""The editor: check dropped files, choose their columns, mend or change cells, and save."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
)

from components.charts import line_charts
from components.charts.base import graph
from components.controls import columns, editable, fields
from components.layout import (
    Component,
    card,
    draft,
    heading,
    hint,
    link_button,
    notices,
    problem,
    with_sidebar,
)
from engine import InputError, Line, Train
from engine.errors import located
from engine.formats import summary
from engine.formats.assembly import assemble
from engine.formats.cells import DraftError
from engine.formats.reading import AmbiguousError, Reading
from engine.formats.tables.layouts import TRAIN_LAYOUTS
from pages.line_editor import drafts, feed_routes
from pages.shared import current, train_choices
from pages.shared.callbacks import on_change, on_click, outputs
from pages.shared.notes import go_to
from pages.shared.scenario_form import Values, submitted
from pages.shared.uploads import drop_zone
from runtime.storage import railways, trains, uploads
from runtime.storage.runs import checked_name

dash.register_page(__name__, path="/lines/edit", name="Edit", group="Railway", listed=False)

TABLES = {"table": ALL}
# The chosen train is stored with the upload's answers, under a key that no question uses.
_CHOSEN_TRAIN = "editor: train"
_MOST_FAULTS = 8


def _version(source: Values) -> str:
    if source["line"]:
        return str(railways.get(source["line"]).edits)
    return trains.get(source["train"]).model_dump_json() if source["train"] else ""


def layout(
    line: str = "", train: str = "", replace: str = "", upload: str = "", **_: Any
) -> Component:
    source = {"line": line, "train": train, "upload": upload, "replace": replace}
    train_field = fields.select(
        "editor-train", "Train", {}, None, placeholder="Choose its train", **columns.WIDE
    )
    controls = [
        dmc.TextInput(id="editor-name", label="Name"),
        html.Div(train_field, id="editor-train-field", className="hidden"),
        html.Div(id="editor-aside", className="fields"),
    ]
    buttons = [
        dmc.Button(
            "Save and optimize", id="editor-optimize", size="md", fullWidth=True, disabled=True
        ),
        html.Div(
            [
                dmc.Button("Save", id="editor-save", variant="default", disabled=True),
                link_button("Cancel", "/lines"),
            ],
            className="buttons even",
        ),
    ]
    progress = [hint("Reading", id="editor-step"), dmc.Progress(id="editor-share", value=0)]
    return with_sidebar(
        controls,
        [html.Div(buttons, className="fields")],
        dcc.Store(id="editor-source", data=source),
        draft(_version(source)),
        dcc.Store(id="editor-faults"),
        dcc.Interval(id="editor-tick", interval=500, disabled=True),
        heading(
            "Check and save" if upload else "Edit",
            "The preview follows every change. Nothing is saved until you press Save.",
        ),
        html.Div(progress, id="editor-progress", className="hidden"),
        html.Div(id="editor-questions", className="fields"),
        html.Div(id="editor-verdict", className="fields", role="status"),
        html.Div(id="editor-columns", className="fields"),
        html.Div(
            card("Preview", graph("editor-preview", 560)),
            id="editor-preview-card",
            className="hidden",
        ),
        html.Div(id="editor-tables"),
    )


def _aside(source: Values, reading: Reading, is_unreadable: bool) -> list[Component]:
    """Settled questions, a place for more files, and what was understood."""
    address = {key: source[key] for key in ("line", "replace") if source[key]}
    then = f"/lines/edit?{urlencode(address)}"
    zone = (
        drop_zone("Drop other files here", "They take the place of these.", then)
        if is_unreadable
        else drop_zone(
            "Add files here",
            "A map, terrain, limits, gradients, times or a train. Unsaved cell edits are reset.",
            then,
            source["upload"],
        )
    )
    listed = editable.facts(reading)
    facts = [html.H2("What was understood"), listed] if listed else []
    has_files = source["upload"] or source["line"]
    return [*columns.questions(reading, "answer", True), zone if has_files else None, *facts]


def _stopped(error: InputError, source: Values, reading: Reading) -> list[Component]:
    said = [] if isinstance(error, AmbiguousError) else [problem(str(error), "This cannot be read")]
    lacks_stations = not any({"name", "from", "to"} & table.fields for table in reading.tables)
    if reading.tables and not source["line"] and (lacks_stations or said):
        railway = current.railway()
        address = urlencode({"line": railway.key, "replace": 1, "upload": source["upload"]})
        link = link_button(
            f"Add these tables to {railway.name}", f"/lines/edit?{address}", size="xs"
        )
        said.append(html.Div(link))
    return [
        *feed_routes.offer(source, reading),
        *columns.questions(reading, "answer", False),
        *said,
    ]


def _train_choices(shown: drafts.Opened) -> dict[str, str]:
    labels = {drafts.IN_THE_TABLES: "The one in the files"} if "train" in shown.draft else {}
    return labels | train_choices.labels(train_choices.every())


@callback(
    *outputs("editor-questions", "editor-columns", "editor-aside", "editor-tables"),
    Output("editor-name", "value"),
    Output("editor-train", "data"),
    Output("editor-train", "value"),
    Output("editor-train-field", "className"),
    Input("editor-source", "data"),
    Input({"answer": ALL, "shown": ALL}, "value"),
    State("editor-name", "value"),
    current.STATE,
    running=[
        (Output("editor-tick", "disabled"), False, True),
        (Output("editor-progress", "className"), "card reading", "hidden"),
    ],
)
def read(source: Values, _: list[str], name: str | None, __: Any) -> tuple[Any, ...]:
    changed, reading = columns.chosen("answer"), Reading()
    try:
        reading.answers = uploads.answer(source["upload"], changed) if source["upload"] else {}
        shown = drafts.opened(source, reading)
    except InputError as error:
        samples = columns.samples(reading, "answer", next(iter(changed), ""))
        aside = _aside(source, reading, not (reading.tables or reading.asked))
        return _stopped(error, source, reading), samples, aside, None, *[no_update] * 3, "hidden"
    samples = columns.samples(reading, "answer", next(iter(changed), ""))
    choices = _train_choices(shown)
    feed_routes.note(source, shown, reading)
    train = reading.answers.get(_CHOSEN_TRAIN) or feed_routes.usual_train(shown.name, reading)
    return (
        feed_routes.offer(source, reading),
        [html.Div(notices(reading.notices), className="notices"), samples],
        _aside(source, reading, False),
        drafts.grids(shown),
        # A column's answer (its key has a dot) keeps the typed name. Others may pick a new route.
        name if name and any("." in key for key in changed) else shown.name,
        fields.options(choices),
        train if train in choices and shown.train != drafts.IN_THE_TABLES else shown.train,
        "" if shown.is_line else "hidden",
    )


@on_change(
    Output("editor-share", "value"),
    Output("editor-step", "children"),
    Input("editor-tick", "n_intervals"),
    State("editor-source", "data"),
)
def show_progress(_: int, source: Values) -> tuple[float, str]:
    share, text = uploads.progress(source["upload"]) if source["upload"] else (0, "")
    return 100 * share, text or "Reading"


def _assembled(name: str, train_key: str | None, reading: Reading) -> Line | Train:
    tables = {key: rows or [] for key, rows in (submitted("table") | submitted("kept")).items()}
    is_other = drafts.Opened(tables, name).is_line and train_key != drafts.IN_THE_TABLES
    for unused in TRAIN_LAYOUTS if is_other else ():
        tables.pop(unused.key, None)
    with located():
        item = assemble(tables, checked_name(name), reading)
    if is_other and train_key:
        return item.changed(train=train_choices.get(train_key))
    return item


def _answered() -> Reading:
    return Reading({key: value for key, value in submitted("settled").items() if value})


def _verdict(item: Line | Train) -> tuple[Component, bool]:
    train = item.train if isinstance(item, Line) else item
    facts = summary.facts(item) | (summary.facts(train) if train else {})
    said = "Ready to save." if train else "Choose the train that runs on this line, and then save."
    return editable.verdict(said, facts, bool(train)), bool(train)


@callback(
    Output("editor-verdict", "children"),
    Output("editor-faults", "data"),
    Output("editor-preview", "figure"),
    Output("editor-preview-card", "className"),
    *outputs("editor-save", "editor-optimize", prop="disabled"),
    Input("editor-name", "value"),
    Input("editor-train", "value"),
    Input(TABLES, "rowData"),
    Input(TABLES, "cellValueChanged"),
    Input({"settled": ALL}, "value"),
    Input("editor-train-field", "className"),
    State("editor-source", "data"),
    prevent_initial_call=True,
)
def check(name: str, train_key: str | None, tables: list[Any], *more: Any) -> tuple[Any, ...]:
    if not tables:
        return None, [], no_update, "hidden", True, True
    if train_key and (upload := more[-1]["upload"]):
        uploads.answer(upload, {_CHOSEN_TRAIN: train_key})
    reading = _answered()
    try:
        item = _assembled(name, train_key, reading)
    except InputError as error:
        faults = error.faults if isinstance(error, DraftError) else []
        listed = html.Ul([html.Li(str(fault)) for fault in faults[:_MOST_FAULTS]])
        said = problem(listed, f"{len(faults)} to mend") if faults else problem(str(error))
        asked = editable.questions(reading, "settled")
        cells = [[fault.table, fault.row, fault.field] for fault in faults]
        shown = asked if isinstance(error, AmbiguousError) else [*asked, said]
        return shown, cells, no_update, no_update, True, True
    preview = (
        line_charts.profile(item) if isinstance(item, Line) else line_charts.train_forces(item)
    )
    verdict, is_ready = _verdict(item)
    shown = [*editable.questions(reading, "settled"), verdict, *notices(reading.notices)]
    if isinstance(item, Line) and item.map_credit:
        shown.append(hint(f"Track data {item.map_credit}"))
    return shown, [], preview, "", not is_ready, not is_ready


@on_click(
    "editor-save",
    "editor-optimize",
    State("editor-name", "value"),
    State("editor-train", "value"),
    State("editor-source", "data"),
    State(TABLES, "rowData"),
    State({"kept": ALL}, "data"),
    State({"settled": ALL}, "value"),
)
def save(name: str, train_key: str, source: Values) -> None:
    item = _assembled(name, train_key, _answered())
    if isinstance(item, Train):
        is_edit = source["replace"] and source["train"] and trains.is_own(source["train"])
        key = trains.replace(trains.get(source["train"]), item) if is_edit else trains.create(item)
        return go_to(f"/lines?train={key}")
    if source["replace"]:
        key = current.change(line=item).key
    else:
        key = feed_routes.create(item, source["upload"])
    return go_to(f"/{'railway' if ctx.triggered_id == 'editor-save' else ''}?railway={key}")


clientside_callback(ClientsideFunction("editing", "markFaults"), Input("editor-faults", "data"))
