"""Charts of what-if studies and timetables."""

from collections.abc import Sequence
from typing import Any

from components.charts import base as charts
from components.charts.base import Curve, Figure, axis, plain
from components.charts.speed_chart import SPEED_HOVER, Backdrop
from components.theme import ACCENT, MODE_COLOURS, MUTED
from engine.studies.what_if import LEVERS, Swept, Swing


def before_and_after(backdrop: Backdrop, start: list[Curve], changed: list[Curve]) -> Figure:
    """The curves are each segment's km/h against km."""
    hover = {"hovertemplate": SPEED_HOVER}
    traces = [
        charts.thinned("Starting case", start, MODE_COLOURS["power"], 1.4, **hover),
        charts.thinned("What if", changed, ACCENT, 2.4, **hover),
    ]
    return backdrop.figure(traces, backdrop.scenario.line.name)


def by_segment(
    numbers: Sequence[int], names: Sequence[str], series: dict[str, list], title: str, unit: str
) -> Figure:
    """Two bars for each segment: `series` holds today's values, and then the proposed ones."""
    # Bars stand at their indices, since two segments may share a name.
    indices, hover = list(range(len(names))), f"%{{customdata}}: %{{y:,.3f}} {unit}"
    upright = {"orientation": "v", "customdata": list(map(plain, names))}
    bars = [
        charts.bars(name, indices, values, colour, hover, **upright)
        for (name, values), colour in zip(series.items(), (MUTED, ACCENT), strict=True)
    ]
    ticks = indices[:: len(numbers) // 14 + 1]
    labels = [str(numbers[index]) for index in ticks]
    x = axis("Segment", tickvals=ticks, ticktext=labels, showgrid=False, tickangle=0)
    return charts.figure(bars, x, axis(f"{title} ({unit})"))


def _lever_axis(name: str) -> dict[str, Any]:
    return axis(f"{LEVERS[name].label} ({LEVERS[name].unit})")


def sweep(found: Swept) -> Figure:
    levers, points = found.sweep.levers, found.sweep.points
    energies = [*found.energies_kwh, *[None] * (points ** len(levers) - len(found.energies_kwh))]
    first = found.sweep.values(levers[0])
    if len(levers) == 1:
        marked = {"mode": "lines+markers", "hovertemplate": "%{y:,.1f} kWh at %{x}"}
        curve = charts.line("Energy", first, energies, ACCENT, 2.5, **marked)
        return charts.figure([curve], _lever_axis(levers[0]), axis("Energy in motion (kWh)"))
    heat = {
        "type": "heatmap",
        "x": first,
        "y": found.sweep.values(levers[1]),
        "z": [energies[row::points] for row in range(points)],
        "colorscale": "Cividis",
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "colorbar": {"title": {"text": "kWh<br>in motion"}, "thickness": 12, "outlinewidth": 0},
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
    lower, higher = ([swing.changes_kwh[side] for swing in swings] for side in (0, 1))
    bars = [
        charts.bars("At the lower value", lower, labels, MUTED, "%{x:+,.2f} kWh"),
        charts.bars("At the higher value", higher, labels, ACCENT, "%{x:+,.2f} kWh"),
    ]
    y = axis(autorange="reversed", showgrid=False, ticklabelstandoff=6)
    return charts.figure(
        bars, axis("Change in energy, in motion (kWh)", zeroline=True), y, barmode="relative"
    )
