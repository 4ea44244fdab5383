"""A line's profile and a train's forces, as they are before any run."""

import base64
from collections.abc import Sequence

import numpy as np

from components.charts import base as charts
from components.charts.base import POINTS_IN_A_CHART, Figure, axis, joined, salient
from components.charts.speed_chart import station_axis
from components.theme import ACCENT, MODE_COLOURS, MUTED, tint
from engine import Line, Train, load_train
from engine.library import DEFAULT_TRAIN
from engine.model.line import Stretch
from engine.physics.forces import regen_limit, traction_limit
from engine.physics.records import UNLIMITED, Floats, vehicle_record
from engine.physics.track import Track
from engine.units import KMH_PER_M_S

_SKETCH = (300, 64)


def _track(line: Line) -> tuple[Track, Floats, Floats]:
    """The track, the places where it changes, and the limit in km/h from each to the next."""
    # The line's own limits are shown, also where its train is slower. Gaps take the train's.
    train = line.train or load_train(DEFAULT_TRAIN)
    track = Track(line, train.changed(max_speed_kmh=1000), False, 0.0)
    nodes = np.union1d(track.changes(0, track.stops[-1]), track.stops)
    limits = track.limits(nodes)[0] * KMH_PER_M_S
    return track, nodes, np.where(limits > 999.9, train.max_speed_kmh, limits)


def profile(line: Line) -> Figure:
    track, nodes, limits = _track(line)
    km, steps = nodes / 1e3, np.repeat(nodes / 1e3, 2)[1:-1]

    def curve(
        name: str, x: Floats, y: Floats, colour: str, row: str, **options: str
    ) -> charts.Trace:
        kept = salient(x, y, POINTS_IN_A_CHART)
        return charts.line(
            name,
            x[kept].round(4).tolist(),
            y[kept].round(2).tolist(),
            colour,
            1.8,
            yaxis=row,
            xaxis="x" if row == "y" else "x2",
            **options,
        )

    def bars(name: str, rows: Sequence[Stretch], colour: str) -> charts.Trace:
        spans = [np.array(track.span(row)) / 1e3 for row in rows]
        return charts.line(
            name,
            joined(spans, 4),
            [name, name, None] * len(spans),
            colour,
            9,
            xaxis="x2",
            yaxis="y4",
            hoverinfo="skip",
        )

    curved = [row for row in line.curves if row.start_radius_m or row.end_radius_m]
    has_neutral = bool(line.neutral_sections)
    slopes = np.repeat(track.slope.felt(nodes, 0.0) * 1e3, 2)
    stations = station_axis(
        {stop / 1e3: s.name for stop, s in zip(track.stops, line.stations, strict=True)}
    )
    return charts.figure(
        [
            curve(
                "Limit (km/h)",
                steps,
                np.repeat(limits, 2),
                ACCENT,
                "y",
                fill="tozeroy",
                fillcolor=tint(ACCENT, 0.12),
            ),
            curve(
                "Gradient (‰)",
                steps,
                slopes,
                MODE_COLOURS["power"],
                "y2",
                fill="tozeroy",
                fillcolor=tint(MODE_COLOURS["power"], 0.12),
            ),
            curve("Altitude (m)", km, track.altitude(nodes), MUTED, "y3"),
            bars("Curves", curved, MODE_COLOURS["coast"]),
            bars("Tunnels", line.tunnels, MUTED),
            *[bars("Neutral", line.neutral_sections, MODE_COLOURS["brake"])] * has_neutral,
        ],
        stations,
        axis("Limit (km/h)", domain=[0.68, 1], rangemode="tozero"),
        xaxis2=axis(
            "Distance from the first station (km)",
            anchor="y4",
            matches="x",
            range=stations["range"],
            showgrid=False,
            zeroline=False,
            hoverformat=".3f",
        ),
        yaxis2=axis("Gradient (‰)", domain=[0.41, 0.63], anchor="x2"),
        yaxis3=axis(
            "Altitude (m)",
            domain=[0.18 if has_neutral else 0.14, 0.36],
            anchor="x2",
            zeroline=False,
        ),
        yaxis4=axis(
            domain=[0, 0.13 if has_neutral else 0.1],
            anchor="x2",
            type="category",
            categoryarray=["Tunnels", "Curves", *["Neutral"] * has_neutral],
            range=[-0.5, 1.5 + has_neutral],
            dtick=1,
        ),
        showlegend=False,
    )


def level_forces(train: Train) -> tuple[Floats, Floats, Floats, Floats]:
    """Speeds in km/h, with traction, regeneration and resistance on the level in kN."""
    speeds, vehicle = (
        np.linspace(0, train.max_speed_kmh / KMH_PER_M_S, 121),
        vehicle_record(train, 1),
    )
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
        x, top, stops = np.repeat(nodes, 2)[1:-1], np.repeat(limits, 2), track.stops
        low = np.repeat(heights, 2)[1:-1] / max(heights.max(), 10) * 0.4 * top.max()
    else:
        x, top, _, low = level_forces(item)
        stops = np.array([])

    def points(y: Floats) -> str:
        xy = zip(
            4 + x / x[-1] * (width - 8),
            (height - 6) * (1 - 0.92 * y / max(top.max(), 1e-9)),
            strict=True,
        )
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in xy)

    base = height - 6
    shapes = [
        f'<polygon points="4,{base} {points(low)} {width - 4},{base}" fill="{MUTED}59"/>',
        f'<polyline points="{points(top)}" fill="none" stroke="{ACCENT}" stroke-width="1.4"/>',
        f'<path d="M4 {base}H{width - 4}" stroke="{MUTED}"/>',
        *(
            f'<circle cx="{4 + s / x[-1] * (width - 8):.1f}" cy="{base}" r="2.2" fill="{ACCENT}"/>'
            for s in stops[:100]
        ),
    ]
    frame = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">'
    svg = "".join([frame, *shapes, "</svg>"])
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
