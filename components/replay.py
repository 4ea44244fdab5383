"""A drive beside the advised one, with both levers. assets/js/replay.js moves their trains."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html
from numpy.typing import NDArray

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis, graph
from components.layout import Component, player
from components.rides import ride_chart
from components.theme import ACCENT, MODE_COLOURS
from engine.operation.coaching.handling import notch_name, notches_of
from engine.operation.drives import NOTCHES
from engine.operation.riding import Ride
from engine.operation.training import Lesson
from engine.physics import stepping
from engine.units import KMH_PER_M_S

_MOST_POINTS = 100


def _traces(name: str, ride: Ride, colour: str, width: float) -> list[Trace]:
    """A ride's speed and its lever, each with its times."""
    times, places = ride.trace[:, stepping.TIME], ride.positions - ride.course.positions[0]
    speeds, notches = ride.speeds * KMH_PER_M_S, notches_of(ride)
    moved = np.union1d(np.flatnonzero(np.diff(notches)) + 1, [0, len(times) - 1])

    def trace(values: NDArray[Any], rows: NDArray[np.intp], unit: str, **options: Any) -> Trace:
        x, y, when = (each[rows].round(1).tolist() for each in (places, values, times))
        hover = f"%{{y}}{unit} at %{{x:,.0f}} m, after %{{customdata:.0f}} s"
        shared = {"customdata": when, "hovertemplate": hover, "legendgroup": name}
        return charts.line(name, x, y, colour, width, **shared, **options)

    moved = moved[charts.salient(moved, notches[moved], 4 * _MOST_POINTS)]
    return [
        trace(speeds, charts.salient(times, speeds, _MOST_POINTS), " km/h"),
        trace(notches, moved, " notches", yaxis="y2", showlegend=False, line={"shape": "hv"}),
    ]


def _authority(lesson: Lesson, ridden: Ride) -> list[list[float]] | None:
    """Times, and the end of the authority at each. Far beyond the station it is off the chart."""
    if (ends := lesson.authority_m(ridden)) is None:
        return None
    times = ridden.trace[:, stepping.TIME]
    ends = np.minimum(ends - lesson.course.positions[0], 2 * lesson.course.length)
    rows = charts.salient(times, ends, _MOST_POINTS)
    return [times[rows].round(1).tolist(), ends[rows].round(1).tolist()]


def replay_chart(lesson: Lesson, ridden: Ride, with_plan: bool) -> Figure:
    advised = _traces("Advised", lesson.model_ride, ACCENT, 1.8) if with_plan else []
    own = _traces("Your drive", ridden, MODE_COLOURS["power"], 2.4)
    ticks = [-NOTCHES, 0, NOTCHES]
    lever = axis(
        "Lever",
        domain=[0, 0.27],
        range=[-NOTCHES - 1, NOTCHES + 1],
        fixedrange=True,
        ticklabelstandoff=7,
        tickvals=ticks,
        ticktext=[notch_name(notch).capitalize() for notch in ticks],
    )
    planned: dict[str, Sequence[Any]] = {"Optimum": [lesson.ghost.speed_m_s]} if with_plan else {}
    origin = lesson.course.positions[0]
    *background, _ = ride_chart([ridden], planned, "", origin, _MOST_POINTS)["data"]
    last = max(trace["customdata"][-1] for trace in advised + own)
    return charts.figure(
        [*background, *advised, *own],
        axis("Distance (m)", anchor="y2"),
        charts.speed_axis(domain=[0.33, 1], ticklabelstandoff=7),
        yaxis2=lever,
        meta={"last": last, "authority": _authority(lesson, ridden)},
    )


def replay(prefix: str, lesson: Lesson, ridden: Ride, with_plan: bool) -> Component:
    chart = graph(prefix, 380, replay_chart(lesson, ridden, with_plan))
    return html.Div(
        [
            html.Div([chart, html.Canvas(id=f"{prefix}-trains")], className="with-trains"),
            player(prefix),
            html.P(id=f"{prefix}-now", className="hint now"),
        ],
        className="replayed",
        **{"data-prefix": prefix},
    )
