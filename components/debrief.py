"""What a trainee and an instructor read: the debrief, progress and the driver's card."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from dash import html

from components.charts import base as charts
from components.charts.base import Figure, axis, graph, plain
from components.layout import Component, card, columns, plain_table, tile
from components.rides import ride_chart
from components.theme import SERIES_COLOURS
from engine import wording
from engine.operation.riding import Ride
from engine.operation.training import (
    WEIGHTS,
    Attempt,
    Lesson,
    Score,
    in_words,
)
from engine.units import KMH_PER_M_S

SCORES = {
    "energy": "Energy",
    "punctuality": "Punctuality",
    "stop": "Stop accuracy",
    "overspeed": "Speed limits",
    "comfort": "Comfort",
}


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


def progress_chart(scores: dict[str, list[float]]) -> Figure:
    traces = [
        charts.line(
            plain(name),
            list(range(1, len(totals) + 1)),
            [round(t, 1) for t in totals],
            colour,
            mode="lines+markers",
        )
        for (name, totals), colour in zip(scores.items(), cycle(SERIES_COLOURS))
    ]
    step = max(map(len, scores.values()), default=0) // 12 + 1
    return charts.figure(
        traces, axis("Attempt", dtick=step), axis("Score", range=[0, 104]), showlegend=True
    )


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
