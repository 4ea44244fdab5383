"""A finished run in detail: speed and distance against time, force, power and energy."""

from collections.abc import Iterator, Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis, joined, salient
from components.charts.speed_chart import (
    WINDOW_COLOUR,
    Phase,
    by_mode,
    neutral_bands,
    phases,
    points_each,
)
from components.theme import ACCENT, MUTED, tint
from engine.model.result import Figures, Result, SegmentResult
from engine.physics.records import Floats
from engine.planning.windows.table import times_asked
from engine.units import KMH_PER_M_S

Segments = Sequence[SegmentResult]

_SAME_KM, _NO_DWELL_S = 1e-3, 0.1

ACCOUNT_ITEMS = {
    "resistance_kwh": "Running resistance",
    "height_kwh": "Height gained",
    "friction_braking_kwh": "Friction braking",
    "losses_kwh": "Drive losses",
    "auxiliaries_kwh": "Auxiliaries",
    "returned_kwh": "Returned to the line",
    "drawn_kwh": "Drawn, in all",
}


def thinned(name: str, curves: Sequence[tuple[Floats, Floats]], colour: str, width: float) -> Trace:
    kept = [salient(x, y, points_each(len(curves))) for x, y in curves]
    xs = joined((x[nodes] for (x, _), nodes in zip(curves, kept, strict=True)), 4)
    ys = joined((y[nodes] for (_, y), nodes in zip(curves, kept, strict=True)), 3)
    return charts.line(name, xs, ys, colour, width)


def _km(segment: SegmentResult) -> Floats:
    return np.array(segment.route.position_m) / 1e3


def speed_time(segments: Segments) -> Figure:
    """Both runs leave each station together, which shows the extra time at every arrival."""
    drawn: list[Phase] = []
    flat_out, departure = [], 0.0
    for segment in segments:
        run, fastest = segment.trajectory, segment.flat_out
        time, kmh = departure + np.array(run.time_s), np.array(run.speed_m_s) * KMH_PER_M_S
        drawn += phases(run, time, kmh, points_each(len(segments)))
        flat_out.append(
            (departure + np.array(fastest.time_s), np.array(fastest.speed_m_s) * KMH_PER_M_S)
        )
        departure += segment.time_s
    traces = [thinned("Flat-out", flat_out, MUTED, 1.2), *by_mode(drawn)]
    hover = {"hoverinfo": "all", "hovertemplate": "%{y:.1f} km/h at %{x:,.1f} s"}
    return charts.figure(
        [trace | hover for trace in traces],
        axis("Running time, without dwell (s)"),
        axis("Speed (km/h)", rangemode="tozero"),
    )


def _window_gates(result: Result, start: float, end: float) -> Iterator[Trace]:
    """Each window's times as a bar, with an arrow at each bound that points into it."""
    passings = result.timekeeping.passings if result.timekeeping else ()
    bars: list[tuple[float, float, float]] = []
    bounds: list[tuple[float, float, str, str]] = []
    for row, (window, passing) in enumerate(zip(result.scenario.windows, passings, strict=False)):
        km = passing.position_m / 1e3
        if not start - _SAME_KM <= km <= end + _SAME_KM:
            continue
        text = (
            f"Window {row + 1}: {''.join(times_asked(window))}, passed at {passing.time_s:,.1f} s"
        )
        sides = (window.earliest_s or None, "triangle-right"), (window.latest_s, "triangle-left")
        bounds += [(time, km, symbol, text) for time, symbol in sides if time is not None]
        if window.earliest_s and window.latest_s:
            bars.append((window.earliest_s, window.latest_s, km))
    if bounds:
        x, y = joined((bar[:2] for bar in bars), 2), joined(([bar[2]] * 2 for bar in bars), 4)
        style = {"legendgroup": "windows", "cliponaxis": False}
        yield charts.line("", x, y, WINDOW_COLOUR, 3, hoverinfo="skip", showlegend=False, **style)
        times, kms, symbols, texts = map(list, zip(*bounds, strict=True))
        yield charts.dots(
            "Timing window", times, kms, WINDOW_COLOUR, 11, marker={"symbol": symbols},
            text=texts, hovertemplate="%{text}<extra></extra>", **style,
        )  # fmt: skip


