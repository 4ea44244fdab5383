"""The Exercises page: an instructor sets an exercise, shares its link, and follows the attempts."""

from datetime import UTC, datetime
from typing import Any

import dash
import dash_mantine_components as dmc
import pandas as pd
from dash import Input, Output, State, callback, dcc, html

from components.charts.base import graph
from components.controls import fields
from components.controls.grids import grid, number_column, text_column, time_column
from components.debrief import SCORES, progress_chart
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    empty_state,
    folded,
    heading,
    hint,
    link_button,
    plain_table,
    with_sidebar,
)
from components.result_parts import describe, timing
from engine.formats.csv_text import to_csv
from engine.operation.training import Exercise
from engine.optimization import Optimization
from engine.studies.what_if import Restriction, Study, starting_case
from pages.shared import scenario_form
from pages.shared.notes import delete, go_to, send_file
from pages.shared.scenario_form import Values, submitted
from pages.shared.watcher import refusing
from runtime.storage import exercises
from runtime.storage.railways import Railway
from runtime.web.access import home

dash.register_page(__name__, path="/exercises", name="Exercises", group="Train", order=1)

TITLES = {
    "name": "Name",
    "from_m": "From",
    "to_m": "To",
    "limit_kmh": "Limit",
    "passengers": "Passengers",
    "delay": "Departs late",
}
COLUMNS = [
    text_column("trainee", "Trainee"),
    time_column("created", "Handed in"),
    number_column("score", "Score", ".1f"),
    *(number_column(key, label, ".0f", minWidth=100) for key, label in SCORES.items()),
]
_REFRESH_MS = 4000


def _form(railway: Railway, values: Values) -> list[Component]:
    restriction = [
        fields.number({"task": name}, TITLES[name], None, unit, help_text)
        for name, unit, help_text in (
            ("from_m", "m", "From the line's first stop."),
            ("to_m", "m", ""),
            ("limit_kmh", "km/h", "Leave all three empty for none."),
        )
    ]
    return [
        dmc.TextInput(id={"task": "name"}, label="Name", value=""),
        *scenario_form.route_fields(railway, values),
        *scenario_form.schedule_fields(railway, values),
        fields.number(
            {"task": "passengers"},
            "Passengers",
            None,
            "",
            "",
            (0, 5000),
            placeholder="The train's usual load",
        ),
        fields.number(
            {"task": "delay"}, "Departs late", 0, "s", "To be made up by the last stop.", (0, 600)
        ),
        fields.switch("task-advice", "Allow advice", True, "Off makes it an examination."),
        folded({"Speed restriction": restriction}),
    ]


def _chosen(key: str, names: dict[str, str]) -> list[Component]:
    exercise = exercises.get(key)
    address = f"{home()}cab?exercise={key}"
    sharing = [
        dmc.TextInput(
            id="task-link",
            value=address,
            readOnly=True,
            className="address",
            **{"aria-label": "Link for trainees"},
        ),
        dmc.CopyButton("Copy the link", value=address, copiedChildren="Copied"),
        link_button("Drive it", f"/cab?exercise={key}"),
        link_button("Driver's card", f"/cab/card?exercise={key}"),
        dmc.Button("Delete", id="task-delete", variant="default"),
    ]
    tabs = [
        link_button(name, f"/exercises?open={other}", "filled" if other == key else "default", "xs")
        for other, name in names.items()
    ]
    about = (
        f"{describe(exercise.scenario)}, {timing(exercise.scenario)}. {exercise.conditions} "
        f"{'' if exercise.advice else 'An examination, without advice.'}"
    )
    attempts = grid("task-attempts", COLUMNS, [], style={"height": 330})
    waiting = empty_state("Nobody has driven it yet", "Attempts appear as they are handed in.")
    results = [
        columns(
            card("Leaderboard", html.Div(id="task-leaders")),
            card("Progress", graph("task-progress", 260)),
        ),
        card("Attempts", attempts, extra=download_button("Attempts CSV", "task-download")),
    ]
    return [
        dcc.Store(id="task-key", data=key),
        dcc.Interval(id="task-clock", interval=_REFRESH_MS),
        html.Div(tabs, className="row"),
        card(exercise.name, hint(about), html.Div(sharing, className="row under")),
        html.Div(waiting, id="task-waiting", hidden=True),
        html.Div(results, id="task-results", className="stack", hidden=True),
    ]


