"""A ride in time steps, drawn against its plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, axis, salient
from components.theme import ACCENT, MODE_COLOURS, MUTED, tint
from engine.operation.riding import Ride
from engine.units import KMH_PER_M_S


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
