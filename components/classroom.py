"""What an instructor reads of a class: the link, the leaderboard, attempts and progress."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from dash import dcc, html

from components.charts import base as charts
from components.charts.base import Figure, axis, plain
from components.controls.grids import grid, number_column, text_column, time_column
from components.layout import Component, plain_table
from components.result_parts import describe, timing
from components.results import best_score
from components.rides import ride_chart
from components.theme import MUTED, SERIES_COLOURS, tint
from engine.operation.classroom import SCORES, by_trainee, outcome, progress, trainee_key
from engine.operation.entries import ABANDONED, FLAGGED, Entry, HandedIn, handed_in
from engine.operation.exercise import Exercise
from engine.operation.training import Lesson
from engine.wording import seconds

Class = Mapping[str, Sequence[Entry]]

MOST_OVERLAID = 8
_ROWS: dict[str, Any] = {"getRowId": "params.data.id"}


def _run_through(exercise: Exercise) -> str:
    if not (dwells := exercise.dwells_s):
        return ""
    span = " to ".join(dict.fromkeys(f"{dwell:.0f}" for dwell in (min(dwells), max(dwells))))
    return f"One run through, with dwells of {span} s."


def _ahead(exercise: Exercise) -> str:
    if not (convoy := exercise.ahead):
        return ""
    held = f", and is held for {seconds(convoy.delay_s)} at station {convoy.delayed_at}"
    return f"A train runs {seconds(convoy.headway_s)} ahead{held if convoy.delay_s else ''}."


def about(exercise: Exercise) -> str:
    most, mark = exercise.most_attempts, exercise.pass_mark
    said = [
        f"{describe(exercise.scenario)}, {timing(exercise.scenario)}.",
        exercise.conditions,
        _run_through(exercise),
        _ahead(exercise),
        "" if exercise.advice else "An examination, in real time and without advice.",
        f"At most {most} attempt{'s' * (most > 1)}: every start counts." if most else "",
        "" if mark is None else f"The pass mark is {mark:g}.",
    ]
    return " ".join(filter(None, said))


def qr_code(link: str) -> Component:
    # Imported late: only an instructor needs it.
    from segno import make

    picture = make(link, error="m").svg_data_uri(scale=8, light="#fff")
    return html.Img(src=picture, alt="The link as a QR code", className="qr-code")


def own_attempts(entries: Sequence[Entry], cab: str, with_scores: bool) -> Component:
    def row(place: int, each: Entry) -> list[Component]:
        if not isinstance(each, HandedIn):
            return [f"Attempt {place}", each.result]
        link = dcc.Link(f"Attempt {place}", href=f"{cab}&attempt={each.id}", className="link")
        said = [f"{each.attempt.total:.0f}" * with_scores, each.result]
        return [link, " · ".join(filter(None, said)) or "Handed in"]

    rows = [row(place, each) for place, each in enumerate(entries, start=1)]
    return plain_table([["Your attempts", "Result"], *rows], "numbers") if rows else None


def leaderboard(ranking: Class) -> Component:
    rows: list[list[Any]] = [["Trainee", "Best", "Latest", "Attempts", "Result"]]
    for rank, (name, own) in enumerate(ranking.items(), start=1):
        latest = best_score(handed_in(own)[-1:])
        rows.append([f"{rank}. {name}", best_score(own), latest, len(own), outcome(own)])
    if not any(row[-1] for row in rows[1:]):
        rows = [row[:-1] for row in rows]
    return html.Div(plain_table(rows, "numbers"), className="leaders", tabIndex=0)


def _scored(each: HandedIn) -> dict[str, Any]:
    comment = each.review.comment and f"“{each.review.comment}”"
    return {
        "remarks": f"{each.remarks} {comment}".strip(),
        "score": round(each.attempt.total, 1),
        "advice": "On" if each.attempt.advice else "Off",
        **{key: round(each.attempt.points(key), 1) for key in SCORES},
    }


def attempt_rows(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """Newest first. An attempt's number counts those of its trainee."""
    rows: list[dict[str, Any]] = [
        {
            "id": each.id,
            "href": f"/cab?exercise={each.exercise}&attempt={each.id}",
            "trainee": name,
            "exercise": each.title,
            "number": number,
            "created": each.created,
            "result": each.result,
            **(_scored(each) if isinstance(each, HandedIn) else {"remarks": each.remarks}),
        }
        for name, own in by_trainee(entries).items()
        for number, each in enumerate(own, start=1)
    ]
    return sorted(rows, key=lambda row: -row["created"])


