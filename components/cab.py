"""The cab's panel, and the data that its scripts drive on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from components.layout import Component
from components.theme import MODE_COLOURS
from engine.driving import advice_rule as rule
from engine.driving.advice import Adviser
from engine.model.driver import USUAL_BRAKING_PCT
from engine.operation.authority import USUAL_SPEED_SHARE, Authority
from engine.operation.coaching.handling import notch_name
from engine.operation.drives import LONGEST_DRIVE_STEPS, LONGEST_WAIT_STEPS, NOTCHES
from engine.operation.riding import guard_of
from engine.operation.traffic import CYCLE_STEPS
from engine.operation.training import Lesson
from engine.physics import stepping
from engine.physics.forces import REGEN_FADE_M_S
from engine.physics.records import Record
from engine.physics.tracking import horizon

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
_AT_THE_PLATFORM_M = 5


def panel(advice: bool = True) -> Component:
    lever = [
        html.Button(
            notch_name(notch).capitalize(),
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
            html.Div(
                [html.Div(id="cab-now"), html.Div(id="cab-next")],
                id="cab-advice",
                className="advice",
            ),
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


def _vehicle(vehicle: Record) -> dict[str, Any]:
    """Without the unused ends of its tables, and without the solver's fit."""
    rows, columns, points = vehicle["loss_speeds"], vehicle["loss_forces"], vehicle["curve_points"]
    used = {"curve_speed": points, "curve_force": points, "loss_fit": 0}
    used |= {"loss_speed": rows, "best_braking": rows, "loss_force": columns, "loss": rows}
    found = {
        name: vehicle[name][: used[name]] if name in used else vehicle[name]
        for name in vehicle.dtype.names
    }
    found["loss"] = found["loss"][:, :columns]
    return {name: values.tolist() for name, values in found.items()}


def _told(lesson: Lesson, braking_pct: float) -> dict[str, Any]:
    """The tables of live advice, and the figures of its rule."""
    told = Adviser(lesson.course, lesson.schedule, braking_pct).told
    return {
        "seconds": told.seconds,
        "table": told.table.tolist(),
        "shifts": told.shifts.tolist(),
        "rule": {
            "late": rule.LATE_S,
            "tooSlow": rule.TOO_SLOW_M_S,
            "holding": rule.HOLDING_M_S,
            "shown": rule.SHOWN_M_S,
            "lasting": rule.LASTING_S,
            "overbraked": rule.OVERBRAKED,
            "foresight": rule.FORESIGHT_S,
            "foresightStep": rule.FORESIGHT_STEP_S,
            "brakingLead": horizon(stepping.response_record(lesson.course.train)) / 2,
        },
    }


def _ahead(authority: Authority) -> dict[str, Any]:
    return {
        "ends": authority.ends_m.tolist(),
        "stopping": [row.tolist() for row in authority.stopping],
        "cycle": CYCLE_STEPS,
        "usual": USUAL_SPEED_SHARE,
        "length": authority.convoy.train_length_m,
        "margin": authority.convoy.margin_m,
        "secure": authority.convoy.secure_section_m,
    }


def _advice(lesson: Lesson, braking_pct: float) -> dict[str, Any]:
    # The clock is held against the advised drive, stretched to end on schedule.
    model = lesson.model_ride
    passing = np.interp(lesson.course.positions, model.positions, model.trace[:, stepping.TIME])
    due = passing * lesson.schedule / model.time_s
    due[[0, -1]] = 0, lesson.schedule
    return {
        "told": _told(lesson, braking_pct),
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


def _lesson(lesson: Lesson, first_departure: int) -> dict[str, Any]:
    """What follows from the track, the train and the schedule alone."""
    course, vehicle = lesson.course, _vehicle(lesson.course.vehicle)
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
            "platform": _AT_THE_PLATFORM_M,
        },
        "most_steps": min(
            int((_PATIENCE * lesson.schedule + 60) / stepping.STEP_S), LONGEST_DRIVE_STEPS
        ),
        "limits": course.interval_limits.round(3).tolist(),
        "gradients": (1e3 * course.slope).round(1).tolist(),
        "altitudes": course.track.altitude(course.positions).round(2).tolist(),
        "neutral": course.track.neutral,
        "schedule": lesson.schedule,
        "departure": lesson.departure_step - first_departure,
        "dwell": lesson.dwell_steps,
        "ahead": lesson.authority and _ahead(lesson.authority),
    }


def cab_data(
    lessons: Sequence[Lesson], advice: bool = True, braking_pct: float = USUAL_BRAKING_PCT
) -> dict[str, Any]:
    """Without `advice`, the plan does not reach the browser."""
    drives = [
        _lesson(each, lessons[0].departure_step) | (_advice(each, braking_pct) if advice else {})
        for each in lessons
    ]
    return {
        "lessons": drives,
        "notches": NOTCHES,
        "longestWait": LONGEST_WAIT_STEPS,
        "examination": not advice,
    }
