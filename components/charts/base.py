"""What all charts share. Figures are plain dictionaries, which are quick enough to draw live."""

import html
from collections.abc import Iterable
from typing import Any

import numpy as np
from dash import dcc
from numpy.typing import ArrayLike, NDArray

from components.theme import FONT, MUTED, tint

Figure = dict[str, Any]
Trace = dict[str, Any]

POINTS_IN_A_CHART = 2400

_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "toImageButtonOptions": {"filename": "coastline", "scale": 2},
}


def plain(text: str) -> str:
    """Plotly reads tags in labels; this keeps a user's text as it was written."""
    return html.escape(text, quote=False)


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 12}},
        "gridcolor": tint(MUTED, 0.16),
        "zerolinecolor": tint(MUTED, 0.45),
        "automargin": True,
        "separatethousands": True,
        "exponentformat": "none",
        **options,
    }


def figure(traces: Iterable[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    return {
        "data": list(traces),
        "layout": {
            "font": {"family": FONT, "size": 12, "color": "#66727f"},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": {"l": 56, "r": 14, "t": 8, "b": 38},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hoverlabel": {
                "bgcolor": "#182029",
                "bordercolor": "#35424f",
                "font": {"color": "#fff", "family": FONT},
                "align": "left",
            },
            "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": MUTED, "activecolor": MUTED},
            "xaxis": {"zeroline": False, **x},
            "yaxis": y,
            **layout,
        },
    }


def line(name: str, x: Any, y: Any, colour: str, width: float = 2, **options: Any) -> Trace:
    style = {"color": colour, "width": width, **options.pop("line", {})}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": y,
        "line": style,
    } | options


def dots(name: str, x: Any, y: Any, colour: str, size: float = 9, **options: Any) -> Trace:
    marker = {"color": colour, "size": size, **options.pop("marker", {})}
    trace = {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker}
    return trace | options


def blank() -> Figure:
    return figure([], {"visible": False}, {"visible": False})


def graph(
    graph_id: Any, height: int, drawn: Figure | None = None, still: bool = False
) -> dcc.Graph:
    return dcc.Graph(
        id=graph_id,
        figure=drawn or blank(),
        config=_CONFIG | {"staticPlot": still},
        responsive=True,
        style={"height": height},
    )


def salient(x: ArrayLike, y: ArrayLike, most: int) -> NDArray[np.intp]:
    """The indices of at most about so many points that keep a curve's shape and corners."""
    xs, ys = np.asarray(x), np.asarray(y)
    if len(xs) <= most:
        return np.arange(len(xs))
    bend = np.abs(np.diff(xs)[:-1] * np.diff(ys)[1:] - np.diff(xs)[1:] * np.diff(ys)[:-1])
    corners = np.argpartition(bend, -(most // 3))[-(most // 3) :] + 1
    return np.union1d(corners, np.linspace(0, len(xs) - 1, most - most // 3).astype(np.intp))


def joined(pieces: Iterable[ArrayLike], decimals: int) -> list[float | None]:
    """Pieces end to end, with a gap between them."""
    values: list[float | None] = []
    for piece in pieces:
        values += [*np.asarray(piece).round(decimals).tolist(), None]
    return values
