"""The Runs page: reopen, rename and delete saved runs."""

import io
from pathlib import Path
from typing import Any, cast

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from components.controls.grids import WRAPPED, grid, text_column, time_column
from components.layout import (
    Component,
    alone,
    card,
    dialog,
    download_button,
    empty_state,
    heading,
    hint,
    plain_table,
    problem,
    small_button,
)
from engine import InputError
from engine.errors import located
from pages.shared.callbacks import on_change, on_click, outputs
from pages.shared.notes import delete, go_to, notify, send_file
from pages.shared.uploads import drop_zone
from pages.shared.watcher import is_visible, visible_run
from runtime.jobs.kinds import KINDS
from runtime.storage import trash, uploads
from runtime.storage.archive import export_workspace, import_workspace
from runtime.storage.railways import PART, WORDS
from runtime.storage.runs import SavedRun
from runtime.storage.workspace import workspace

dash.register_page(__name__, path="/runs", name="Saved runs", group="Present", order=1)

Row = dict[str, Any]

_KINDS = {"line": "Railway", "study": "Scenario", PART: "Part of a railway"}
_MOST_DELETED = 200
_REFRESH_MS = 2000
_LARGEST_UPLOAD_BYTES = 64 * 2**20
COLUMNS = [
    text_column("name", "Name", 200, 3, cellRenderer="RunLink", **WRAPPED),
    text_column(
        "status", "Status", 120, 0.8, cellClass={"function": "'status status-' + params.value"}
    ),
    text_column("outcome", "Result", 180, 2.6, **WRAPPED),
    time_column("created", "Started"),
]


def _row(run: SavedRun) -> Row:
    path = KINDS[run.kind].path or f"/{run.kind}"
    outcome = run.summary.get("text", run.message)
    row = {"id": run.id, "name": run.name, "status": run.status, "outcome": outcome}
    return row | {"created": run.created, "href": f"{path}?run={run.id}"}


def _rows() -> list[Row]:
    return [_row(run) for run in workspace().runs.all() if is_visible(run)]


def layout(**_: Any) -> Component:
    title = heading(
        "Saved runs", "Every run is kept with its inputs and seed. Click a name to reopen it."
    )
    try:
        rows = _rows()
    except InputError as error:
        return alone(title, problem(str(error)))
    start = dcc.Link("Start the first one", href="/", className="link")
    empty = empty_state("No runs yet", "A run appears here as soon as you press Optimize.", start)
    buttons = [
        small_button(label, f"runs-{label.lower()}", disabled=True)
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
    listed = card("Runs", table, extra=html.Div(buttons, className="row"))
    name = dmc.TextInput(id="runs-name", label="Name", inputProps={"data-autofocus": True})
    return alone(
        title,
        html.Div(empty, id="runs-empty", hidden=bool(rows)),
        html.Div(listed, id="runs-list", hidden=not rows),
        html.Div(id="runs-trash"),
        card(
            "The whole workspace",
            drop_zone(
                "Drop an exported workspace here to add it to this one",
                "Railways, runs, trains, scenarios and exercises, up to 64 MB. Nothing is "
                "replaced.",
                store="workspace-file",
                most=_LARGEST_UPLOAD_BYTES,
            ),
            extra=download_button("Export the workspace", "workspace-export"),
        ),
        dcc.Store(id="workspace-file"),
        dcc.Interval(id="runs-clock", interval=_REFRESH_MS),
        dcc.Store(id="runs-changed"),
        dialog("runs-rename", "Rename this run", name, "Rename"),
    )


@on_change(
    Output("runs-grid", "rowData"),
    *outputs("runs-empty", "runs-list", prop="hidden"),
    Output("runs-clock", "disabled"),
    Input("runs-clock", "n_intervals"),
    Input("runs-changed", "data"),
)
def refresh() -> tuple[Any, ...]:
    rows = _rows()
    return rows, bool(rows), not rows, all(row["status"] != "running" for row in rows)


@on_change(
    *outputs("runs-rename", "runs-delete", prop="disabled"),
    Input("runs-grid", "selectedRows"),
)
def enable(selected: list[Row] | None) -> tuple[bool, bool]:
    return len(selected or ()) != 1, not selected


@on_click(
    Output("runs-rename-dialog", "opened"),
    Output("runs-name", "value"),
    Output("runs-name", "error"),
    "runs-rename",
    "runs-rename-confirm",
    Input("runs-name", "n_submit"),
    State("runs-name", "value"),
    State("runs-grid", "selectedRows"),
)
def rename(name: str, selected: list[Row]) -> tuple[Any, ...]:
    (row,) = selected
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


@on_click("runs-delete", State("runs-grid", "selectedRows"))
def remove(selected: list[Row]) -> None:
    runs = list(filter(None, (visible_run(row["id"]) for row in selected)))
    ids = [run.id for run in runs]
    delete(f"“{runs[0].name}”" if len(runs) == 1 else f"{len(runs)} runs", *ids)
    dash.set_props("runs-changed", {"data": ids})


@callback(Output("runs-trash", "children"), Input("runs-changed", "data"))
def list_deleted(_: Any) -> Component:
    rows = [
        [
            WORDS[entry.name].capitalize() if entry.kind == PART else entry.name,
            _KINDS.get(entry.kind, entry.kind.capitalize()),
            dmc.Button("Restore", id={"restore": entry.id}, variant="default", size="compact-xs"),
        ]
        for entry in trash.contents()[:_MOST_DELETED]
    ]
    kept = hint(f"What is deleted can be restored for {trash.KEPT_DAYS} days.")
    table = plain_table([["Name", "Kind", "Undo"], *rows])
    return card("Recently deleted", table, kept) if rows else None


@on_click({"restore": dash.ALL})
def restore() -> None:
    trash.restore(ctx.triggered_id["restore"])
    go_to()


@on_click("workspace-export")
def export() -> None:
    export_workspace(workspace(), file := io.BytesIO())
    send_file(file.getvalue(), "coastline-workspace.zip")


@on_change(Input("workspace-file", "data"))
def take_in(upload: str) -> None:
    file = uploads.files(upload)[0]
    path = cast(Path, file.source)
    with located(file.name), path.open("rb") as stream:
        if path.stat().st_size > _LARGEST_UPLOAD_BYTES:
            raise InputError(f"is larger than the limit of {_LARGEST_UPLOAD_BYTES // 2**20} MB")
        notify(import_workspace(workspace(), stream))
    dash.set_props("runs-changed", {"data": upload})
