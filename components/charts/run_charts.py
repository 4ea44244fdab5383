"""A finished run in detail: speed and distance against time, force, power and energy."""

from collections.abc import Iterator, Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import Curve, Figure, Trace, axis, filled, joined, thinned
from components.charts.speed_chart import WINDOW_COLOUR, by_mode, in_kmh, km_along, neutral_bands
from components.theme import ACCENT, MUTED
from engine.model.result import Figures, Result, SegmentResult
from engine.physics.records import Floats
from engine.planning.windows.table import times_asked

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


def speed_time(segments: Segments) -> Figure:
    """Both runs leave each station together, which shows the extra time at every arrival."""
    runs, flat_out, departure = [], [], 0.0
    for segment in segments:
        run, fastest = segment.trajectory, segment.flat_out
        runs.append((run, departure + np.array(run.time_s), in_kmh(run.speed_m_s)))
        flat_out.append((departure + np.array(fastest.time_s), in_kmh(fastest.speed_m_s)))
        departure += segment.time_s
    hover = {"hoverinfo": "all", "hovertemplate": "%{y:.1f} km/h at %{x:,.1f} s"}
    traces = [t | hover for t in (thinned("Flat-out", flat_out, MUTED, 1.2), *by_mode(runs))]
    return charts.figure(traces, axis("Running time, without dwell (s)"), charts.speed_axis())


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
    """Dwells are drawn only for a run with timing windows, because their times include dwells."""
    running = np.cumsum([0, *(segment.time_s for segment in result.segments[:-1])]).tolist()
    departures = result.timekeeping.departures_s if result.timekeeping else running
    leaves = {s.number: time for s, time in zip(result.segments, departures, strict=True)}
    drawn, flat_out, dwells = [], [], []
    for segment in segments:
        run, departure, km = segment.trajectory, leaves[segment.number], km_along(segment.route)
        time = departure + np.array(run.time_s)
        drawn.append((run, time, km))
        flat_out.append((departure + np.array(segment.flat_out.time_s), km))
        if leaves.get(segment.number + 1, 0) > time[-1] + _NO_DWELL_S:
            dwells.append((np.array([time[-1], leaves[segment.number + 1]]), km[[-1, -1]]))
    span = km_along(segments[0].route)[0], km[-1]
    times = leaves[segments[0].number], time[-1]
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
    def from_rest(segment: SegmentResult, levels: Floats) -> Curve:
        return np.repeat(km_along(segment.route), 2), np.pad(np.repeat(levels, 2), 1)

    forces, powers = [], []
    for segment in segments:
        kilonewtons = np.array(segment.trajectory.force_n[:-1]) / 1e3
        speeds = np.array(segment.trajectory.speed_m_s)
        forces.append(from_rest(segment, kilonewtons))
        powers.append(from_rest(segment, kilonewtons * (speeds[:-1] + speeds[1:]) / 2))
    return charts.figure(
        [
            filled(thinned("Force", forces, ACCENT, 1.5, yaxis="y2"), 0.15),
            filled(thinned("Power", powers, ACCENT, 1.5), 0.15),
        ],
        axis("Distance (km)", hoverformat=".3f"),
        axis("Wheel power (kW)", domain=[0, 0.46], hoverformat=",.0f"),
        yaxis2=axis("Wheel force (kN)", domain=[0.54, 1], hoverformat=",.1f"),
        showlegend=False,
        hovermode="x unified",
    )


def _accumulated(segments: Segments, run: str) -> Iterator[Curve]:
    before = 0.0
    for segment in segments:
        energy = before + np.array(getattr(segment, run).energy_kwh)
        yield km_along(segment.route), energy
        before = energy[-1]


def cumulative_energy(segments: Segments) -> Figure:
    return charts.figure(
        [
            thinned("Flat-out", list(_accumulated(segments, "flat_out")), MUTED, 1.5),
            thinned("This run", list(_accumulated(segments, "trajectory")), ACCENT, 2.5),
        ],
        axis("Distance (km)", hoverformat=".3f"),
        axis("Energy in motion so far (kWh)", hoverformat=",.2f"),
        hovermode="x unified",
    )


def energy_account(figures: Figures) -> Figure:
    labels = list(ACCOUNT_ITEMS.values())
    written = {"texttemplate": "%{x:,.1f}", "textposition": "outside", "cliponaxis": False}
    bars = []
    for name, account, colour in (
        ("Flat-out", figures.flat_out_account, MUTED),
        ("This run", figures.account, ACCENT),
    ):
        kwh = [round(getattr(account, item), 3) for item in ACCOUNT_ITEMS]
        bars.append(charts.bars(name, kwh, labels, colour, "%{x:,.2f} kWh", **written))
    values = [value for bar in bars for value in bar["x"]]
    room = 0.13 * (max(values) - min(0, *values))
    span = [min(values) - room if min(values) < 0 else 0, max(values) + room]
    y = axis(autorange="reversed", showgrid=False, ticksuffix=" ")
    return charts.figure(bars, axis("Energy in motion (kWh)", range=span, zeroline=True), y)
