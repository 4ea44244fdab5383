"""What all charts share. Figures are plain dictionaries, which are quick enough to draw live."""

import html
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from dash import dcc
from numpy.typing import ArrayLike, NDArray

from components.theme import FONT, MUTED, tint
from engine.physics.records import Floats

Figure = dict[str, Any]
Trace = dict[str, Any]
Curve = tuple[Floats, Floats]

_POINTS_IN_A_CHART = 2400
_FEWEST_POINTS = 24

_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "toImageButtonOptions": {"filename": "coastline", "scale": 2},
}


def plain(text: str) -> str:
    """Plotly reads tags in labels; this keeps a user's text as it was written."""
    return html.escape(text, quote=False)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def with_room(places: Iterable[float], room: float) -> Iterator[bool]:
    """Whether each place is far enough from the last labelled one to have a label too."""
    labelled = np.inf
    for place in places:
        if fits := abs(place - labelled) >= room:
            labelled = place
        yield fits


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


def speed_axis(**options: Any) -> dict[str, Any]:
    return axis("Speed (km/h)", rangemode="tozero", **options)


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
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": style}
    return trace | options


def level(name: str, x: Sequence[float], value: float, colour: str = MUTED) -> Trace:
    """A dashed line at one value, for other curves to be judged against."""
    return line(name, x, [value] * len(x), colour, 1.5, line={"dash": "dash"})


def dots(name: str, x: Any, y: Any, colour: str, size: float = 9, **options: Any) -> Trace:
    marker = {"color": colour, "size": size, **options.pop("marker", {})}
    trace = {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker}
    return trace | options


def bars(name: str, x: Any, y: Any, colour: str, hover: str, **options: Any) -> Trace:
    """Bars lie along the x axis, unless `orientation` is "v"."""
    trace = {"type": "bar", "orientation": "h", "name": name, "x": x, "y": y}
    return trace | {"marker": {"color": colour}, "hovertemplate": hover} | options


def area(name: str, x: Any, y: Any, colour: str, opacity: float, **options: Any) -> Trace:
    """The inside of an outline, shaded as a background that the pointer ignores."""
    shade = {"fill": "toself", "fillcolor": tint(colour, opacity), "hoverinfo": "skip"}
    return line(name, x, y, colour, 0, **shade, **options)


def filled(trace: Trace, opacity: float) -> Trace:
    """A line, shaded down to zero in its own colour."""
    return trace | {"fill": "tozeroy", "fillcolor": tint(trace["line"]["color"], opacity)}


def without_axes(traces: Iterable[Trace] = (), **layout: Any) -> Figure:
    return figure(traces, {"visible": False}, {"visible": False}, **layout)


def graph(
    graph_id: Any, height: int, drawn: Figure | None = None, still: bool = False
) -> dcc.Graph:
    return dcc.Graph(
        id=graph_id,
        figure=drawn or without_axes(),
        config=_CONFIG | {"staticPlot": still},
        responsive=True,
        style={"height": height},
    )


def salient(x: ArrayLike, y: ArrayLike, most: int) -> NDArray[np.intp]:
    """The indices of about `most` points: a curve's sharpest corners, and an even spread."""
    xs, ys = np.asarray(x), np.asarray(y)
    if len(xs) <= most:
        return np.arange(len(xs))
    bend = np.abs(np.diff(xs)[:-1] * np.diff(ys)[1:] - np.diff(xs)[1:] * np.diff(ys)[:-1])
    corners = np.argpartition(bend, -(most // 3))[-(most // 3) :] + 1
    return np.union1d(corners, np.linspace(0, len(xs) - 1, most - most // 3).astype(np.intp))


def joined(pieces: Iterable[ArrayLike], decimals: int) -> list[float | None]:
    """Several pieces as one list. Plotly lifts its pen at the None that follows each."""
    values: list[float | None] = []
    for piece in pieces:
        values += [*np.asarray(piece).round(decimals).tolist(), None]
    return values


def points_each(curves: int) -> int:
    return max(_FEWEST_POINTS, _POINTS_IN_A_CHART // curves)


def thin(curves: Sequence[Curve], most: int = 0) -> list[Curve]:
    """Each curve with about `most` points, or else with its share of what a chart may hold."""
    kept = (salient(x, y, most or points_each(len(curves))) for x, y in curves)
    return [(x[nodes], y[nodes]) for (x, y), nodes in zip(curves, kept, strict=True)]


def xy(curves: Sequence[Curve], decimals: int) -> tuple[list[float | None], list[float | None]]:
    """Several curves as the x and y of one trace. `decimals` are those of y."""
    return joined((x for x, _ in curves), 4), joined((y for _, y in curves), decimals)


def thinned(name: str, curves: Sequence[Curve], colour: str, width: float, **options: Any) -> Trace:
    return line(name, *xy(thin(curves), 3), colour, width, **options)


def steps(edges: Floats, levels: Floats) -> Curve:
    """A staircase that holds each level from one edge to the next."""
    return np.repeat(edges, 2)[1:-1], np.repeat(levels, 2)
