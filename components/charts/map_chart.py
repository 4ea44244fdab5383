"""A railway's map, as the engine has laid it out, with its legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import dcc, html

from components.charts import base as charts
from components.charts.base import Trace, plain
from components.layout import Component
from components.theme import ACCENT, MUTED, tint
from engine.physics.records import Floats
from engine.reports.map.colouring import Colouring, Key, segment_posts
from engine.reports.map.labels import Label
from engine.reports.map.sheet import Sheet, sheet_of, spaced

_SELECTED = Key("Selected", ACCENT, 20, opacity=0.35)


def _stroke(key: Key, pieces: Sequence[Floats]) -> Trace:
    x, y = (charts.joined((piece[:, axis] for piece in pieces), 1) for axis in (0, 1))
    style = {"dash": "4px,3px" if key.dashed else "solid", "simplify": False}
    colour = tint(key.colour, key.opacity)
    return charts.line(key.name, x, y, colour, key.width, line=style, hoverinfo="skip")


def _targets(colouring: Colouring, sheet: Sheet) -> Trace:
    """Plotly's pointer finds only points, so unseen ones lie all along each segment."""
    spots, step = [], 8 if len(sheet.alignments) == 1 else 16
    for (line, _, notes, _), alignment in zip(colouring.lines, sheet.alignments, strict=True):
        for index, name in enumerate(line.segment_names()):
            if len(piece := alignment.between(*segment_posts(line, index + 1))):
                text = "<br>".join(map(plain, filter(None, (name, *notes[index : index + 1]))))
                spots += [(*xy, text, index + 1) for xy in spaced(piece, step).round(1).tolist()]
    x, y, texts, numbers = zip(*spots, strict=True)
    said = {"text": texts, "customdata": numbers, "hoverinfo": "text"}
    return charts.dots("Segments", x, y, tint(MUTED, 0), **said)


def _stops(sheet: Sheet) -> Trace:
    x, y, sizes = np.array([(s.x, s.y, s.size) for s in sheet.stops]).reshape(-1, 3).T.tolist()
    marker = {"size": sizes, "opacity": 1, "line": {"color": "#35424f", "width": 1.3}}
    return charts.dots("Stations", x, y, "#fff", marker=marker, hoverinfo="skip")


def _annotation(label: Label) -> dict[str, Any]:
    return {
        "text": f"<b>{plain(label.text)}</b>" if label.bold else plain(label.text),
        "x": label.x,
        "y": label.y,
        "xshift": label.dx,
        "yshift": -label.dy,
        "xanchor": ("right", "center", "left")[label.side + 1],
        "yanchor": "middle",
        "showarrow": False,
        "borderpad": 0,
    }


def _legend(sheet: Sheet) -> list[Component]:
    def row(key: Key) -> Component:
        style = (
            f"{key.width}px {'dotted' if key.dashed else 'solid'} {tint(key.colour, key.opacity)}"
        )
        return html.Span([html.I(style={"borderTop": style}), key.name])

    return [html.Strong(sheet.title), *map(row, sheet.legend)]


def frame(name: str) -> Component:
    """Names are placed for the width at hand, which assets/js/maps.js keeps in `name-width`."""
    parts = [charts.graph(name, 200), html.Div(id=f"{name}-legend", className="map-legend")]
    store = dcc.Store(id=f"{name}-width")
    return html.Div([store, *parts], className="map", **{"data-map": name})


def drawn(
    colouring: Colouring, width: float, most_height: float, selected: int | None = None
) -> tuple[Any, ...]:
    """The figure, its style and its legend. `selected` numbers a segment in the line's order."""
    sheet = sheet_of(colouring, min(max(width, 200), 3000), most_height)
    strokes = list(sheet.strokes)
    if selected:
        ends = segment_posts(colouring.lines[0].line, selected)
        strokes.insert(0, (_SELECTED, [sheet.alignments[0].between(*ends)]))
    figure = charts.figure(
        [*(_stroke(*stroke) for stroke in strokes), _stops(sheet), _targets(colouring, sheet)],
        {"visible": False, "range": [0, sheet.width]},
        {"visible": False, "range": [sheet.height, 0], "scaleanchor": "x"},
        annotations=[*map(_annotation, sheet.labels)],
        margin=dict.fromkeys("lrtb", 0),
        showlegend=False,
        hovermode="closest",
    )
    return figure, {"height": sheet.height}, _legend(sheet)
