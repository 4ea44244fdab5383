"""A ride in time steps, drawn against its plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from components.charts import base as charts
from components.charts.base import Curve, Figure, axis
from components.theme import MODE_COLOURS, MUTED, tint
from engine.operation.riding import Ride
from engine.units import KMH_PER_M_S


def ride_chart(
    rides: Sequence[Ride],
    planned: dict[str, Sequence[Any]],
    name: str,
    origin: float = 0,
    most: int = 0,
) -> Figure:
    """Rides over the limit and planned profiles, each a list of speeds by ride.

    `most` is the number of points in each curve, where fewer than usual will do.
    """

    def curve(
        label: str, curves: list[Curve], colour: str, width: float, **options: Any
    ) -> charts.Trace:
        kept = charts.thin(curves, most or max(60, charts.points_each(len(rides))))
        xs = charts.joined((x - origin for x, _ in kept), 1)
        ys = charts.joined((y * KMH_PER_M_S for _, y in kept), 1)
        hover = "%{y:.1f} km/h at %{x:,.0f} m"
        return charts.line(label, xs, ys, colour, width, hovertemplate=hover, **options)

    nodes = [ride.course.positions for ride in rides]
    limits = [charts.steps(r.course.positions, r.course.interval_limits) for r in rides]
    traces = [curve("Limit", limits, tint(MUTED, 0.6), 1, line={"dash": "dot"})]
    for label, speeds in planned.items():
        traces.append(curve(label, list(zip(nodes, map(np.array, speeds), strict=True)), MUTED, 1))
    ridden = [(ride.positions, ride.speeds) for ride in rides]
    traces.append(curve(name, ridden, MODE_COLOURS["power"], 2.4))
    return charts.figure(traces, axis("Distance (m)"), charts.speed_axis())
