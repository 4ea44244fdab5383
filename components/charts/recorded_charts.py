"""Recorded runs against their plan, and the logs that they came from."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis, plain
from components.theme import ACCENT, MODE_COLOURS, MUTED, SERIES_COLOURS
from engine.model.line import SpeedLimit
from engine.model.result import MODES
from engine.recorded.model import PLACES, Doubt, RecordedRun, Reference, Report

Groups = Mapping[str, Sequence[RecordedRun]]

_GROUP_COLOURS = (SERIES_COLOURS[1], SERIES_COLOURS[5])
_MOST_HELD = 8
_MOST_NAMES = 8


def _free(groups: Groups) -> Iterator[tuple[str, list[RecordedRun], str]]:
    """Each group's runs that no signal held, since only those show how it drives."""
    for (name, runs), colour in zip(groups.items(), _GROUP_COLOURS, strict=False):
        if free := [run for run in runs if not run.held]:
            yield plain(name), free, colour


def _held(groups: Groups) -> list[RecordedRun]:
    return [run for runs in groups.values() for run in runs if run.held]


def speed_band(
    reference: Reference, groups: Groups, restrictions: Sequence[SpeedLimit] = ()
) -> Figure:
    """Each group as the band of all its runs, with their median. The plan lies over them."""
    posts = np.interp(PLACES, (0, 1), reference.posts_m).round(1).tolist()
    hover = {"hovertemplate": "%{y:.0f} km/h"}
    limit = {"line": {"dash": "dot", "shape": "hvh"}}
    title = "Inferred limit" if reference.bound else "Limit"
    traces = [charts.line(title, posts, reference.limit_kmh, MUTED, 1.2, **limit, **hover)]
    here = [row for row in restrictions if row.span[0] < max(posts) and row.span[1] > min(posts)]
    here = [row for row in here if row.holds(reference.key[0])]
    for row in here:
        box = np.repeat(row.span, 2).tolist(), [0, row.limit_kmh, row.limit_kmh, 0]
        legend = {"legendgroup": "restriction", "showlegend": row is here[0]}
        traces.append(charts.area("Inferred restriction", *box, MUTED, 0.25, **legend))
    for name, runs, colour in _free(groups):
        low, middle, high = np.quantile([run.manner.speed_kmh for run in runs], (0, 0.5, 1), axis=0)
        outline = [*posts, *posts[::-1]], [*low.tolist(), *high[::-1].tolist()]
        traces += [
            charts.area(name, *outline, colour, 0.2, legendgroup=name, showlegend=False),
            charts.line(name, posts, middle.tolist(), colour, 1.8, legendgroup=name, **hover),
        ]
    if held := _held(groups)[:_MOST_HELD]:
        x, y = charts.xy([(np.array(posts), np.array(run.manner.speed_kmh)) for run in held], 1)
        traces.append(charts.line("Held at a signal", x, y, MUTED, 1, hoverinfo="skip"))
    traces.append(charts.line("Drivable plan", posts, reference.plan.speed_kmh, ACCENT, 3, **hover))
    across = axis("Post (m)", range=list(reference.posts_m), hoverformat=",.0f")
    return charts.figure(traces, across, charts.speed_axis(), hovermode="x unified")


def _cloud(name: str, runs: Sequence[RecordedRun], colour: str, symbol: str) -> Trace:
    return charts.dots(
        name,
        [run.time_s for run in runs],
        [run.energy_kwh for run in runs],
        colour,
        9 if len(runs) < 100 else 5,
        marker={"symbol": symbol, "opacity": 0.75},
        text=[run.began for run in runs],
        hovertemplate="%{text}<br>%{x:.0f} s, %{y:.2f} kWh<extra></extra>",
    )


def energy_cloud(reference: Reference, groups: Groups) -> Figure:
    hover = "%{x:.0f} s, %{y:.2f} kWh<extra></extra>"
    curve = reference.curve_time_s, reference.curve_kwh
    traces = [charts.line("Ideal optimum", *curve, ACCENT, 2.5, hovertemplate=hover)]
    traces += [_cloud(*group, "circle") for group in _free(groups)]
    if held := _held(groups):
        traces.append(_cloud("Held at a signal", held, MUTED, "x"))
    return charts.figure(traces, axis("Running time (s)"), axis("Energy in motion (kWh)"))


def mode_shares(reference: Reference, groups: Groups) -> Figure:
    rows = {n: np.mean([run.manner.shares for run in runs], axis=0) for n, runs, _ in _free(groups)}
    rows["Drivable plan"] = np.array(reference.plan.shares)
    traces = []
    for index, mode in enumerate(MODES):
        name, pct = mode.capitalize(), [round(100 * float(row[index]), 1) for row in rows.values()]
        hover = f"{name}: %{{x:.0f}}%<extra></extra>"
        traces.append(charts.bars(name, pct, list(rows), MODE_COLOURS[mode], hover))
    figure = charts.figure(
        traces,
        axis("Share of the time in motion (%)", range=[0, 100]),
        axis(autorange="reversed", type="category", ticksuffix=" "),
        barmode="stack",
        bargap=0.45,
    )
    figure["layout"]["legend"]["traceorder"] = "normal"
    return figure


def log_sketch(report: Report) -> Figure:
    minutes = (np.array(report.sketch.time_s) / 60).round(3).tolist()
    hover = "%{x:.1f} min, %{y:.0f} km/h<extra></extra>"
    speed = charts.line("Speed", minutes, report.sketch.speed_kmh, ACCENT, 1.5, hovertemplate=hover)
    return charts.figure([speed], axis("Time in the log (min)"), charts.speed_axis())


def readings(doubt: Doubt) -> Figure:
    """A log's stops above each run of stations that they might be, for the user to choose one."""
    stops = ["The log's stops"] * len(doubt.stops_m)
    traces = [charts.dots("", doubt.stops_m, stops, SERIES_COLOURS[1], 11, hoverinfo="x")]
    for number, option in enumerate(doubt.options, start=1):
        traces.append(
            charts.dots(
                "",
                option.stations_m,
                [f"Reading {number}"] * len(option.names),
                ACCENT,
                text=list(map(plain, option.names)),
                mode="markers+text" if len(option.names) <= _MOST_NAMES else "markers",
                textposition="top center",
                cliponaxis=False,
                hovertemplate="%{text}: %{x:,.0f} m<extra></extra>",
            )
        )
    length = doubt.stops_m[-1]
    return charts.figure(
        traces,
        axis("Distance from the first stop (m)", range=[-0.15 * length, 1.15 * length]),
        axis(type="category", range=[len(traces) - 0.6, -0.5]),
        showlegend=False,
    )