def layout(railway: Railway, **address: Any) -> Component:
    names = exercises.names()
    key = address.get("open") if address.get("open") in names else next(reversed(names), None)
    empty = empty_state(
        "No exercises yet",
        "Choose segments and conditions on the left. Trainees then drive it from its link.",
    )
    return with_sidebar(
        _form(railway, scenario_form.opening(railway, address)),
        [
            html.Div(id="task-refusal", role="alert"),
            dmc.Button("Set the exercise", id="task-create", size="md", fullWidth=True),
        ],
        heading("Exercises", "Set a drive, share its link, and see how each trainee does."),
        *(_chosen(key, names) if key else [empty]),
    )


@callback(
    Output("task-refusal", "children"),
    Input("task-create", "n_clicks"),
    State("task-advice", "checked"),
    State({"task": dash.ALL}, "value"),
    *scenario_form.STATE,
    prevent_initial_call=True,
)
@refusing(TITLES | {"levers": "Conditions"})
def create(_: int, advice: bool, *__: Any) -> None:
    typed = {name: value for name, value in submitted("task").items() if value not in ("", None)}
    limit = {name: typed[name] for name in Restriction.model_fields if name in typed}
    study = Study(
        scenario=starting_case(scenario_form.chosen()),
        levers={name: typed[name] for name in ("passengers", "delay") if name in typed},
        restriction=Restriction(**limit) if limit else None,
    )
    conditions = f"{study.in_words()}." if study.is_moved else ""
    exercise = Exercise(
        name=typed.get("name") or describe(study.scenario),
        scenario=Optimization(study.case()).scenario,
        advice=advice,
        conditions=conditions,
    )
    go_to(f"/exercises?open={exercises.save(exercise)}")


def _rows(key: str) -> list[dict[str, Any]]:
    return [
        {"trainee": attempt.trainee, "created": created, "score": round(attempt.total, 1)}
        | {name: round(attempt.points(name), 1) for name in SCORES}
        | {
            "energy_kwh": round(sum(s.energy_kwh for s in attempt.scores), 3),
            "late_s": round(sum(s.delay_s for s in attempt.scores), 1),
            "advice": attempt.advice,
        }
        for created, attempt in exercises.attempts(key)
    ]


@callback(
    Output("task-leaders", "children"),
    Output("task-progress", "figure"),
    Output("task-attempts", "rowData"),
    Output("task-waiting", "hidden"),
    Output("task-results", "hidden"),
    Input("task-clock", "n_intervals"),
    State("task-key", "data"),
    State("task-attempts", "rowData"),
)
def follow(ticks: int | None, key: str, shown: list[Any]) -> Any:
    rows = _rows(key)
    if ticks and len(rows) == len(shown):
        return dash.no_update
    scores: dict[str, list[float]] = {}
    for row in rows:
        scores.setdefault(row["trainee"], []).append(row["score"])
    ranked = sorted(scores.items(), key=lambda entry: -max(entry[1]))
    leaders = [
        [f"{rank}. {name}", f"{max(totals):.1f}", f"{totals[-1]:.1f}", len(totals)]
        for rank, (name, totals) in enumerate(ranked, start=1)
    ]
    board = plain_table([["Trainee", "Best", "Latest", "Attempts"], *leaders], "numbers")
    return board, progress_chart(scores), rows[::-1], bool(rows), not rows


@callback(Input("task-download", "n_clicks"), State("task-key", "data"), prevent_initial_call=True)
def download(_: int, key: str) -> None:
    rows = [
        row | {"created": datetime.fromtimestamp(row["created"], UTC).isoformat(timespec="seconds")}
        for row in _rows(key)
    ]
    send_file(to_csv(pd.DataFrame(rows)), "coastline-attempts.csv")


@callback(Input("task-delete", "n_clicks"), State("task-key", "data"), prevent_initial_call=True)
def remove(_: int, key: str) -> None:
    delete(f"“{exercises.get(key).name}” and its attempts", key)
    go_to("/exercises")
