"""The Exercises page: an instructor sets an exercise, shares its link, and follows the attempts."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from components import classroom
from components.charts.base import Figure, graph
from components.controls import fields
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    draft,
    empty_state,
    heading,
    hint,
    link_button,
    small_button,
    with_sidebar,
)
from engine.operation.classroom import (
    SCORES,
    best,
    by_trainee,
    class_workbook,
    ranked,
    trainee_key,
    utc,
)
from engine.operation.entries import FLAGGED, Entry, HandedIn, handed_in
from pages.exercises.setting import form
from pages.exercises.sharing import KEY, sharing
from pages.exercises.worth import worth
from pages.shared import scenario_form
from pages.shared.attempts import plan_of
from pages.shared.callbacks import on_change, on_click, outputs
from pages.shared.notes import delete, go_to, send_csv, send_file
from runtime.storage import attempts, exercises
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/exercises", name="Exercises", group="Train", order=1)

WHOLE_CLASS = "class"
_REFRESH_MS = 4000
_LEADERS_OVERLAID = 3


def _chosen(key: str) -> list[Component]:
    exercise = exercises.get(key)
    names = exercise.scenario.line.segment_names(exercise.scenario.reverse)
    segments = {str(i): names[n - 1] for i, n in enumerate(exercise.scenario.segment_numbers)}
    segment = fields.select("task-segment", "Segment", segments, "0", className="unlabelled", w=280)
    waiting = empty_state("Nobody has driven it yet", "Attempts appear as they are started.")
    buttons = [
        small_button("Accept ticked", "task-accept", disabled=True),
        small_button("Delete ticked", "task-discard", disabled=True),
        link_button("Result sheet", f"/exercises/results?exercise={key}", size="xs"),
        download_button("Attempts CSV", "task-download"),
    ]
    results = [
        columns(
            card("Leaderboard", html.Div(id="task-leaders")),
            card("Progress", graph("task-progress", 260)),
        ),
        card(
            "Attempts",
            classroom.attempts_grid("task-attempts", "trainee", selectable=True),
            hint(
                "A name opens that attempt's debrief, where you can comment. Tick attempts to lay "
                "them over the plan. A flagged attempt counts once you accept it."
            ),
            extra=html.Div(buttons, className="row"),
        ),
        card("Over the plan", graph("task-overlay", 340), hint("", id="task-drawn"), extra=segment),
    ]
    return [
        dcc.Store(id="task-key", data=key),
        dcc.Store(id="task-count"),
        dcc.Interval(id="task-clock", interval=_REFRESH_MS),
        card(exercise.name, hint(classroom.about(exercise)), *sharing(key)),
        html.Div(waiting, id="task-waiting", hidden=True),
        html.Div(results, id="task-results", className="stack", hidden=True),
    ]


def _whole_class() -> list[Component]:
    if not (trainees := by_trainee(attempts.every_entry())):
        return [empty_state("No trainees yet", "They appear with their first attempt.")]
    return [
        worth(),
        card(
            "Trainees",
            classroom.class_grid("class-trainees", trainees),
            hint("Choose a trainee to see their progress across all exercises."),
            extra=download_button("Class workbook", "class-download"),
        ),
        card(
            html.Span("Progress", id="class-name"),
            graph("class-progress", 260),
            classroom.attempts_grid("class-attempts", "exercise"),
            extra=html.Div(id="class-sheet"),
        ),
    ]


def layout(railway: SavedRailway, **address: Any) -> Component:
    names = exercises.names()
    labels = names | {WHOLE_CLASS: "The whole class"}
    key = address["open"] if address.get("open") in labels else next(reversed(names), "")
    tabs = [
        link_button(name, f"/exercises?open={other}", "filled" if other == key else "default", "xs")
        for other, name in labels.items()
    ]
    empty = empty_state(
        "No exercises yet",
        "Choose segments and conditions in the form. Trainees then drive it from its link.",
    )
    return with_sidebar(
        form(railway, scenario_form.opening(railway, address)),
        [
            html.Div(id="task-refusal", role="alert"),
            dmc.Button("Set the exercise", id="task-create", size="md", fullWidth=True),
        ],
        draft(),
        heading("Exercises", "Set a drive, share its link, and see how each trainee does."),
        html.Div(tabs, className="row") if names else None,
        *([empty] if not names else _whole_class() if key == WHOLE_CLASS else _chosen(key)),
    )


@callback(
    Output("task-count", "data"),
    Output("task-leaders", "children"),
    Output("task-progress", "figure"),
    Output("task-attempts", "rowData"),
    *outputs("task-waiting", "task-results", prop="hidden"),
    Input("task-clock", "n_intervals"),
    KEY,
    State("task-count", "data"),
)
def follow(_: int | None, key: str, shown: list[float] | None) -> Any:
    if (stamp := attempts.stamp(key)) == shown:
        return dash.no_update
    entries = attempts.entries(key)
    leaders = classroom.leaderboard(ranked(entries))
    chart = classroom.class_progress(by_trainee(entries))
    return stamp, leaders, chart, classroom.attempt_rows(entries), bool(entries), not entries


@on_change(
    Output("task-overlay", "figure"),
    Output("task-drawn", "children"),
    *outputs("task-discard", "task-accept", prop="disabled"),
    Input("task-count", "data"),
    Input("task-attempts", "selectedRows"),
    Input("task-segment", "value"),
    KEY,
)
def lay_over(_: Any, ticked: list[Any] | None, segment: str, key: str) -> Any:
    if not (ranking := ranked(attempts.entries(key))):
        return dash.no_update
    leaders = [best(own).id for own in map(handed_in, ranking.values()) if own]
    ids = [row["id"] for row in ticked or ()][: classroom.MOST_OVERLAID]
    ids = ids or leaders[:_LEADERS_OVERLAID]
    labelled = {
        f"{name}, attempt {number}": each
        for name, own in ranking.items()
        for number, each in enumerate(own, start=1)
        if each.id in ids and isinstance(each, HandedIn)
    }
    lesson = plan_of(exercises.get(key))[int(segment)]
    said = "" if ticked else "The leaders' best attempts."
    if len(ticked or ()) > len(ids):
        said = f"The first {len(ids)} of the {len(ticked or ())} ticked attempts."
    flagged = any(row["result"] == FLAGGED for row in ticked or ())
    return classroom.overlay(lesson, int(segment), labelled), said, not ticked, not flagged


@callback(
    Output("class-name", "children"),
    Output("class-progress", "figure"),
    Output("class-attempts", "rowData"),
    Output("class-sheet", "children"),
    Input("class-trainees", "selectedRows"),
)
def show_trainee(chosen: list[Any] | None) -> tuple[str, Figure, list[Any], Component]:
    if not chosen:
        raise dash.exceptions.PreventUpdate
    own = sorted(
        (a for a in attempts.every_entry() if trainee_key(a.trainee) == chosen[0]["id"]),
        key=lambda each: each.created,
    )
    name, chart = chosen[0]["Trainee"], classroom.trainee_progress(own)
    address = f"/exercises/results?{urlencode({'trainee': name})}"
    return name, chart, classroom.attempt_rows(own), link_button("Result sheet", address, size="xs")


@on_click("class-download")
def download_class() -> None:
    send_file(class_workbook(attempts.every_entry()), "coastline-class.xlsx")


def _scores(each: Entry) -> dict[str, Any]:
    if not isinstance(each, HandedIn):
        return dict.fromkeys(("score", *SCORES, "energy_kwh", "late_s", "advice"))
    return {
        "score": round(each.attempt.total, 1),
        **{name: round(each.attempt.points(name), 1) for name in SCORES},
        "energy_kwh": round(sum(s.energy_kwh for s in each.attempt.scores), 3),
        "late_s": round(sum(s.delay_s for s in each.attempt.scores), 1),
        "advice": each.attempt.advice,
    }


@on_click("task-download", KEY)
def download(key: str) -> None:
    entries = attempts.entries(key)
    names = {each.id: name for name, own in by_trainee(entries).items() for each in own}
    rows = [
        {
            "trainee": names[each.id],
            "created": utc(each.created).isoformat(),
            **_scores(each),
            "result": each.result,
            "remarks": each.remarks,
            "comment": each.review.comment if isinstance(each, HandedIn) else "",
        }
        for each in entries
    ]
    send_csv(rows, "coastline-attempts")


@on_click("task-accept", KEY, State("task-attempts", "selectedRows"))
def accept(key: str, ticked: list[Any]) -> None:
    for row in ticked:
        if row["result"] == FLAGGED:
            attempts.review(key, row["id"], accepted=True)
    go_to()


@on_click("task-discard", State("task-attempts", "selectedRows"))
def discard(ticked: list[Any]) -> None:
    delete(f"{len(ticked)} attempt{'s' * (len(ticked) > 1)}", *(row["id"] for row in ticked))
    go_to()
