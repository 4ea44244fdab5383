"""The editor: check an upload, mend or change its cells, and save it as an own line or train."""

from typing import Any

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
from components.controls import editable, fields
from components.layout import Component, card, heading, link_button, notices, problem, with_sidebar
from engine import InputError, Line, Train
from engine.errors import located
from engine.formats import files, templates
from engine.formats.assembly import assemble
from engine.formats.cells import DraftError
from engine.formats.draft import Draft, draft_of
from engine.formats.reading import AmbiguousError, Reading
from engine.formats.tables.layouts import LAYOUTS, TRACK_LAYOUTS
from engine.library import DEFAULT_TRAIN
from pages.shared import current
from pages.shared.notes import go_to
from pages.shared.scenario_form import Values, submitted
from pages.shared.uploads import uploaded
from runtime.storage import railways, trains
from runtime.storage.runs import checked_name

dash.register_page(__name__, path="/lines/edit", name="Edit", group="Railway", listed=False)

TABLES = {"table": ALL}
_IN_THE_TABLES = "tables"
_MOST_FAULTS = 8


def layout(
    line: str = "", train: str = "", replace: str = "", upload: str = "", **_: Any
) -> Component:
    source = {
        "line": line,
        "train": train,
        "upload": upload,
        "replace": (line or train) if replace else "",
    }
    known = {key: item.name for key, item in trains.every().items()}
    controls = [
        dmc.TextInput(id="editor-name", label="Name"),
        html.Div(
            fields.select("editor-train", "Train", known, None),
            id="editor-train-field",
            className="hidden",
        ),
        html.Div(id="editor-understood", className="fields"),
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
    return with_sidebar(
        controls,
        [html.Div(buttons, className="fields")],
        dcc.Store(id="editor-source", data=source),
        dcc.Store(id="editor-faults"),
        heading(
            "Check and save" if upload else "Edit",
            "The preview follows every change. Nothing is stored until you save.",
        ),
        html.Div(id="editor-questions", className="fields"),
        html.Div(id="editor-verdict", className="fields", role="status"),
        html.Div(id="editor-tables"),
        html.Div(
            card("Preview", graph("editor-preview", 440)),
            id="editor-preview-card",
            className="hidden",
        ),
    )


def _opened(source: Values, upload: Values | None, reading: Reading) -> tuple[Draft, str]:
    """The draft to edit, and its name."""
    found: Line | Train | Draft | None = (
        railways.get(source["line"]).line
        if source["line"]
        else trains.get(source["train"])
        if source["train"]
        else None
    )
    if found:
        assert not isinstance(found, dict)
        return draft_of(found), found.name + ("" if source["replace"] else " (copy)")
    if not source["upload"]:
        return templates.example_draft(), "My line"
    if not upload:
        raise InputError("The file is gone after a reload. Drop it on the Lines page again.")
    with located(upload["name"]):
        found = files.parse(uploaded(upload), upload["name"], reading)
    draft = found if isinstance(found, dict) else draft_of(found)
    named = (
        row.get("words")
        for key in ("line", "train")
        for row in draft.get(key, ())
        if row["input"] == "Name"
    )
    return draft, next(named, None) or files.name_of(upload["name"])


def _tables(draft: Draft) -> Component:
    if "stations" in draft:
        draft = {layout.key: [] for layout in TRACK_LAYOUTS} | draft
    # The name has a field of its own.
    owner = "train" if "stations" not in draft and "segments" not in draft else "line"
    tabs, panels = [], []
    for key, rows in draft.items():
        shown = [row for row in rows if key != owner or row["input"] != "Name"]
        fixed = ("input",) if key in ("line", "train") else ()
        tabs.append(dmc.TabsTab(LAYOUTS[key].title, value=key, **{"data-tab": key}))
        panels.append(
            dmc.TabsPanel(
                editable.editable_grid({"table": key}, LAYOUTS[key], shown, fixed), value=key
            )
        )
    return card("", dmc.Tabs([dmc.TabsList(tabs), *panels], value=next(iter(draft))))


@callback(
    Output("editor-questions", "children"),
    Output("editor-understood", "children"),
    Output("editor-tables", "children"),
    Output("editor-name", "value"),
    Output("editor-train", "data"),
    Output("editor-train", "value"),
    Output("editor-train-field", "className"),
    Input("editor-source", "data"),
    Input({"answer": ALL}, "value"),
    State("upload", "data"),
)
def read(source: Values, _: list[str], upload: Values | None) -> tuple[Any, ...]:
    reading = Reading({key: value for key, value in submitted("answer").items() if value})
    stopped: list[Component] = []
    try:
        draft, name = _opened(source, upload, reading)
    except InputError as error:
        stopped = [
            None
            if isinstance(error, AmbiguousError)
            else problem(str(error), "This cannot be read")
        ]
    asked = [*editable.questions(reading, "answer"), *stopped]
    facts = (
        [html.H2("What was understood"), *editable.understood(reading)]
        if reading.understood
        else []
    )
    if stopped:
        return asked, facts, None, no_update, no_update, no_update, "hidden"
    labels = {_IN_THE_TABLES: "As in the tables"} if "train" in draft else {}
    labels |= {key: item.name for key, item in trains.every().items()}
    is_line = "stations" in draft or "segments" in draft
    choice = _IN_THE_TABLES if "train" in draft else DEFAULT_TRAIN
    return (
        asked,
        facts,
        _tables(draft),
        name,
        fields.options(labels),
        choice,
        "" if is_line else "hidden",
    )


def _assembled(name: str, train_key: str, reading: Reading) -> Line | Train:
    draft = {key: rows or [] for key, rows in submitted("table").items()}
    with located():
        item = assemble(draft, checked_name(name), reading)
    if isinstance(item, Line) and train_key != _IN_THE_TABLES:
        return item.changed(train=trains.get(train_key))
    return item


def _answered() -> Reading:
    return Reading({key: value for key, value in submitted("settled").items() if value})


@callback(
    Output("editor-verdict", "children"),
    Output("editor-faults", "data"),
    Output("editor-preview", "figure"),
    Output("editor-preview-card", "className"),
    Output("editor-save", "disabled"),
    Output("editor-optimize", "disabled"),
    Input("editor-name", "value"),
    Input("editor-train", "value"),
    Input(TABLES, "rowData"),
    Input(TABLES, "cellValueChanged"),
    Input({"settled": ALL}, "value"),
    prevent_initial_call=True,
)
def check(name: str, train_key: str, tables: list[Any], *_: Any) -> tuple[Any, ...]:
    if not tables:
        return None, [], no_update, "hidden", True, True
    reading = _answered()
    try:
        item = _assembled(name, train_key, reading)
    except InputError as error:
        faults = error.faults if isinstance(error, DraftError) else []
        listed = (
            html.Ul([html.Li(str(fault)) for fault in faults[:_MOST_FAULTS]])
            if faults
            else str(error)
        )
        title = f"{len(faults)} to mend" if faults else ""
        said = None if isinstance(error, AmbiguousError) else problem(listed, title)
        cells = [[fault.table, fault.row, fault.field] for fault in faults]
        return (
            [*editable.questions(reading, "settled"), said],
            cells,
            no_update,
            no_update,
            True,
            True,
        )
    preview = (
        line_charts.profile(item) if isinstance(item, Line) else line_charts.train_forces(item)
    )
    summary = (
        f"{len(item.stations) - 1} segments, {item.length_m:,.10g} m"
        if isinstance(item, Line)
        else item.name
    )
    ready = html.P(f"Ready to save: {summary}.", className="notice good")
    return (
        [*editable.questions(reading, "settled"), ready, *notices(reading.notices)],
        [],
        preview,
        "",
        False,
        False,
    )


@callback(
    Input("editor-save", "n_clicks"),
    Input("editor-optimize", "n_clicks"),
    State("editor-name", "value"),
    State("editor-train", "value"),
    State("editor-source", "data"),
    State(TABLES, "rowData"),
    State({"settled": ALL}, "value"),
    current.STATE,
    prevent_initial_call=True,
)
def save(_: int, __: int, name: str, train_key: str, source: Values, *___: Any) -> None:
    item = _assembled(name, train_key, _answered())
    if isinstance(item, Train):
        return go_to(f"/lines?train={trains.create(item)}")
    key = current.change(line=item).key if source["replace"] else railways.create(item)
    return go_to(f"/{'railway' if ctx.triggered_id == 'editor-save' else ''}?railway={key}")


clientside_callback(ClientsideFunction("editing", "markFaults"), Input("editor-faults", "data"))
