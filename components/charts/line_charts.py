"""A line's profile and a train's forces, as they are before any run."""

import base64
from collections.abc import Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import Curve, Figure, Trace, axis, filled, joined, steps
from components.charts.speed_chart import distance_axis, station_axis
from components.theme import ACCENT, MODE_COLOURS, MUTED
from engine import Line, Train, load_train
from engine.library import DEFAULT_TRAIN
from engine.model.line import Stretch
from engine.physics.forces import regen_limit, traction_limit
from engine.physics.records import UNLIMITED, Floats, vehicle_record
from engine.physics.track import Track
from engine.units import KMH_PER_M_S

_SKETCH = (300, 64)


def _track(line: Line, reverse: bool = False) -> tuple[Track, Floats, Floats]:
    """The track, the places where it changes, and the limit in km/h from each to the next.

    The limits of the way back are also given by the distance from the first station.
    """
    if reverse:
        line = line.changed(speed_limits=[row.changed(way="both") for row in line.limits(True)])
    # A train too fast to cap any limit reveals the line's own. Where the line gives none, the
    # real train's top speed is shown.
    train = line.train or load_train(DEFAULT_TRAIN)
    track = Track(line, train.changed(max_speed_kmh=1000, losses=None), False, 0.0)
    nodes = np.union1d(track.changes(0, track.stops[-1]), track.stops)
    limits = track.limits(nodes)[0] * KMH_PER_M_S
    return track, nodes, np.where(limits > 999.9, train.max_speed_kmh, limits)


def _row(name: str, curve: Curve, colour: str, **axes: str) -> Trace:
    x, y = charts.thin([curve])[0]
    return charts.line(name, x.round(4).tolist(), y.round(2).tolist(), colour, 1.8, **axes)


def _limit_rows(line: Line) -> list[Trace]:
    def row(name: str, reverse: bool, colour: str) -> Trace:
        track, nodes, limits = _track(line, reverse)
        if reverse:
            # The way back may end short of a terminus, and has no limit beyond its own stops.
            posts = [stop.post_m for stop in line.stops(True)]
            nodes = nodes.clip(*track.span(Stretch(start_m=posts[0], end_m=posts[-1])))
            limits, nodes = limits[np.diff(nodes) > 0], np.unique(nodes)
        return _row(name, steps(nodes / 1e3, limits), colour)

    if not line.has_one_way_limits:
        return [filled(row("Limit (km/h)", False, ACCENT), 0.12)]
    first, last = (charts.plain(line.stations[at].name) for at in (0, -1))
    out = filled(row(f"Limit toward {last}", False, ACCENT), 0.12)
    back = row(f"Limit toward {first}", True, MODE_COLOURS["brake"])
    back["line"] |= {"dash": "dot"}
    return [out | {"showlegend": True}, back | {"showlegend": True}]


def profile(line: Line) -> Figure:
    track, nodes, _ = _track(line)
    km = nodes / 1e3

    def bars(name: str, rows: Sequence[Stretch], colour: str) -> Trace:
        x = joined((np.array(track.span(row)) / 1e3 for row in rows), 4)
        y = [name, name, None] * len(rows)
        return charts.line(name, x, y, colour, 9, xaxis="x2", yaxis="y4", hoverinfo="skip")

    curved = [row for row in line.curves if row.start_radius_m or row.end_radius_m]
    rare = {
        "Neutral": (line.neutral_sections, MODE_COLOURS["brake"]),
        "Bridges": (line.bridges, ACCENT),
        "Mended": (line.mended, MODE_COLOURS["power"]),
    }
    more = [name for name, (rows, _) in rare.items() if rows]
    slopes = steps(km, track.slope.felt(nodes, 0.0) * 1e3)
    stations = station_axis(
        {stop / 1e3: s.name for stop, s in zip(track.stops, line.stations, strict=True)}
    )
    gradient = _row("Gradient (‰)", slopes, MODE_COLOURS["power"], xaxis="x2", yaxis="y2")
    below = [
        filled(gradient, 0.12),
        _row("Altitude (m)", (km, track.altitude(nodes)), MUTED, xaxis="x2", yaxis="y3"),
        bars("Curves", curved, MODE_COLOURS["coast"]),
        bars("Tunnels", line.tunnels, MUTED),
        *(bars(name, *rare[name]) for name in more),
    ]
    return charts.figure(
        [*_limit_rows(line), *(trace | {"showlegend": False} for trace in below)],
        stations,
        axis("Limit<br>(km/h)", domain=[0.68, 1], rangemode="tozero"),
        xaxis2=distance_axis("Distance from the first station (km)", stations, "y4")
        | {"hoverformat": ".3f"},
        yaxis2=axis("Gradient<br>(‰)", domain=[0.41, 0.63], anchor="x2"),
        yaxis3=axis(
            "Altitude<br>(m)",
            domain=[0.14 + 0.03 * len(more), 0.36],
            anchor="x2",
            zeroline=False,
        ),
        yaxis4=axis(
            domain=[0, 0.1 + 0.03 * len(more)],
            anchor="x2",
            type="category",
            categoryarray=["Tunnels", "Curves", *more],
            range=[-0.5, 1.5 + len(more)],
            dtick=1,
        ),
        showlegend=line.has_one_way_limits,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": -0.16, "yanchor": "top"},
    )