def time_distance(result: Result, segments: Segments) -> Figure:
    """The train graph. With windows its clock goes on during dwells, as theirs does."""
    running = np.cumsum([0, *(segment.time_s for segment in result.segments[:-1])]).tolist()
    departures = result.timekeeping.departures_s if result.timekeeping else running
    leaves = {s.number: time for s, time in zip(result.segments, departures, strict=True)}
    drawn: list[Phase] = []
    flat_out, dwells = [], []
    for segment in segments:
        run, departure, km = segment.trajectory, leaves[segment.number], _km(segment)
        time = departure + np.array(run.time_s)
        drawn += phases(run, time, km, points_each(len(segments)))
        flat_out.append((departure + np.array(segment.flat_out.time_s), km))
        if leaves.get(segment.number + 1, 0) > time[-1] + _NO_DWELL_S:
            dwells.append((np.array([time[-1], leaves[segment.number + 1]]), km[[-1, -1]]))
    span, times = (_km(segments[0])[0], km[-1]), (leaves[segments[0].number], time[-1])
    hover = {"hoverinfo": "all", "hovertemplate": "%{y:.3f} km at %{x:,.1f} s"}
    runs = [thinned("Flat-out", flat_out, MUTED, 1.2), *by_mode(drawn)]
    runs += [thinned("Dwell", dwells, MUTED, 3)] if dwells else []
    traces = [
        *neutral_bands(result.scenario, span, times, upright=False),
        *(trace | hover for trace in runs),
        *_window_gates(result, *span),
    ]
    clock = "Time, with dwells (s)" if result.timekeeping else "Running time, without dwell (s)"
    return charts.figure(traces, axis(clock), axis("Distance (km)", zeroline=False))


def force_and_power(segments: Segments) -> Figure:
    forces: list[tuple[Floats, Floats]] = []
    powers: list[tuple[Floats, Floats]] = []
    for segment in segments:
        kilonewtons = np.array(segment.trajectory.force_n[:-1]) / 1e3
        speeds = np.array(segment.trajectory.speed_m_s)
        steps = np.repeat(_km(segment), 2)
        for curves, values in (
            (forces, kilonewtons),
            (powers, kilonewtons * (speeds[:-1] + speeds[1:]) / 2),
        ):
            curves.append((steps, np.concatenate(([0], np.repeat(values, 2), [0]))))
    filled = {"fill": "tozeroy", "fillcolor": tint(ACCENT, 0.15)}
    return charts.figure(
        [
            thinned("Force", forces, ACCENT, 1.5) | filled | {"yaxis": "y2"},
            thinned("Power", powers, ACCENT, 1.5) | filled,
        ],
        axis("Distance (km)", hoverformat=".3f"),
        axis("Wheel power (kW)", domain=[0, 0.46], hoverformat=",.0f"),
        yaxis2=axis("Wheel force (kN)", domain=[0.54, 1], hoverformat=",.1f"),
        showlegend=False,
        hovermode="x unified",
    )


def _accumulated(segments: Segments, run: str) -> Iterator[tuple[Floats, Floats]]:
    before = 0.0
    for segment in segments:
        energy = before + np.array(getattr(segment, run).energy_kwh)
        yield _km(segment), energy
        before = energy[-1]


def cumulative_energy(segments: Segments) -> Figure:
    return charts.figure(
        [
            thinned("Flat-out", list(_accumulated(segments, "flat_out")), MUTED, 1.5),
            thinned("This run", list(_accumulated(segments, "trajectory")), ACCENT, 2.5),
        ],
        axis("Distance (km)", hoverformat=".3f"),
        axis("Net energy so far (kWh)", hoverformat=",.2f"),
        hovermode="x unified",
    )


def energy_account(figures: Figures) -> Figure:
    bars: list[Trace] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": list(ACCOUNT_ITEMS.values()),
            "x": [round(getattr(account, item), 3) for item in ACCOUNT_ITEMS],
            "marker": {"color": colour},
            "texttemplate": "%{x:,.1f}",
            "textposition": "outside",
            "cliponaxis": False,
            "hovertemplate": "%{x:,.2f} kWh",
        }
        for name, account, colour in (
            ("Flat-out", figures.flat_out_account, MUTED),
            ("This run", figures.account, ACCENT),
        )
    ]
    values = [value for bar in bars for value in bar["x"]]
    room = 0.13 * (max(values) - min(0, *values))
    span = [min(values) - room if min(values) < 0 else 0, max(values) + room]
    y = axis(autorange="reversed", showgrid=False, ticksuffix=" ")
    return charts.figure(bars, axis("Energy (kWh)", range=span, zeroline=True), y)
