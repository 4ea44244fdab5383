"""A finished run in detail: speed against time, force, power and energy."""

from collections.abc import Iterator, Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis, joined, salient
from components.charts.speed_chart import Phase, by_mode, phases, points_each
from components.theme import ACCENT, MUTED, tint
from engine.model.result import Figures, SegmentResult
from engine.physics.records import Floats
from engine.units import KMH_PER_M_S

Segments = Sequence[SegmentResult]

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