def attempts_grid(grid_id: str, first: str, selectable: bool = False) -> Component:
    """The `first` column links to the debrief."""
    columns = [
        text_column(first, first.capitalize(), cellRenderer="RunLink"),
        number_column("number", "Attempt", ".0f", minWidth=90),
        number_column("score", "Score", ".1f", minWidth=76),
        text_column("result", "Result", 110, 1),
        time_column("created", "When"),
        text_column("remarks", "Remarks and comment", 280, 4, tooltipField="remarks"),
        text_column("advice", "Advice", 80, 1),
        *(
            number_column(key, label, ".0f", minWidth=max(84, 10 * len(label.split()[-1])))
            for key, label in SCORES.items()
        ),
    ]
    options = {"rowSelection": {"mode": "multiRow"}} if selectable else {}
    return grid(grid_id, columns, [], options, style={"height": 290}, **_ROWS)


def class_grid(grid_id: str, trainees: Class) -> Component:
    columns = [
        text_column("Trainee", "Trainee"),
        *(number_column(name, name, ".0f", minWidth=100) for name in ("Exercises", "Attempts")),
        *(number_column(f"{n} score", f"{n} score") for n in ("First", "Latest", "Best")),
        text_column("Weakest part", "Weakest part"),
        *(
            number_column(n, n, ".0f", minWidth=104)
            for n in ("Exercises passed", ABANDONED, FLAGGED)
        ),
    ]
    rows = [progress(name, own) | {"id": trainee_key(name)} for name, own in trainees.items()]
    rows.sort(key=lambda row: row["id"])
    options = {"rowSelection": {"mode": "singleRow", "enableClickSelection": "enableSelection"}}
    return grid(grid_id, columns, rows, options, 8, selectedRows=rows[:1], **_ROWS)


def _scores(entries: Sequence[Entry], exercise: str = "") -> tuple[list[int], list[float]]:
    """The numbers and the scores of those that were handed in, for one exercise or for all."""
    totals = {
        number: round(each.attempt.total, 1)
        for number, each in enumerate(entries, start=1)
        if isinstance(each, HandedIn) and exercise in ("", each.exercise)
    }
    return list(totals), list(totals.values())


def _scores_chart(traces: list[charts.Trace], attempts: int, **layout: Any) -> Figure:
    across = axis("Attempt", dtick=attempts // 12 + 1, range=[0.7, attempts + 0.3])
    return charts.figure(traces, across, axis("Score", range=[-4, 104], zeroline=False), **layout)


def class_progress(trainees: Class) -> Figure:
    """A legend of a whole class would cover the chart, so then the names show on hovering."""
    traces = [
        charts.line(plain(name), *_scores(own), colour, mode="lines+markers")
        for (name, own), colour in zip(trainees.items(), cycle(SERIES_COLOURS))
    ]
    most = max(map(len, trainees.values()), default=1)
    return _scores_chart(traces, most, showlegend=len(traces) <= MOST_OVERLAID)


def trainee_progress(entries: Sequence[Entry]) -> Figure:
    """One trainee's scores in their order, coloured by exercise."""
    numbers, totals = _scores(entries)
    traces = [charts.line("", numbers, totals, MUTED, 1, showlegend=False, hoverinfo="skip")]
    titles = {each.exercise: each.title for each in handed_in(entries)}
    for (exercise, title), colour in zip(titles.items(), cycle(SERIES_COLOURS)):
        traces.append(charts.dots(plain(title), *_scores(entries, exercise), colour, 11))
    return _scores_chart(traces, len(entries), showlegend=True)


def overlay(lesson: Lesson, segment: int, attempts: Mapping[str, HandedIn]) -> Figure:
    """Attempts, by their labels, over the limit and the advised drive of one segment."""
    origin = lesson.course.positions[0]
    figure = ride_chart([lesson.model_ride], {}, "Advised", origin)
    figure["data"][-1]["line"] = {"color": tint(MUTED, 0.45), "width": 7}
    for (label, each), colour in zip(attempts.items(), SERIES_COLOURS, strict=False):
        ridden = lesson.replay(each.attempt.drives[segment])
        trace = ride_chart([ridden], {}, plain(label), origin)["data"][-1]
        figure["data"].append(trace | {"line": {"color": colour, "width": 2}})
    return figure
