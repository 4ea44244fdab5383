"""Timing windows on the Optimize page: the table to edit, a journey to load, and their costs."""

from functools import partial
from typing import Any

from dash import Input, Output, State, callback, dcc, html, set_props

from components.controls import fields
from components.controls.editable import editable_grid
from components.controls.grids import grid_height
from components.layout import Component, card, hint, notices, plain_table, problem
from engine import Scenario
from engine.errors import located
from engine.formats.documents import journey
from engine.formats.reading import Reading
from engine.formats.text import LARGEST_FILE_BYTES
from engine.planning.windows import sheet, table
from pages.shared import current, scenario_form
from pages.shared.callbacks import in_browser, on_change, or_else
from pages.shared.examples import result_of
from pages.shared.uploads import drop_zone
from pages.shared.watcher import Shown, finished_id
from runtime.storage import uploads

_ON, _JOURNEY, _GRID = "windows-on", "windows-journey", "windows-grid"
STATE = [State(_ON, "checked"), State(_JOURNEY, "checked"), State(_GRID, "rowData")]


def switch(saved: Scenario | None) -> Component:
    help_text = "Times and speeds to keep on the way."
    return fields.switch(_ON, "Timing windows", saved and saved.windows, help_text)


def editor(saved: Scenario | None) -> Component:
    windows = saved.windows if saved else ()
    whole = fields.switch(
        _JOURNEY,
        "These windows are a whole journey",
        saved and saved.journey,
        "It stops where the greatest speed is 0, and its last latest time is the deadline. "
        "Segments and Schedule are then not used.",
    )
    fills = "A TTOBench journey fills the table."
    zone = drop_zone("Drop a journey here", fills, store="journey-file", most=LARGEST_FILE_BYTES)
    content = card(
        "Timing windows",
        hint(
            "Times count from the start of the run, with dwells; write 500 or 8:20. Leave empty "
            "what is free. At a station a window is for the arrival, unless its last cell says "
            "departure."
        ),
        editable_grid(_GRID, sheet.WINDOWS, sheet.rows_of(windows) or [{}]),
        html.Div([whole, zone], className="journey-controls"),
        dcc.Store(id="journey-file"),
        html.Div(id="journey-said", role="status", className="notices"),
    )
    return html.Div(content, id="windows-editor", hidden=not windows)


def costs() -> Component:
    return html.Div(id="window-costs", className="if-finished")


def applied(scenario: Scenario, on: bool, whole: bool, rows: list[dict[str, Any]]) -> Scenario:
    """The scenario with the windows in the table. The last three are the values of `STATE`."""
    windows = sheet.windows_of(rows or []) if on else ()
    if not windows:
        return scenario
    if whole:
        return scenario.timed(windows=windows, journey=True, segments=())
    return scenario.changed(windows=windows)


@on_change(
    Output("journey-said", "children"),
    Input("journey-file", "data"),
    State(scenario_form.field("direction"), "value"),
)
@or_else(partial(problem, title="This cannot be read"))
def load_journey(upload: str, direction: str) -> Component:
    reading, line, file = Reading(), current.railway().line, uploads.files(upload)[0]
    with located(file.name):
        windows = journey.read_journey(file.data, line, direction == "reverse", reading)
    height = grid_height(max(len(windows) + 1, 5))
    set_props(_GRID, {"rowData": sheet.rows_of(windows), "style": {"height": height}})
    set_props(_JOURNEY, {"checked": True})
    return [hint(f"{file.name} has {len(windows)} windows."), *notices(reading.notices)]


@callback(
    Output("window-costs", "children"),
    Output("window-costs", "hidden"),
    Input("optimize-ended", "data"),
)
def show_costs(shown: Shown) -> tuple[Component, bool]:
    run_id = finished_id(shown)
    if not run_id or not (result := result_of(run_id)).timekeeping:
        return None, True
    rows = [list(table.HEADINGS), *table.window_rows(result)]
    listed = plain_table(rows, "window-costs")
    return card("What the windows cost", hint(table.cost_in_words(result)), listed), False


in_browser("on => !on", Output("windows-editor", "hidden"), Input(_ON, "checked"))
