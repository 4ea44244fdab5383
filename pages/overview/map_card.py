"""The railway on a map, coloured as the user chooses, with one segment selected."""

from typing import Any

from dash import Input, Output, State, callback, html
from dash.exceptions import PreventUpdate

from components.charts import map_chart
from components.controls import fields
from components.layout import Component, card, hint, link_button
from engine import InputError, Line
from engine.errors import located
from engine.reports.map import colouring
from pages.shared import current, maps
from pages.shared.accounts import account_of
from pages.shared.callbacks import in_browser
from runtime.storage.railways import SavedRailway

_MAP, _MOST_HEIGHT = "overview-map", 520
_COLOURS = {
    "saving": "Saving",
    "mode": "Driving mode",
    "limit": "Speed limit",
    "gradient": "Gradient",
}


def panel(line: Line) -> Component:
    if not colouring.has_map(line):
        return None
    segments = {str(n): f"{n}. {name}" for n, name in enumerate(line.segment_names(), 1)}
    style: dict[str, Any] = {"placeholder": "Choose one, or click it on the map", "clearable": True}
    choices = [
        fields.select("map-colour", "Colour by", _COLOURS, "saving"),
        fields.select(
            "map-segment",
            "Segment",
            segments,
            None,
            clearButtonProps={"aria-label": "Whole line"},
            **style,
        ),
    ]
    selected = html.Div(id="map-selected", className="row", role="status")
    return card("Map", html.Div(choices, className="map-choices"), map_chart.frame(_MAP), selected)


def _colouring(railway: SavedRailway, by: str) -> colouring.Colouring:
    if by == "limit":
        return colouring.by_limit(railway.line)
    if by == "gradient":
        return colouring.by_gradient(railway.line)
    found = account_of(railway)
    return colouring.by_mode(found.trip.plans[0]) if by == "mode" else colouring.by_saving(found)


def _selected(coloured: colouring.Coloured, number: int) -> list[Component]:
    start, end = colouring.segment_posts(coloured.line, number)
    facts = filter(None, (f"{abs(end - start):,.0f} m", *coloured.notes[number - 1 : number]))
    link = link_button("See how it is driven", f"/?direction=forward&segments={number}", size="xs")
    return [html.Span(" · ".join(facts), className="hint"), link]


@callback(
    *maps.outputs(_MAP),
    Output("map-selected", "children"),
    maps.width(_MAP),
    Input("map-colour", "value"),
    Input("map-segment", "value"),
    current.INPUT,
)
def draw(width: int | None, by: str, segment: str | None, _: Any) -> tuple[Any, ...]:
    railway = current.railway()
    if not (width and colouring.has_map(railway.line)):
        raise PreventUpdate
    cause = None
    try:
        with located():
            shown = _colouring(railway, by)
    except InputError:
        shown, cause = _colouring(railway, "limit"), hint("Without a plan, the limits are shown.")
    number = int(segment) if segment and int(segment) < len(railway.line.stations) else None
    said = _selected(shown.lines[0], number) if number else cause
    return *map_chart.drawn(shown, width, _MOST_HEIGHT, number), said


# Emptying `clickData` lets a second click on the same point through.
in_browser(
    """(click, chosen) => {
        const number = String(click.points[0].customdata);
        return [number === chosen ? null : number, null];
    }""",
    Output("map-segment", "value"),
    Output(_MAP, "clickData"),
    Input(_MAP, "clickData"),
    State("map-segment", "value"),
)
