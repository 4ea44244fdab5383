"""The wiring that every page's map has."""

from dash import Input, Output


def outputs(name: str) -> list[Output]:
    """For what `map_chart.drawn` returns."""
    return [Output(name, "figure"), Output(name, "style"), Output(f"{name}-legend", "children")]


def width(name: str) -> Input:
    """It is None until the map is on screen."""
    return Input(f"{name}-width", "data")
