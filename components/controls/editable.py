"""Grids that the user types and pastes into. assets/js/editing.js does the pasting."""

import json
import re
from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.controls import fields
from components.controls.grids import grid, text_column
from components.layout import Component, hint
from engine.formats.draft import columns_shown, subject_of
from engine.formats.reading import Reading
from engine.formats.tables.columns import Column, Layout
from engine.formats.tables.layouts import DIRECTION
from engine.formats.tables.table import Row

_WIDE = {"input": 2.4, "words": 2, "note": 3, "name": 2, "from": 2, "to": 2}
_WIDE |= {"precision": 1.3, "precision_back": 1.3}
_LEAST_PX = {"day": 150, "passengers": 116, "days_a_year": 76, "running_pct": 88}
_LEAST_PX |= {"name": 170, "from": 130, "to": 130}
# These facts are not listed, since the menus over the columns already show them.
_GOES_WITHOUT_SAYING = re.compile(r"olumn [A-Z]+ \(.*\) → |Encoding: UTF|Cells are separated")


def _chosen_from(column: Column, blank: str) -> dict[str, Any]:
    blank = "both" if column is DIRECTION else blank
    editor = {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": column.choices}}
    return editor | {"valueFormatter": {"function": f"params.value || {json.dumps(blank)}"}}


def editable_grid(
    grid_id: Any, layout: Layout, rows: list[Row], fixed: tuple[str, ...] = (), unchosen: str = ""
) -> Component:
    """Cells are text, so that what is typed reaches the engine's own number reader unchanged.

    With `fixed` columns, those cannot be edited and the rows cannot be added to. An empty
    cell in a column of choices shows `unchosen`.
    """
    columns = [
        text_column(
            column.field,
            column.heading,
            _LEAST_PX.get(column.field, 96),
            _WIDE.get(column.field, 1),
            editable=column.field not in fixed,
            sortable=False,
            **({"tooltipField": column.field} if column.field in ("words", "note") else {}),
            **({"cellClass": "two-lines"} if column.field == "name" else {}),
            cellDataType=False,
            valueSetter={"function": "setCell(params)"},
            **({"type": "numericColumn"} if column.quantity else {}),
            **(_chosen_from(column, unchosen) if column.choices else {}),
        )
        for column in columns_shown(layout, rows, DIRECTION)
    ]
    options = {
        "stopEditingWhenCellsLoseFocus": True,
        "enterNavigatesVerticallyAfterEdit": True,
        "context": {"table": layout.key},
    }
    # The row that holds a whole table's mark loses it when that table changes.
    rows = [row | {"_about": about} if (about := subject_of(row)) else row for row in rows]
    table = grid(
        grid_id, columns, rows, options, style={"height": 46 + 34 * min(max(len(rows) + 2, 5), 11)}
    )
    buttons = [
        dmc.Button(label, variant="default", size="xs", **{"data-rows": action})
        for action, label in (("add", "Add a row"), ("remove", "Remove the row"))
        if not fixed
    ]
    help_text = hint("Click a cell and type, or paste cells from a spreadsheet there.")
    return html.Div(
        [table, html.Div([*buttons, help_text], className="row under")],
        **{
            "data-grid": json.dumps(grid_id),
            "data-table": layout.key,
            "data-fixed": str(bool(fixed)),
        },
    )


def questions(reading: Reading, key: str) -> list[Component]:
    """A choice for each question so far. Its id is `{key: the question's key}`."""
    return [
        html.Div(
            fields.select(
                {key: asked.key},
                asked.text,
                asked.options,
                reading.answers.get(asked.key) or reading.defaults.get(asked.key),
                placeholder="Choose",
            ),
            className="question"
            + ("" if asked.key in {*reading.answers, *reading.defaults} else " open"),
        )
        for asked in reading.asked
    ]


def verdict(text: str, figures: dict[str, str], is_ready: bool) -> Component:
    listed = [html.Div([html.Dt(name), html.Dd(value)]) for name, value in figures.items()]
    return html.Div([html.P(text), html.Dl(listed)], className="verdict" + " ready" * is_ready)


def facts(reading: Reading) -> Component:
    texts = (text for text in reading.understood if not _GOES_WITHOUT_SAYING.search(text))
    listed = [html.Li(text) for text in texts]
    return html.Ul(listed, className="facts") if listed else None
