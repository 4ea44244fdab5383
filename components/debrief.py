"""The debrief of a drive."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.charts.base import graph
from components.layout import Component, card, columns, notices, plain_table, tile
from components.rides import ride_chart
from engine.operation.classroom import SCORES
from engine.operation.drives import WEIGHTS, Score
from engine.operation.exercise import Attempt
from engine.operation.riding import Ride
from engine.operation.training import OFF_THE_PLATFORM_M, Lesson, in_words
from engine.wording import clock, number

_KEPT_BACK = "The plan and the coaching appear here once the instructor closes the examination."


def facts(score: Score) -> list[list[str]]:
    delay, miss = round(score.delay_s, 1), round(score.stop_error_m, 1)
    arrival = f"{abs(delay)} s {'late' if delay > 0 else 'early'}" if delay else "On time"
    stop = f"{abs(miss):,} m {'past' if miss > 0 else 'short of'}" if miss else "At"
    speed = f"{score.overspeed_s:.1f} s over the limit" if score.overspeed_s else "Within the limit"
    energy = f"{number(score.energy_kwh, 2)} kWh in motion; the optimum at your time is "
    return [
        ["Measure", "Result"],
        ["Energy", f"{energy}{number(score.optimum_kwh, 2)} kWh"],
        ["Arrival", f"{arrival}; {clock(score.time_s - score.delay_s)} was scheduled"],
        ["Stop", f"{stop} the mark"],
        ["Speed", "Emergency brake" if score.emergency_brakes else speed],
    ]


def _warnings(lesson: Lesson, ridden: Ride) -> list[str]:
    near, far = OFF_THE_PLATFORM_M
    missed = f"The train missed the platform: all points fade from {near} to {far} m off the mark."
    return list(
        filter(None, [lesson.emergency(ridden), missed * (abs(ridden.stop_error_m) > near)])
    )


def debrief(
    attempt: Attempt, lessons: Sequence[Lesson], rides: Sequence[Ride], with_plan: bool = True
) -> list[Component]:
    tiles = [tile("Score", f"{attempt.total:.0f}", "Out of 100")]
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
        origin = lesson.course.positions[0]
        figure = ride_chart([ridden], planned if with_plan else {}, "Your drive", origin)
        chart = graph(f"debrief-{index}", 300, figure)
        said = in_words(lesson.findings(ridden)) if with_plan else [_KEPT_BACK]
        words = html.Ul([html.Li(text) for text in said], className="findings")
        parts.append(
            card(
                f"{score.name}: {score.total:.0f} points",
                *notices(_warnings(lesson, ridden)),
                columns(chart, html.Div([plain_table(facts(score)), words])),
            )
        )
    return parts
