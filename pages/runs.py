"""The Runs page: reopen, rename and delete saved runs."""

import io
import time
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from components.controls.grids import WRAPPED, grid, text_column, time_column
from components.layout import (
    Component,
    card,
    dialog,
    download_button,
    empty_state,
    heading,
    hint,
    problem,
)
from engine import InputError
from engine.errors import located
from pages.shared.shell import notify, send_file
from pages.shared.uploads import Upload, uploaded
from pages.shared.watcher import is_visible, visible_run
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.runs import Run
from runtime.storage.workspace import workspace

dash.register_page(__name__, name="Runs", title="Runs · Coastline", order=90)

Row = dict[str, Any]

_REFRESH_MS = 2000
_LARGEST_UPLOAD_BYTES = 64 * 2**20
upload = Upload("workspace-upload", "workspace-file", most=_LARGEST_UPLOAD_BYTES)
COLUMNS = [
    text_column("name", "Name", 200, 3, cellRenderer="RunLink", **WRAPPED),
    text_column(
        "status", "Status", 120, 0.8, cellClass={"function": "'status status-' + params.value"}
    ),
    text_column("outcome", "Result", 180, 2.6, **WRAPPED),
    time_column("created", "Started"),
]


def _row(run: Run) -> Row:
    path = "/" if run.kind == "optimize" else f"/{run.kind}"
    outcome = run.summary.get("text", run.message)
    row = {"id": run.id, "name": run.name, "status": run.status, "outcome": outcome}
    return row | {"created": run.created, "href": f"{path}?run={run.id}"}


def _rows() -> list[Row]:
    return [_row(run) for run in workspace().runs.all() if is_visible(run)]


def layout(**_: Any) -> Component:
    title = heading(
        "Runs", "Every run is kept with its inputs and seed. Click a name to reopen it."
    )
    try:
        rows = _rows()
    except InputError as error:
        return html.Div([title, problem(str(error))], className="content alone")
    start = dcc.Link("Start the first one", href="/", className="link")
    empty = empty_state("No runs yet", "A run appears here as soon as you press Optimize.", start)
    buttons = [
        dmc.Button(label, id=f"runs-{label.lower()}", variant="default", size="xs", disabled=True)
        for label in ("Rename", "Delete")
    ]
    table = grid(
        "runs-grid",
        COLUMNS,
        rows,
        {"rowSelection": {"mode": "multiRow"}},
        getRowId="params.data.id",
        style={"height": "max(320px, calc(100vh - 440px))"},
    )
    listed = card("Saved runs", table, extra=html.Div(buttons, className="row"))
    name = dmc.TextInput(id="runs-name", label="Name", inputProps={"data-autofocus": True})
    return html.Div(
        [
            title,
            html.Div(empty, id="runs-empty", hidden=bool(rows)),
            html.Div(listed, id="runs-list", hidden=not rows),
            card(
                "The whole workspace",
                upload.zone(
                    "Drop an exported workspace here to add it to this one",
                    "Runs, lines, trains, scenarios and exercises, up to 64 MB. Nothing is "
                    "replaced.",
                ),
                extra=download_button("Export the workspace", "workspace-export"),
            ),
            dcc.Store(id="workspace-file"),
            dcc.Interval(id="runs-clock", interval=_REFRESH_MS),
            dcc.Store(id="runs-changed"),
            dialog("runs-rename", "Rename this run", name, "Rename"),
            dialog(
                "runs-delete", "Delete for good?", hint("", id="runs-doomed"), "Delete", "red.9"
            ),
        ],
        className="content alone",
    )


@callback(
    Output("runs-grid", "rowData"),
    Output("runs-empty", "hidden"),
    Output("runs-list", "hidden"),
    Output("runs-clock", "disabled"),
    Input("runs-clock", "n_intervals"),
    Input("runs-changed", "data"),
    prevent_initial_call=True,
)
def refresh(*_: Any) -> tuple[Any, ...]:
    rows = _rows()
    return rows, bool(rows), not rows, all(row["status"] != "running" for row in rows)


@callback(
    Output("runs-rename", "disabled"),
    Output("runs-delete", "disabled"),
    Input("runs-grid", "selectedRows"),
    prevent_initial_call=True,
)
def enable(selected: list[Row] | None) -> tuple[bool, bool]:
    return len(selected or ()) != 1, not selected


@callback(
    Output("runs-rename-dialog", "opened"),
    Output("runs-name", "value"),
    Output("runs-name", "error"),
    Input("runs-rename", "n_clicks"),
    Input("runs-rename-confirm", "n_clicks"),
    Input("runs-name", "n_submit"),
    State("runs-name", "value"),
    State("runs-grid", "selectedRows"),
    prevent_initial_call=True,
)
def rename(*args: Any) -> tuple[Any, ...]:
    name, (row,) = args[-2:]
    if ctx.triggered_id == "runs-rename":
        run = visible_run(row["id"])
        return True, run.name if run else "", None
    try:
        if visible_run(row["id"]):
            workspace().runs.rename(row["id"], name)
    except InputError as error:
        return True, no_update, str(error)
    dash.set_props("runs-changed", {"data": [row["id"], name]})
    return False, no_update, None


@callback(
    Output("runs-delete-dialog", "opened"),
    Output("runs-doomed", "children"),
    Input("runs-delete", "n_clicks"),
    Input("runs-delete-confirm", "n_clicks"),
    State("runs-grid", "selectedRows"),
    prevent_initial_call=True,
)
def delete(_: int, __: int, selected: list[Row]) -> tuple[Any, ...]:
    if ctx.triggered_id == "runs-delete":
        doomed = f"“{selected[0]['name']}”" if len(selected) == 1 else f"{len(selected)} runs"
        return True, f"{doomed} will be removed, with inputs and results."
    for row in selected:
        if visible_run(row["id"]):
            workspace().runs.delete(row["id"])
    dash.set_props("runs-changed", {"data": [row["id"] for row in selected]})
    return False, no_update


@callback(Input("workspace-export", "n_clicks"), prevent_initial_call=True)
def export(_: int) -> None:
    export_workspace(workspace(), file := io.BytesIO())
    send_file(file.getvalue(), "coastline-workspace.zip")


@callback(Input("workspace-file", "data"), prevent_initial_call=True)
def take_in(file: Row | None) -> None:
    if file:
        with located(file["name"]):
            said = import_workspace(workspace(), io.BytesIO(uploaded(file)))
        notify(said)
        dash.set_props("runs-changed", {"data": time.time()})
