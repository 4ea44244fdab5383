"""Charts of what-if studies and timetables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis, plain
from components.charts.run_charts import thinned
from components.charts.speed_chart import Backdrop
from components.theme import ACCENT, MODE_COLOURS, MUTED
from engine import Result
from engine.studies.what_if import LEVERS, Swept, Swing
from engine.units import KMH_PER_M_S


def _speeds(name: str, result: Result, colour: str, width: float) -> Trace:
    curves = [
        (np.array(s.route.position_m) / 1e3, np.array(s.trajectory.speed_m_s) * KMH_PER_M_S)
        for s in result.segments
    ]
    return thinned(name, curves, colour, width) | {"hovertemplate": "%{y:.1f} km/h at %{x:.3f} km"}


def before_and_after(start: Result, changed: Result) -> Figure:
    traces = [
        _speeds("Starting case", start, MODE_COLOURS["power"], 1.4),
        _speeds("What if", changed, ACCENT, 2.4),
    ]
    return Backdrop.of_segments(changed.scenario, changed.segments).figure(
        traces, changed.scenario.line.name
    )


def _bars(
    name: str, names: Sequence[str], values: Sequence[float | None], colour: Any, unit: str
) -> Trace:
    """By index, since two segments may share a name."""
    return {
        "type": "bar",
        "name": name,
        "x": list(range(len(names))),
        "y": list(values),
        "customdata": [plain(text) for text in names],
        "marker": {"color": colour},
        "hovertemplate": f"%{{customdata}}: %{{y:,.3f}} {unit}",
    }


def _segment_axis(numbers: Sequence[int]) -> dict[str, Any]:
    ticks = list(range(0, len(numbers), len(numbers) // 14 + 1))
    return axis(
        "Segment",
        tickvals=ticks,
        ticktext=[str(numbers[i]) for i in ticks],
        showgrid=False,
        tickangle=0,
    )


def by_segment(
    numbers: Sequence[int], names: Sequence[str], series: dict[str, list], title: str, unit: str
) -> Figure:
    """Today's in grey beside the proposed."""
    bars = [
        _bars(name, names, values, colour, unit)
        for (name, values), colour in zip(series.items(), (MUTED, ACCENT), strict=True)
    ]
    return charts.figure(bars, _segment_axis(numbers), axis(f"{title} ({unit})"))


def _lever_axis(name: str) -> dict[str, Any]:
    return axis(f"{LEVERS[name].label} ({LEVERS[name].unit})")


def sweep(found: Swept) -> Figure:
    levers, points = found.sweep.levers, found.sweep.points
    energies = [*found.energies_kwh, *[None] * (points ** len(levers) - len(found.energies_kwh))]
    first = found.sweep.values(levers[0])
    if len(levers) == 1:
        curve = charts.line(
            "Net energy",
            first,
            energies,
            ACCENT,
            2.5,
            mode="lines+markers",
            hovertemplate="%{y:,.1f} kWh at %{x}",
        )
        return charts.figure([curve], _lever_axis(levers[0]), axis("Net energy (kWh)"))
    heat = {
        "type": "heatmap",
        "x": first,
        "y": found.sweep.values(levers[1]),
        "z": [energies[row::points] for row in range(points)],
        "colorscale": "Cividis",
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "colorbar": {"title": {"text": "kWh"}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": "%{z:,.1f} kWh at %{x} and %{y}<extra></extra>",
    }
    plainly = {"showgrid": False, "zeroline": False}
    return charts.figure([heat], _lever_axis(levers[0]) | plainly, _lever_axis(levers[1]) | plainly)


def by_weight(swings: Sequence[Swing]) -> list[Swing]:
    return sorted(swings, key=lambda swing: -sum(abs(change or 0) for change in swing.changes_kwh))


def tornado(found: Swept) -> Figure:
    swings = by_weight(found.swings)
    labels = [
        f"{LEVERS[s.lever].label}<br>{s.values[0]:.4g} to {s.values[1]:.4g} {LEVERS[s.lever].unit}"
        for s in swings
    ]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": labels,
            "x": [swing.changes_kwh[side] for swing in swings],
            "marker": {"color": colour},
            "hovertemplate": "%{x:+,.2f} kWh",
        }
        for side, (name, colour) in enumerate(
            (("At the lower value", MUTED), ("At the higher value", ACCENT))
        )
    ]
    y = axis(autorange="reversed", showgrid=False, ticklabelstandoff=6)
    return charts.figure(
        bars, axis("Change in net energy (kWh)", zeroline=True), y, barmode="relative"
    )
