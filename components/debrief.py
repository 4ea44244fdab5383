"""The debrief of a drive."""

from collections.abc import Sequence
from statistics import fmean

from dash import html

from components.layout import Component, card, columns, plain_table, tile
from components.replay import replay
from engine.driving.ato import ON_TIME_S
from engine.operation.classroom import SCORES
from engine.operation.coaching import Tip, coaching, lost_points
from engine.operation.drives import WEIGHTS, Score, lateness_of
from engine.operation.exercise import Attempt
from engine.operation.riding import Ride
from engine.operation.training import Lesson, in_words
from engine.physics.stepping import STEP_S
from engine.wording import clock, listed, number, seconds

_PRAISE = "Well driven. No part of the score is clearly below the advised drive's."


def facts(score: Score, left_late_s: float = 0, with_plan: bool = True) -> list[list[str]]:
    delay, miss = round(score.delay_s, 1), round(score.stop_error_m, 1)
    arrival = (
        f"{abs(delay)} s {'late' if delay > 0 else 'early'}"
        if abs(delay) > ON_TIME_S
        else "On time"
    )
    stop = f"{abs(miss):,} m {'past' if miss > 0 else 'short of'}" if miss else "At"
    speed = f"{score.overspeed_s:.1f} s over the limit" if score.overspeed_s else "Within the limit"
    energy = f"{number(score.energy_kwh, 2)} kWh in motion"
    optimum = f"; the optimum at your time is {number(score.optimum_kwh, 2)} kWh"
    scheduled = f"{clock(left_late_s + score.time_s - score.delay_s)} was scheduled"
    left = f", and you left {seconds(left_late_s)} late" if left_late_s > ON_TIME_S else ""
    return [
        ["Measure", "Result"],
        ["Energy", energy + optimum * with_plan],
        ["Arrival", f"{arrival}; {scheduled}{left}"],
        ["Stop", f"{stop} the mark"],
        ["Speed", "Emergency brake" if score.emergency_brakes else speed],
    ]


def _tip(tip: Tip) -> Component:
    parts = listed(SCORES[part].lower() for part in tip.parts).capitalize() if tip.parts else ""
    lost = f"{parts}: {number(tip.lost, 1)} points lost. " if parts else ""
    remedy = html.P([html.Strong("Next time: "), tip.remedy])
    return html.Li([html.P([html.Strong(lost), tip.seen]), remedy])


def _coached(lesson: Lesson, ridden: Ride, score: Score) -> Component:
    if tips := coaching(lesson, ridden, score):
        return html.Ol(list(map(_tip, tips)), className="coaching")
    return html.P(_PRAISE, className="notice good")


def _segment(index: int, lesson: Lesson, ridden: Ride, score: Score) -> Component:
    said = html.Ul(list(map(html.Li, in_words(lesson.findings(ridden)))), className="findings")
    energy = html.Details([html.Summary("Where the energy went"), said])
    table = plain_table(facts(score, STEP_S * lateness_of(ridden)[0]))
    beside = html.Div([_coached(lesson, ridden, score), table, energy], className="stack")
    return card(
        f"{score.name}: {score.total:.0f} points",
        columns(beside, replay(f"debrief-{index}", lesson, ridden, with_plan=True), kind="debrief"),
    )


def _costliest(attempt: Attempt) -> str:
    """Over several segments, the part that lost most, and where to look first."""
    losses = [lost_points(score) for score in attempt.scores]
    means = {part: fmean(lost[part] for lost in losses) for part in WEIGHTS}
    part = max(means, key=means.__getitem__)
    if len(losses) == 1 or means[part] < 1:
        return ""
    worst = min(attempt.scores, key=lambda score: score.points[part])
    return f"{SCORES[part]} cost the most, {means[part]:.1f} points, and above all on {worst.name}."


def debrief(attempt: Attempt, lessons: Sequence[Lesson], rides: Sequence[Ride]) -> list[Component]:
    tiles = [tile("Score", f"{attempt.total:.0f}", "Out of 100")]
    tiles += [
        tile(label, f"{attempt.points(key):.0f}", f"Counts {WEIGHTS[key]}%")
        for key, label in SCORES.items()
    ]
    driven = list(enumerate(zip(lessons, rides, attempt.scores, strict=False)))
    # Between stations only the latest segment is drawn; after the last, all are.
    shown = driven if len(rides) == len(lessons) else driven[-1:]
    return [
        html.H2("Debrief", className="section"),
        html.P(_costliest(attempt), className="lead"),
        html.Div(tiles, id="cab-scores", className="tiles narrow"),
        *(_segment(index, *drive) for index, drive in shown),
    ]
