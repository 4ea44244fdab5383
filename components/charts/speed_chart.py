"""The speed-distance chart: limits, flat-out, the run by mode, stations, and altitude below."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, Self

import numpy as np

from components.charts import base as charts
from components.charts.base import Curve, Figure, Trace, axis, joined, plain, points_each, salient
from components.theme import MODE_COLOURS, MUTED, SERIES_COLOURS, tint
from engine import Optimization, Result, Scenario
from engine.model.result import MODES, History, Route, SegmentResult, Trajectory
from engine.physics.records import Floats
from engine.planning import scoring
from engine.planning.windows.table import times_asked
from engine.units import KMH_PER_M_S

WINDOW_COLOUR, NEUTRAL_COLOUR = SERIES_COLOURS[2], SERIES_COLOURS[5]
SPEED_HOVER = "%{y:.1f} km/h at %{x:.3f} km"
_LABELLED_SHARE = 1 / 45
_LONGEST_LABEL = 18
# Timing windows are labelled at least this share of the chart's width apart.
_WINDOW_LABEL_SHARE = 1 / 6
_MODE_BY_LETTER = {mode[0]: mode for mode in MODES}

Phase = tuple[str, Floats, Floats]


def km_along(route: Route) -> Floats:
    return np.array(route.position_m) / 1e3


def in_kmh(speeds_m_s: Sequence[float] | Floats) -> Floats:
    return np.array(speeds_m_s) * KMH_PER_M_S


def km_of(scenario: Scenario, post: float) -> float:
    """A post's distance from the line's first stop in the direction of travel."""
    start, end = (scenario.line.stops(scenario.reverse)[i].post_m for i in (0, -1))
    return round((post - start) * (1 if end > start else -1) / 1e3, 6)


def neutral_bands(
    scenario: Scenario, span: tuple[float, float], across: tuple[float, float], upright: bool = True
) -> Iterator[Trace]:
    """The neutral sections within a span in km, as bands across a chart."""
    ends = [[km_of(scenario, p) for p in row.span] for row in scenario.line.neutral_sections]
    shown = [np.clip(pair, *span) for pair in ends if min(pair) < span[1] and max(pair) > span[0]]
    if shown:
        along = joined((pair[[0, 1, 1, 0, 0]] for pair in shown), 4)
        width = joined((np.array(across)[[0, 0, 1, 1, 0]] for _ in shown), 1)
        x, y = (along, width) if upright else (width, along)
        edge = {"color": tint(NEUTRAL_COLOUR, 0.4), "width": 0.5}
        yield charts.area("Neutral section", x, y, NEUTRAL_COLOUR, 0.2, line=edge)


def station_axis(names: dict[float, str]) -> dict[str, Any]:
    """An axis in km along the top of a chart, ticked with the names of stations."""
    start, end = min(names), max(names)
    # A station that crowds the one before keeps its grid line and loses its label.
    fitting = charts.with_room(names, (end - start) * _LABELLED_SHARE)
    labels = []
    for name, fits in zip(names.values(), fitting, strict=True):
        short = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1].rstrip()}…"
        labels.append(plain(short) if fits else "")
    margin = 0.004 * (end - start)
    return axis(
        side="top",
        range=[start - margin, end + margin],
        tickmode="array",
        tickvals=list(names),
        ticktext=labels,
        ticklabeloverflow="allow",
        autotickangles=[0, -30, -60] if max(map(len, labels)) > 2 else [0],
    )


def distance_axis(title: str, stations: dict[str, Any], under: str) -> dict[str, Any]:
    """The km under the chart's lowest row, which zoom and pan with the stations above."""
    bare = {"showgrid": False, "zeroline": False}
    return axis(title, anchor=under, matches="x", range=stations["range"], **bare)


def _closed(curves: Iterable[Curve], level: float) -> list[Curve]:
    """The outline of the space between each curve and a level."""
    return [(np.append(x, x[[-1, 0]]), np.append(y, [level] * 2)) for x, y in curves]


