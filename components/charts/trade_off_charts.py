"""Fronts of energy against time, and the run behind one point."""

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, axis, thinned
from components.charts.speed_chart import by_mode, in_kmh
from components.theme import ACCENT, MUTED, SERIES_COLOURS
from engine import METHODS
from engine.studies.trade_off import Member, TradeOff

_SYMBOLS = ("circle", "diamond")


def fronts(trade_off: TradeOff, chosen: tuple[int, int] | None = None) -> Figure:
    hover = "%{y:,.2f} kWh in %{x:,.1f} s"
    curve = trade_off.optimum
    # Beside the searches the optimum is a background, which must not take their clicks.
    colour, pointed = (
        (MUTED, {"hoverinfo": "skip"}) if trade_off.fronts else (ACCENT, {"hovertemplate": hover})
    )
    traces = [charts.line("Optimum", curve.time_s, curve.energy_kwh, colour, 2, **pointed)]
    for index, front in enumerate(trade_off.fronts):
        traces.append(
            charts.dots(
                METHODS[front.method].label, front.time_s, front.energy_kwh,
                SERIES_COLOURS[index], 7,
                marker={"symbol": _SYMBOLS[index], "opacity": 0.75}, hovertemplate=hover,
                customdata=[[index, member] for member in range(len(front.time_s))],
            )
        )  # fmt: skip
    if chosen:
        front = trade_off.fronts[chosen[0]]
        point = [front.time_s[chosen[1]]], [front.energy_kwh[chosen[1]]]
        ring = {"symbol": "circle-open", "line": {"width": 3}}
        traces.append(charts.dots("Chosen", *point, ACCENT, 18, marker=ring, hoverinfo="skip"))
    return charts.figure(
        traces, axis("Running time (s)"), axis("Energy in motion (kWh)"), uirevision="fronts"
    )


def hypervolumes(trade_off: TradeOff) -> Figure:
    traces = [
        charts.line(METHODS[front.method].label, front.generations, front.hypervolume_pct, colour)
        for front, colour in zip(trade_off.fronts, SERIES_COLOURS, strict=False)
    ]
    y = axis("Nearness (%)", hoverformat=".2f")
    return charts.figure(traces, axis("Generation"), y, hovermode="x unified")


def member_profiles(member: Member) -> Figure:
    """Speed, position and acceleration against time."""
    runs, positions, accelerations, departure = [], [], [], 0.0
    for course, run in zip(member.courses, member.trajectories, strict=True):
        time, speeds = departure + np.array(run.time_s), np.array(run.speed_m_s)
        runs.append((run, time, in_kmh(speeds)))
        positions.append((time, course.positions / 1e3))
        accelerations.append(charts.steps(time, np.diff(speeds**2) / np.diff(course.positions) / 2))
        departure = time[-1]
    return charts.figure(
        [
            *(trace | {"yaxis": "y3", "hoverinfo": "x+y"} for trace in by_mode(runs)),
            thinned("Position", positions, ACCENT, 2, showlegend=False, yaxis="y2"),
            thinned("Acceleration", accelerations, ACCENT, 1.5, showlegend=False),
        ],
        axis("Running time, without dwell (s)", hoverformat=",.1f"),
        axis("Acceleration (m/s²)", domain=[0, 0.27]),
        yaxis2=axis("Position (km)", domain=[0.33, 0.56]),
        yaxis3=charts.speed_axis(domain=[0.62, 1]),
    )
