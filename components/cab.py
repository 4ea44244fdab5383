"""The cab's panel, the data that its scripts drive on, and the debrief."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from components import charts
from components.charts import Figure, axis, graph, salient
from components.layout import Component, card, columns, plain_table, tile
from components.theme import ACCENT, MODE_COLOURS, MUTED, tint
from engine import wording
from engine.operation.riding import Ride, guard_of
from engine.operation.training import (
    LONGEST_DRIVE_STEPS,
    NOTCHES,
    WEIGHTS,
    Attempt,
    Lesson,
    Score,
    in_words,
)
from engine.physics import stepping
from engine.physics.forces import REGEN_FADE_M_S
from engine.physics.records import Record
from engine.units import KMH_PER_M_S

SCORES = {
    "energy": "Energy",
    "punctuality": "Punctuality",
    "stop": "Stop accuracy",
    "overspeed": "Speed limits",
    "comfort": "Comfort",
}
_READOUTS = {
    "distance": "To the stop",
    "time": "Against schedule",
    "energy": "Energy used",
    "gradient": "Gradient",
}
_INTERVAL_FIELDS = ["inertia", "steady_force", "drag", "acceleration", "deceleration"]
# A drive ends by itself after this many times its schedule.
_PATIENCE = 5


def panel() -> Component:
    lever = [
        html.Button(
            f"{'P' if notch > 0 else 'B'}{abs(notch)}" if notch else "Coast",
            className="power" if notch > 0 else "brake" if notch else "",
            tabIndex=-1,
            **{"data-notch": notch},
        )
        for notch in range(NOTCHES, -NOTCHES - 1, -1)
    ]
    readouts = [
        html.Div(
            [
                html.Div(label, className="tile-label"),
                html.Div(id=f"cab-{key}", className="tile-value"),
            ]
        )
        for key, label in _READOUTS.items()
    ]
    keys = (
        "↑ more power · ↓ more brake · Space coast · P pause. The ring is the optimal run; the "
        "dashed line is the braking curve."
    )
    return html.Section(
        [
            html.Div(
                [
                    html.H2("Cab", id="cab-segment"),
                    html.Button("Pause", id="cab-pause", className="link-button xs"),
                ],
                className="card-head",
            ),
            html.Div(id="cab-advice", className="advice"),
            html.Canvas(id="cab-track", role="img", **{"aria-label": "The track ahead"}),
            html.Canvas(id="cab-dial", role="img", **{"aria-label": "Speedometer"}),
            html.Div(readouts, className="readouts"),
            html.Div(
                lever, className="lever", role="group", **{"aria-label": "Power and brake lever"}
            ),
            html.P(keys, className="hint"),
        ],
        id="cab",
        className="card",
        tabIndex=0,
        **{"aria-label": "Cab"},
    )


def _fields(record: Record) -> dict[str, Any]:
    return {name: record[name].tolist() for name in record.dtype.names}


def _lesson(lesson: Lesson) -> dict[str, Any]:
    course, vehicle, model = lesson.course, _fields(lesson.course.vehicle), lesson.model_ride
    for name in ("curve_speed", "curve_force"):
        vehicle[name] = vehicle[name][: vehicle["curve_points"]]
    # The clock is held against the advised drive, stretched to end on schedule.
    due = (
        np.interp(course.positions, model.positions, model.trace[:, stepping.TIME])
        * lesson.schedule
        / model.time_s
    )
    due[[0, -1]] = 0, lesson.schedule
    return {
        "name": course.name,
        "destination": course.track.stations[course.number].name,
        "length": course.length,
        "positions": course.positions.tolist(),
        "intervals": course.intervals[_INTERVAL_FIELDS].tolist(),
        "guard": guard_of(course).tolist(),
        "vehicle": vehicle,
        "response": _fields(stepping.response_record(course.train)),
        "constants": {
            "atpMargin": stepping.ATP_MARGIN_M_S,
            "emergencyBraking": stepping.EMERGENCY_BRAKING,
            "regenFade": REGEN_FADE_M_S,
        },
        "most_steps": min(
            int((_PATIENCE * lesson.schedule + 60) / stepping.STEP_S), LONGEST_DRIVE_STEPS
        ),
        "limits": course.interval_limits.round(3).tolist(),
        "gradients": (1e3 * course.slope).round(1).tolist(),
        "altitudes": course.track.altitude(course.positions).round(2).tolist(),
        "advised": lesson.advised.round(3).tolist(),
        "due": due.round(2).tolist(),
        "phases": [
            {"mode": m, "first": a, "last": b, "colour": MODE_COLOURS[m]}
            for m, a, b in lesson.advice.phases()
        ],
        "ghost": {
            "times": lesson.ghost.time_s,
            "speeds": np.round(lesson.ghost.speed_m_s, 2).tolist(),
        },
    }


def cab_data(lessons: Sequence[Lesson], named: bool = False) -> dict[str, Any]:
    """With `named`, the trainee has to give a name before departing."""
    return {"lessons": list(map(_lesson, lessons)), "notches": NOTCHES, "named": named}


def ride_chart(
    rides: Sequence[Ride], planned: dict[str, Sequence[Any]], name: str, origin: float = 0
) -> Figure:
    """Rides over the limit and one or two planned profiles, each a list of speeds by ride."""

    def curve(
        label: str, pairs: list[tuple[Any, Any]], colour: str, width: float, **options: Any
    ) -> charts.Trace:
        kept = [
            (np.asarray(x), np.asarray(y), salient(x, y, max(60, 2400 // len(rides))))
            for x, y in pairs
        ]
        xs, ys = (
            charts.joined((x[k] - origin for x, _, k in kept), 1),
            charts.joined((y[k] * KMH_PER_M_S for _, y, k in kept), 1),
        )
        return charts.line(
            label, xs, ys, colour, width, hovertemplate="%{y:.1f} km/h at %{x:,.0f} m", **options
        )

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


def _facts(score: Score) -> list[list[str]]:
    overspeed = (
        "Emergency brake" if score.emergency_brakes else f"{score.overspeed_s:.1f} s over the limit"
    )
    return [
        ["Measure", "Result"],
        [
            "Energy",
            f"{score.energy_kwh:,.2f} kWh; the optimum at your time is "
            f"{score.optimum_kwh:,.2f} kWh",
        ],
        [
            "Arrival",
            f"{abs(score.delay_s):.1f} s {'late' if score.delay_s > 0 else 'early'}, after "
            f"{score.time_s:.1f} s",
        ],
        [
            "Stop",
            f"{abs(score.stop_error_m):.1f} m "
            f"{'past' if score.stop_error_m > 0 else 'short of'} the mark",
        ],
        ["Speed", overspeed],
    ]


def debrief(attempt: Attempt, lessons: Sequence[Lesson], rides: Sequence[Ride]) -> list[Component]:
    tiles = [tile("Score", f"{attempt.total:.0f}", "Out of 100", leading=True)]
    tiles += [
        tile(label, f"{attempt.points(key):.0f}", f"Counts {WEIGHTS[key]}%")
        for key, label in SCORES.items()
    ]
    parts = [
        html.H2("Debrief", className="section"),
        html.Div(tiles, id="cab-scores", className="tiles narrow"),
    ]
    driven = list(enumerate(zip(lessons, rides, attempt.scores, strict=False)))
    # Between stations only the latest segment is drawn; after the last, all are.
    for index, (lesson, ridden, score) in driven if len(rides) == len(lessons) else driven[-1:]:
        planned: dict[str, Sequence[Any]] = {
            "Optimum": [lesson.ghost.speed_m_s],
            "Advised": [lesson.advised],
        }
        chart = graph(
            f"debrief-{index}",
            300,
            ride_chart([ridden], planned, "Your drive", lesson.course.positions[0]),
        )
        words = html.Ul(
            [html.Li(text) for text in in_words(lesson.findings(ridden))], className="findings"
        )
        parts.append(
            card(
                f"{score.name}: {score.total:.0f} points",
                columns(chart, html.Div([plain_table(_facts(score)), words])),
            )
        )
    return parts


def drivers_card(lessons: Sequence[Lesson]) -> Component:
    rows = [
        [
            "Segment",
            "Length",
            "Running time",
            "Target speed",
            "Coast from",
            "Before the stop",
            "Speed there",
        ]
    ]
    for lesson in lessons:
        length, coasting = lesson.course.length, lesson.coasting
        coast = (
            [f"{coasting[0]:,.0f} m", f"{length - coasting[0]:,.0f} m", f"{coasting[1]:.0f} km/h"]
            if coasting
            else ["No coasting", "", ""]
        )
        target = f"{lesson.advised.max() * KMH_PER_M_S:.0f} km/h"
        rows.append(
            [lesson.course.name, f"{length:,.0f} m", wording.clock(lesson.schedule), target, *coast]
        )
    return plain_table(rows, "numbers large")
