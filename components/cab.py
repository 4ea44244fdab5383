"""The cab's panel, and the data that its scripts drive on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from components.layout import Component
from components.theme import MODE_COLOURS
from engine.operation.drives import LONGEST_DRIVE_STEPS, NOTCHES
from engine.operation.riding import guard_of
from engine.operation.training import Lesson
from engine.physics import stepping
from engine.physics.forces import REGEN_FADE_M_S
from engine.physics.records import Record

_READOUTS = {
    "distance": "To the stop",
    "gradient": "Gradient",
    "clock": "Running time",
    "schedule": "Scheduled time",
    "time": "Against schedule",
    "energy": "Energy used",
}
_INTERVAL_FIELDS = ["inertia", "steady_force", "drag", "acceleration", "deceleration", "live"]
# A drive ends by itself after this many times its schedule.
_PATIENCE = 5


def panel(advice: bool = True) -> Component:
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
        for key, label in (_READOUTS | ({} if advice else {"time": "Time to arrive"})).items()
    ]
    keys = f"↑ more power · ↓ more brake · Space coast{' · P pause' * advice}. "
    keys += "The dashed line is the braking curve." + " The ring is the optimal run." * advice
    pause = html.Button("Pause", id="cab-pause", className="link-button xs") if advice else None
    return html.Section(
        [
            html.Div([html.H2("Cab", id="cab-segment"), pause], className="card-head"),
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


def _advice(lesson: Lesson) -> dict[str, Any]:
    # The clock is held against the advised drive, stretched to end on schedule.
    model = lesson.model_ride
    passing = np.interp(lesson.course.positions, model.positions, model.trace[:, stepping.TIME])
    due = passing * lesson.schedule / model.time_s
    due[[0, -1]] = 0, lesson.schedule
    return {
        "due": due.round(2).tolist(),
        "advised": lesson.advised.round(3).tolist(),
        "phases": [
            {"mode": m, "first": a, "last": b, "colour": MODE_COLOURS[m]}
            for m, a, b in lesson.advice.phases()
        ],
        "ghost": {
            "times": lesson.ghost.time_s,
            "speeds": np.round(lesson.ghost.speed_m_s, 2).tolist(),
        },
    }


def _lesson(lesson: Lesson) -> dict[str, Any]:
    """What follows from the track, the train and the schedule alone."""
    course, vehicle = lesson.course, _fields(lesson.course.vehicle)
    for name in ("curve_speed", "curve_force"):
        vehicle[name] = vehicle[name][: vehicle["curve_points"]]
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
        "neutral": course.track.neutral,
        "schedule": lesson.schedule,
    }


def cab_data(lessons: Sequence[Lesson], advice: bool = True) -> dict[str, Any]:
    """Without `advice`, the plan does not reach the browser."""
    drives = [_lesson(each) | (_advice(each) if advice else {}) for each in lessons]
    return {"lessons": drives, "notches": NOTCHES, "examination": not advice}
