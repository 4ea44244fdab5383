"""What to download for a line from the map: the Overpass query, and the terrain's tiles."""

import dash_mantine_components as dmc
from dash import Input, Output, html

from components.controls.fields import switch
from components.layout import Component, hint
from engine.formats import overpass_query
from engine.formats.terrain import tiles_needed
from engine.model.line import Line
from engine.wording import listed
from pages.shared import current
from pages.shared.callbacks import on_change


def _query(line: Line, place: str = "", trains: bool = True) -> list[Component]:
    if place.strip():
        text, about = overpass_query.for_place(place, trains), f"For {place.strip()}."
    else:
        text, about = overpass_query.around(line, trains), f"For the area around {line.name}."
    if not text:
        return [hint("Name a place, and its query appears here.")]
    copy = dmc.CopyButton(
        "Copy the query", value=text, copiedChildren="Copied", variant="default", size="xs"
    )
    return [html.Pre(text), html.Div([copy, hint(about)], className="row")]


def _tiles(line: Line) -> str:
    if tiles := tiles_needed(line):
        return f"{line.name} needs {listed(tiles)}."
    return "Once a railway has coordinates, its tiles are named here."


def from_the_map(line: Line) -> Component:
    place = dmc.TextInput(
        id="map-place",
        label="City or region",
        placeholder="As OpenStreetMap names it",
        debounce=250,
        inputProps={"maxLength": 200},
    )
    steps = [
        [
            html.Strong("The map. "),
            "Run this query at overpass-turbo.eu, and export the raw OSM data.",
            html.Div([place, switch("map-trains", "With train routes", True)], className="row"),
            html.Div(_query(line), id="map-query"),
        ],
        [
            html.Strong("The terrain, for gradients. "),
            f"Download SRTM tiles, for instance from NASA Earthdata, or a GeoTIFF. {_tiles(line)}",
        ],
        [html.Strong("Drop them above, "), "with the timetable's feed if you have one."],
    ]
    return html.Details(
        [
            html.Summary("Get a line from the map"),
            hint(
                "OpenStreetMap has the stops, limits, curves and tunnels of most railways. "
                "You download the files, since Coastline calls no outside host."
            ),
            html.Ol([html.Li(step) for step in steps]),
        ],
        className="card from-the-map",
    )


@on_change(
    Output("map-query", "children"), Input("map-place", "value"), Input("map-trains", "checked")
)
def write_query(place: str | None, trains: bool) -> list[Component]:
    return _query(current.railway().line, place or "", trains)
