"""A ride in time steps, drawn against its plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, axis, graph, salient
from components.layout import Component, hint, plain_table
from components.theme import ACCENT, MODE_COLOURS, MUTED, tint
from engine.model.result import SegmentResult
from engine.operation.riding import Ride
from engine.units import KMH_PER_M_S
from engine.wording import number, signed


def ride_chart(
    rides: Sequence[Ride], planned: dict[str, Sequence[Any]], name: str, origin: float = 0
) -> Figure:
    """Rides over the limit and one or two planned profiles, each a list of speeds by ride."""

    def curve(
        label: str, pairs: list[tuple[Any, Any]], colour: str, width: float, **options: Any
    ) -> charts.Trace:
        most = max(60, 2400 // len(rides))
        kept = [np.array([x, y])[:, salient(x, y, most)] for x, y in pairs]
        xs = charts.joined((x - origin for x, _ in kept), 1)
        ys = charts.joined((y * KMH_PER_M_S for _, y in kept), 1)
        hover = "%{y:.1f} km/h at %{x:,.0f} m"
        return charts.line(label, xs, ys, colour, width, hovertemplate=hover, **options)

    nodes = [ride.course.positions for ride in rides]
    limits = [
        (np.repeat(r.course.positions, 2)[1:-1], np.repeat(r.course.interval_limits, 2))
        for r in rides
    ]
    traces = [curve("Limit", limits, tint(MUTED, 0.6), 1, line={"dash": "dot"})]
    for (label, speeds), colour in zip(planned.items(), (ACCENT, MUTED), strict=False):
        traces.append(curve(label, list(zip(nodes, speeds, strict=True)), colour, 1.8))
    traces.append(
        curve(name, [(ride.positions, ride.speeds) for ride in rides], MODE_COLOURS["power"], 2.4)
    )
    return charts.figure(traces, axis("Distance (m)"), axis("Speed (km/h)", rangemode="tozero"))


def _compared(segment: SegmentResult, ride: Ride) -> dict[str, Any]:
    return {
        "Segment": segment.name,
        "Plan (s)": number(segment.time_s, 1),
        "Ride (s)": number(ride.time_s, 1),
        "Plan (kWh)": number(segment.energy_kwh, 2),
        "Ride (kWh)": number(ride.energy_kwh, 2),
        "Stop error (m)": signed(ride.stop_error_m, 2),
        "Peak jerk (m/s³)": f"{np.abs(ride.jerks).max():.2f}",
        "Emergency brakes": ride.emergency_brakes,
    }


def ridden_plan(segments: Sequence[SegmentResult], rides: Sequence[Ride]) -> list[Component]:
    compared = [_compared(*pair) for pair in zip(segments, rides, strict=True)]
    rows = [list(compared[0]), *(list(row.values()) for row in compared)]
    longer = sum(r.time_s for r in rides) - sum(s.time_s for s in segments)
    more = sum(r.energy_kwh for r in rides) - sum(s.energy_kwh for s in segments)
    said = (
        "ATO tracks the plan through the train's delays and jerk limit. Against the plan, the "
        f"ride takes {signed(longer, 1)} s and {signed(more, 1)} kWh."
    )
    if longer > 1:
        said += " A drivable plan allows for those delays, and arrives on time."
    chart = ride_chart(rides, {"Plan": [s.trajectory.speed_m_s for s in segments]}, "Ride")
    return [hint(said), graph("ride-chart", 340, chart), plain_table(rows, "numbers")]