@dataclass(frozen=True)
class Backdrop:
    """The limits, stations, altitude and flat-out run, drawn once for all frames of a search."""

    scenario: Scenario
    numbers: Sequence[int]
    routes: Sequence[Route]
    flat_out: Sequence[Sequence[float] | Floats]

    @classmethod
    def of_segments(cls, scenario: Scenario, segments: Sequence[SegmentResult]) -> Self:
        flat_out = [s.flat_out.speed_m_s for s in segments]
        return cls(scenario, [s.number for s in segments], [s.route for s in segments], flat_out)

    @classmethod
    def of_optimization(cls, optimization: Optimization) -> Self:
        courses = optimization.courses
        numbers, routes = [c.number for c in courses], [scoring.route(c) for c in courses]
        return cls(optimization.scenario, numbers, routes, optimization.flat_out())

    @cached_property
    def _top_kmh(self) -> float:
        return 1.1 * KMH_PER_M_S * max(max(route.limit_m_s) for route in self.routes)

    @cached_property
    def _altitudes(self) -> tuple[float, float]:
        low = min(min(route.altitude_m) for route in self.routes)
        high = max(max(route.altitude_m) for route in self.routes)
        margin = max(0.15 * (high - low), 1)
        return low - margin, high + margin

    def _ceiling(self) -> Trace:
        curves = []
        for route in self.routes:
            km, limits = km_along(route), in_kmh(route.limit_m_s)
            changes = np.concatenate(([0], np.flatnonzero(np.diff(limits)) + 1, [len(km) - 1]))
            curves.append(charts.steps(km[changes], limits[changes[:-1]]))
        outline = charts.xy(_closed(curves, self._top_kmh), 1)
        return charts.area("Over the limit", *outline, MUTED, 0.2)

    def _flat_out(self) -> Trace:
        curves = list(zip(map(km_along, self.routes), map(in_kmh, self.flat_out), strict=True))
        x, y = charts.xy(charts.thin(curves, points_each(len(curves)) // 2 + 10), 2)
        return charts.line("Flat-out", x, y, MUTED, 1.2, hoverinfo="skip")

    def _ground(self) -> Trace:
        curves = [(km_along(route), np.array(route.altitude_m)) for route in self.routes]
        curves = charts.thin(curves, points_each(len(curves)) // 4)
        x, y = charts.xy(_closed(curves, self._altitudes[0]), 2)
        return charts.area("Altitude", x, y, MUTED, 0.4, xaxis="x2", yaxis="y2", showlegend=False)

    def _windows(self, start: float, end: float) -> Iterator[Trace]:
        """A dotted line at each window between stations, thick over the speeds that it allows."""
        stops = {round(route.position_m[i] / 1e3, 6) for route in self.routes for i in (0, -1)}
        placed = [(km_of(self.scenario, window.post_m), window) for window in self.scenario.windows]
        placed = [(km, window) for km, window in placed if start < km < end and km not in stops]
        placed.sort(key=lambda pair: pair[0])
        fitting = charts.with_room((km for km, _ in placed), (end - start) * _WINDOW_LABEL_SHARE)
        top, style = self._top_kmh, {"hoverinfo": "skip", "legendgroup": "windows"}
        for index, ((km, window), fits) in enumerate(zip(placed, fitting, strict=True)):
            label = f" {''.join(times_asked(window))} " if fits else ""
            yield charts.line(
                "Timing window", [km, km], [0, top], WINDOW_COLOUR, 1.5, line={"dash": "dot"},
                mode="lines+text", text=[label, ""],
                textposition="top left" if km > start + 0.85 * (end - start) else "top right",
                showlegend=not index, **style,
            )  # fmt: skip
            if window.least_kmh or window.greatest_kmh:
                allowed = [window.least_kmh or 0, min(window.greatest_kmh or top, top)]
                yield charts.line(
                    "Speeds allowed", [km, km], allowed, tint(WINDOW_COLOUR, 0.6), 5,
                    mode="lines+markers", marker={"size": 8, "color": WINDOW_COLOUR},
                    showlegend=False, **style,
                )  # fmt: skip

    @cached_property
    def _traces(self) -> list[Trace]:
        span = self.routes[0].position_m[0] / 1e3, self.routes[-1].position_m[-1] / 1e3
        marks = *neutral_bands(self.scenario, span, (0, self._top_kmh)), *self._windows(*span)
        return [self._ceiling(), *marks, self._flat_out(), self._ground()]

    def figure(self, traces: Iterable[Trace], revision: str = "", hover: str = "closest") -> Figure:
        stops = self.scenario.line.stops(self.scenario.reverse)
        names = {}
        for number, route in zip(self.numbers, self.routes, strict=True):
            names[route.position_m[0] / 1e3] = stops[number - 1].name
            names[route.position_m[-1] / 1e3] = stops[number].name
        stations = station_axis(names)
        stations |= {"showspikes": True, "spikemode": "across", "spikethickness": 1}
        stations |= {"spikecolor": MUTED, "spikedash": "solid"}
        return charts.figure(
            [*self._traces, *traces],
            stations,
            axis("Speed (km/h)", domain=[0.2, 1], range=[0, self._top_kmh], fixedrange=True),
            xaxis2=distance_axis("Distance (km)", stations, "y2"),
            yaxis2=axis("Altitude (m)", domain=[0, 0.15], range=self._altitudes, fixedrange=True)
            | {"nticks": 3, "zeroline": False},
            legend={"orientation": "h", "x": 0.5, "xanchor": "center"}
            | {"yref": "container", "y": 0, "yanchor": "bottom"},
            margin={"l": 56, "r": 20, "t": 8, "b": 30},
            hovermode=hover,
            uirevision=revision,
        )


def _phase_lines(phases: Sequence[Phase]) -> list[Trace]:
    traces = []
    for mode in MODES:
        x, y = charts.xy([(x, y) for own, x, y in phases if own == mode], 2)
        colour = MODE_COLOURS[mode]
        traces.append(charts.line(mode.capitalize(), x, y, colour, 2.6, hoverinfo="skip"))
    return traces


def by_mode(runs: Sequence[tuple[Trajectory, Floats, Floats]]) -> list[Trace]:
    """A trace for each driving mode, from runs that have an x and a y at each of their nodes."""
    phases = []
    for run, x, y in runs:
        kept = salient(x, y, points_each(len(runs)))
        for mode, first, last in run.phases():
            nodes = np.concatenate(([first], kept[(kept > first) & (kept < last)], [last]))
            phases.append((mode, x[nodes], y[nodes]))
    return _phase_lines(phases)


def _readout(result: Result, shown: Sequence[SegmentResult]) -> Trace:
    """An unseen line that carries the hover text. Time and energy count from the first stop."""
    x, y, facts = [], [], []
    time = energy = 0.0
    numbers = {segment.number for segment in shown}
    for segment in result.segments:
        route, run = segment.route, segment.trajectory
        kept = salient(route.position_m, run.speed_m_s, points_each(len(shown)))
        for i in kept.tolist() if segment.number in numbers else ():
            x.append(round(route.position_m[i] / 1e3, 4))
            y.append(round(run.speed_m_s[i] * KMH_PER_M_S, 2))
            so_far = round(time + run.time_s[i], 1), round(energy + run.energy_kwh[i], 2)
            facts.append([run.mode[i].capitalize(), round(route.gradient_permille[i], 1), *so_far])
        time, energy = time + segment.time_s, energy + segment.energy_kwh
    return charts.line(
        "Readout", x, y, "rgba(0,0,0,0)", 0, customdata=facts, showlegend=False,
        hovertemplate="<b>%{y:.1f} km/h · %{customdata[0]}</b><br>At %{x:.3f} km, after "
        "%{customdata[2]:,.1f} s<br>Gradient %{customdata[1]:+.1f}‰<br>"
        "Energy in motion so far %{customdata[3]:,.2f} kWh<extra></extra>",
    )  # fmt: skip


def finished(result: Result, shown: Sequence[SegmentResult], revision: str = "") -> Figure:
    runs = [(s.trajectory, km_along(s.route), in_kmh(s.trajectory.speed_m_s)) for s in shown]
    traces = [*by_mode(runs), _readout(result, shown)]
    return Backdrop.of_segments(result.scenario, shown).figure(traces, revision, hover="x")


def sketched(history: History, generation: int, indices: Iterable[int]) -> list[Trace]:
    """The best run of one generation, on the segments at these indices."""
    drawn: list[Phase] = []
    for index in indices:
        sketch = history.generations[generation].segments[index]
        km, kmh = np.array(history.position_m[index]) / 1e3, np.array(sketch.speed_kmh)
        first = 0
        for letter, samples in groupby(sketch.modes[:-1]):
            last = first + len(list(samples))
            drawn.append((_MODE_BY_LETTER[letter], km[first : last + 1], kmh[first : last + 1]))
            first = last
    return _phase_lines(drawn)
