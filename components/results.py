"""A trainee's results: the verdict on an attempt, and the sheet to print."""

from collections.abc import Sequence
from urllib.parse import quote

from dash import dcc, html

from components.debrief import facts
from components.layout import Component, card, columns, hint, notices, plain_table, scrolling
from components.replay import replay
from engine.operation.classroom import SCORES, best, in_alphabet, outcome, utc
from engine.operation.entries import ABANDONED, PASSED, Entry, HandedIn, handed_in
from engine.operation.exercise import Attempt
from engine.operation.riding import Ride
from engine.operation.training import Lesson
from engine.physics.stepping import STEP_S
from engine.wording import clock

_KEPT_BACK = (
    "Your points, the plan and the coaching appear once the instructor closes the examination."
)


def verdict(entry: Entry) -> list[Component]:
    result = f"{entry.result}." if entry.result else ""
    if isinstance(entry, HandedIn) and not entry.counts:
        result += " It counts once the instructor accepts it."
    elif isinstance(entry, HandedIn) and entry.pass_mark is not None:
        result += f" The pass mark is {entry.pass_mark:g}."
    said = f"{result} {entry.remarks}".strip()
    kind = "notice good" if entry.result == PASSED else "notice"
    comment = entry.review.comment if isinstance(entry, HandedIn) else ""
    return [
        html.P(said, id="cab-verdict", className=kind) if said else None,
        card("The instructor's comment", html.P(comment, className="comment")) if comment else None,
    ]


def _driven(index: int, lesson: Lesson, ridden: Ride, *beside: Component) -> Component:
    tripped = notices(filter(None, [lesson.emergency(ridden)]))
    words = html.Div([*tripped, *beside], className="stack")
    chart = replay(f"debrief-{index}", lesson, ridden, with_plan=False)
    return card(lesson.course.name, columns(words, chart, kind="debrief"))


def receipt(attempt: Attempt, lessons: Sequence[Lesson], rides: Sequence[Ride]) -> list[Component]:
    """In place of the debrief while an examination is open: only what the cab itself showed."""
    parts = [html.H2("Debrief", className="section"), hint(_KEPT_BACK, id="cab-receipt")]
    for index, score in enumerate(attempt.scores):
        late_s = STEP_S * attempt.drives[index].late_steps
        table = plain_table(facts(score, late_s, with_plan=False))
        parts.append(_driven(index, lessons[index], rides[index], table))
    return parts


def cut_short(lessons: Sequence[Lesson], rides: Sequence[Ride]) -> list[Component]:
    """An abandoned drive has no arrival and no stop, so it is shown without a score."""
    return [
        _driven(index, lessons[index], ridden, hint(f"Driven for {clock(ridden.time_s)}."))
        for index, ridden in enumerate(rides)
    ]


def best_score(own: Sequence[Entry]) -> str:
    attempts = handed_in(own)
    return f"{best(attempts).attempt.total:.1f}" if attempts else "–"


def _table(rows: list[list[Component]], label: str) -> Component:
    return scrolling(plain_table(rows, "results"), label=label)


def class_sheet(entries: Sequence[Entry], address: str) -> Component:
    """One exercise, with a row for each trainee. A name opens that trainee's own sheet."""
    rows: list[list[Component]] = [
        ["Trainee", "Result", "Best score", "Attempts", ABANDONED, "On the best attempt"]
    ]
    for name, own in in_alphabet(entries).items():
        link = dcc.Link(name, href=f"{address}&trainee={quote(name, safe='')}", className="link")
        attempts, abandoned = handed_in(own), sum(each.result == ABANDONED for each in own)
        said = _said(best(attempts)) if attempts else ""
        rows.append([link, outcome(own) or "–", best_score(own), len(own), abandoned, said])
    return _table(rows, "Results")


def _said(entry: Entry) -> Component:
    comment = entry.review.comment if isinstance(entry, HandedIn) else ""
    return [html.Div(entry.remarks), html.Div(comment and f"“{comment}”", className="comment")]


def trainee_sheet(own: Sequence[Entry]) -> Component:
    """One trainee in one exercise, with a row for each attempt."""
    rows: list[list[Component]] = [["Attempt", "When (UTC)", "Result", "Score", "In detail"]]
    for place, each in enumerate(own, start=1):
        detail = _said(each)
        if isinstance(each, HandedIn):
            points = (f"{label} {each.attempt.points(key):.0f}" for key, label in SCORES.items())
            detail = [html.Div(" · ".join(points)), *detail]
        when = html.Time(f"{utc(each.created):%Y-%m-%d %H:%M}")
        rows.append([place, when, each.result or "–", best_score([each]), detail])
    return _table(rows, "Attempts")
