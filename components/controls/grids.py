"""Tables. AG Grid shows cells as text, so users' names need no escaping here."""

from typing import Any

import dash_ag_grid as dag

from components.layout import Component

Column = dict[str, Any]

WRAPPED: dict[str, Any] = {"wrapText": True, "autoHeight": True, "cellClass": "wrapped"}

_ROW_PX = 34
_HEADER_PX = 46
_OPTIONS = {
    "rowHeight": _ROW_PX,
    "headerHeight": _HEADER_PX,
    "animateRows": False,
    "localeText": {"noRowsToShow": "None yet"},
    # Otherwise a grid far down the page has no cells for a screen reader until it is scrolled to.
    "suppressContentVisibilityAuto": True,
}


def text_column(field: str, heading: str, width: int = 130, flex: float = 2, **more: Any) -> Column:
    column = {"field": field, "headerName": heading, "minWidth": width, "flex": flex}
    return column | {"cellDataType": "text"} | more


def segment_column(field: str = "name", flex: float = 2) -> Column:
    """Two stations' names are long, so where room is short they take two lines."""
    return text_column(field, "Segment", 170, flex, tooltipField=field, cellClass="two-lines")


def number_column(field: str, heading: str, pattern: str = ",.1f", **more: Any) -> Column:
    """`pattern` is a d3 format."""
    formatter = f"params.value == null ? '' : plainZero(d3.format('{pattern}')(params.value))"
    column = {"field": field, "headerName": heading, "type": "numericColumn", "minWidth": 84}
    column |= {"flex": 1, "cellDataType": "number", "valueFormatter": {"function": formatter}}
    return column | more


def time_column(field: str, heading: str) -> Column:
    """Seconds since 1970, shown in the browser's time zone."""
    formatter = {"function": "localTime(params.value)"}
    return {"field": field, "headerName": heading, "width": 180, "valueFormatter": formatter}


def worded_column(field: str, heading: str, **more: Any) -> Column:
    """Sorts by the number in `field`, and shows the words in `field_text`."""
    return number_column(
        field, heading, valueFormatter={"function": f"params.data.{field}_text"}, **more
    )


def grid_height(rows: int, most_rows: int = 12) -> int:
    return _HEADER_PX + _ROW_PX * min(max(rows, 2), most_rows) + 4


def grid(
    grid_id: Any,
    columns: list[Column],
    rows: list[dict[str, Any]],
    options: dict[str, Any] | None = None,
    most_rows: int = 12,
    **props: Any,
) -> Component:
    options = options or {}
    shown = len(rows) + len(options.get("pinnedBottomRowData", ()))
    return dag.AgGrid(
        id=grid_id,
        columnDefs=columns,
        rowData=rows,
        defaultColDef={"wrapHeaderText": True, "suppressMovable": True, "resizable": False},
        dashGridOptions=_OPTIONS | options,
        **{"style": {"height": grid_height(shown, most_rows)}} | props,
    )