def level_forces(train: Train) -> tuple[Floats, Floats, Floats, Floats]:
    """Speeds in km/h, with traction, regeneration and resistance on the level in kN."""
    speeds = np.linspace(0, train.max_speed_kmh / KMH_PER_M_S, 121)
    vehicle = vehicle_record(train, 1)
    resistance = train.davis_a + train.davis_b * speeds + train.davis_c * speeds**2
    inertia = train.mass_kg * (1 + train.rotating_mass_share) + train.payload_kg
    pull = inertia * (train.max_acceleration_m_s2 or UNLIMITED) + resistance
    hold = np.maximum(inertia * (train.max_deceleration_m_s2 or UNLIMITED) - resistance, 0)
    traction = np.minimum([traction_limit(vehicle, speed)[0] for speed in speeds], pull)
    regen = np.minimum([regen_limit(vehicle, speed)[0] for speed in speeds], hold)
    return speeds * KMH_PER_M_S, traction / 1e3, regen / 1e3, resistance / 1e3


def train_forces(train: Train) -> Figure:
    speeds, *forces = level_forces(train)
    colours = {
        "Traction": MODE_COLOURS["power"],
        "Regenerative braking": MODE_COLOURS["brake"],
        "Resistance": MUTED,
    }
    traces = [
        charts.line(name, speeds.round(1).tolist(), force.round(2).tolist(), colour)
        for (name, colour), force in zip(colours.items(), forces, strict=True)
        if force.any()
    ]
    y = axis("Usable force on the level (kN)", rangemode="tozero")
    return charts.figure(traces, axis("Speed (km/h)"), y, hovermode="x unified")


def sketch(item: Line | Train) -> str:
    """A small picture for the gallery, as a data URL: limits over altitude, or traction."""
    width, height = _SKETCH
    if isinstance(item, Line):
        track, nodes, limits = _track(item)
        heights = track.altitude(nodes) - track.altitude(nodes).min()
        (x, top), stops = steps(nodes, limits), track.stops
        low = np.repeat(heights, 2)[1:-1] / max(heights.max(), 10) * 0.4 * top.max()
    else:
        x, top, _, low = level_forces(item)
        stops = np.array([])

    base = height - 6

    def across(places: Floats) -> Floats:
        return 4 + places / x[-1] * (width - 8)

    def points(y: Floats) -> str:
        down = base * (1 - 0.92 * y / max(top.max(), 1e-9))
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across(x), down, strict=True))

    shapes = [
        f'<polygon points="4,{base} {points(low)} {width - 4},{base}" fill="{MUTED}59"/>',
        f'<polyline points="{points(top)}" fill="none" stroke="{ACCENT}" stroke-width="1.4"/>',
        f'<path d="M4 {base}H{width - 4}" stroke="{MUTED}"/>',
        *(
            f'<circle cx="{s:.1f}" cy="{base}" r="2.2" fill="{ACCENT}"/>'
            for s in across(stops[:100])
        ),
    ]
    frame = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">'
    svg = "".join([frame, *shapes, "</svg>"])
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
