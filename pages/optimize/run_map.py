"""The run's driving modes on a map, where a click zooms to a segment as the strip does."""

from typing import Any

from dash import ClientsideFunction, Input, Output, State
from dash.exceptions import PreventUpdate

from components.charts import map_chart
from components.layout import Component, card
from engine import Line, Result
from engine.reports.map.colouring import by_mode, has_map
from pages.shared.callbacks import in_browser

MAP, _MOST_HEIGHT = "run-map", 400


def panel(line: Line) -> Component:
    return card("Map", map_chart.frame(MAP), kind="if-finished") if has_map(line) else None


def drawn(result: Result, index: int | None, width: int | None) -> tuple[Any, ...]:
    line, reverse = result.scenario.line, result.scenario.reverse
    if not (width and has_map(line)):
        raise PreventUpdate
    # The map numbers segments in the line's order, whichever way the run goes.
    numbers = [len(line.stations) - s.number if reverse else s.number for s in result.segments]
    selected = None if index is None else numbers[index]
    figure, *rest = map_chart.drawn(by_mode(result), width, _MOST_HEIGHT, selected)
    figure["layout"]["meta"] = numbers
    return figure, *rest


in_browser(
    ClientsideFunction("zoom", "chooseOnMap"),
    Output(MAP, "clickData"),
    Input(MAP, "clickData"),
    State(MAP, "figure"),
)
