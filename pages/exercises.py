"""The Exercises page: an instructor sets an exercise, shares its link, and follows the attempts."""

from typing import Any
from urllib.parse import urlsplit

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
    dialog,
    download_button,
    empty_state,
    folded,
    heading,
    hint,
    link_button,
    notices,
    small_button,
    with_sidebar,
)
from components.result_parts import describe
from engine.operation.classroom import (
    SCORES,
    best,
    by_trainee,
    class_workbook,
    ranked,
    trainee_key,
    utc,
)
from engine.operation.exercise import Exercise
from engine.planning.optimization import Optimization
from engine.studies.what_if import Restriction, Study, starting_case
from pages.shared import scenario_form
from pages.shared.attempts import plan_of
from pages.shared.callbacks import in_browser, on_change, on_click, outputs
from pages.shared.notes import delete, go_to, notify, send_csv, send_file
from pages.shared.scenario_form import Values, submitted
from pages.shared.watcher import refusing
from runtime import settings
from runtime.errors import StorageError
from runtime.storage import exercises
from runtime.storage.railways import SavedRailway
from runtime.web.access import home, is_loopback

dash.register_page(__name__, path="/exercises", name="Exercises", group="Train", order=1)

TITLES = {
    "name": "Name",
    "from_m": "From",
    "to_m": "To",
    "limit_kmh": "Limit",
    "passengers": "Passengers",
    "delay": "Departs late",
}
WHOLE_CLASS = "class"
_REFRESH_MS = 4000
_LEADERS_OVERLAID = 3
_UNPROTECTED = (
    "This server has no password, so whoever has the link can also open every other page: an "
    "examination is not protected. Set COASTLINE_PASSWORD to limit the link to its cab."
)
_ONLY_HERE = (
    "This link works on this computer only. For a class, start Coastline with --host 0.0.0.0 and "
    "open it by the computer's name, or set COASTLINE_URL."
)
_KEY = State("task-key", "data")


def _form(railway: SavedRailway, values: Values) -> list[Component]:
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


def _sharing(key: str) -> list[Component]:
    try:
        link = exercises.link(key) or exercises.change_link(key)
    except StorageError as error:
        return notices([f"This exercise cannot be given a link. {error}"])
    address = f"{home()}cab?exercise={key}&key={link.key}"
    shown = dmc.TextInput(
        id="task-link",
        value=address,
        readOnly=True,
        className="address",
        **{"aria-label": "Link for trainees"},
    )
    share = [
        shown,
        dmc.CopyButton("Copy the link", value=address, copiedChildren="Copied"),
        dmc.Button("Show QR code", id="task-qr", variant="default"),
    ]
    manage = [
        link_button("Drive it", f"/cab?exercise={key}", size="xs"),
        link_button("Driver's card", f"/cab/card?exercise={key}", size="xs"),
        html.Div(className="spacer"),
        small_button("Reopen" if link.closed else "Close the exercise", "task-close"),
        small_button("Renew the key", "task-renew"),
        small_button("Delete", "task-delete"),
    ]
    warnings = {
        "Closed: it takes no attempts. Trainees can still read their debriefs.": link.closed,
        _UNPROTECTED: not settings.password(),
        _ONLY_HERE: is_loopback(urlsplit(address).hostname or ""),
    }
    renewing = "The link and QR code that you have handed out stop working. The attempts stay."
    return [
        html.Div(share, className="row under"),
        *notices(text for text, holds in warnings.items() if holds),
        html.Div(manage, className="row under"),
        dcc.Store(id="task-closed", data=link.closed),
        dialog("task-renew", "Renew the key?", html.P(renewing), "Make a new link"),
        dmc.Modal(
            [classroom.qr_code(address), html.P(address, className="qr-link")],
            id="task-qr-dialog",
            title=exercises.get(key).name,
            fullScreen=True,
            closeButtonProps={"aria-label": "Close"},
        ),
    ]


def _chosen(key: str) -> list[Component]:
    exercise = exercises.get(key)
    names = exercise.scenario.line.segment_names(exercise.scenario.reverse)
    segments = {str(i): names[n - 1] for i, n in enumerate(exercise.scenario.segment_numbers)}
    segment = fields.select("task-segment", "Segment", segments, "0", className="unlabelled", w=280)
    waiting = empty_state("Nobody has driven it yet", "Attempts appear as they are handed in.")
    buttons = [
        small_button("Delete ticked", "task-discard", disabled=True),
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
            hint("A name opens that attempt's debrief. Tick attempts to lay them over the plan."),
            extra=html.Div(buttons, className="row"),
        ),
        card("Over the plan", graph("task-overlay", 340), hint("", id="task-drawn"), extra=segment),
    ]
    return [
        dcc.Store(id="task-key", data=key),
        dcc.Store(id="task-count"),
        dcc.Interval(id="task-clock", interval=_REFRESH_MS),
        card(exercise.name, hint(classroom.about(exercise)), *_sharing(key)),
        html.Div(waiting, id="task-waiting", hidden=True),
        html.Div(results, id="task-results", className="stack", hidden=True),
    ]


def _whole_class() -> list[Component]:
    if not (trainees := by_trainee(exercises.every_attempt())):
        return [empty_state("No trainees yet", "They appear with their first attempt.")]
    return [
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
        _form(railway, scenario_form.opening(railway, address)),
        [
            html.Div(id="task-refusal", role="alert"),
            dmc.Button("Set the exercise", id="task-create", size="md", fullWidth=True),
        ],
        heading("Exercises", "Set a drive, share its link, and see how each trainee does."),
        html.Div(tabs, className="row") if names else None,
        *([empty] if not names else _whole_class() if key == WHOLE_CLASS else _chosen(key)),
    )


@on_click(
    Output("task-refusal", "children"),
    "task-create",
    State("task-advice", "checked"),
    State({"task": dash.ALL}, "value"),
    *scenario_form.STATE,
)
@refusing(TITLES | {"levers": "Conditions"})
def create(advice: bool) -> None:
    typed = {name: value for name, value in submitted("task").items() if value not in ("", None)}
    limit = {name: typed[name] for name in Restriction.model_fields if name in typed}
    study = Study(
        scenario=starting_case(scenario_form.chosen(drivable=True)),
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


@callback(
    Output("task-count", "data"),
    Output("task-leaders", "children"),
    Output("task-progress", "figure"),
    Output("task-attempts", "rowData"),
    *outputs("task-waiting", "task-results", prop="hidden"),
    Input("task-clock", "n_intervals"),
    _KEY,
    State("task-count", "data"),
)
def follow(_: int | None, key: str, shown: int | None) -> Any:
    if exercises.count(key) == shown:
        return dash.no_update
    attempts = exercises.attempts(key)
    leaders = classroom.leaderboard(ranked(attempts))
    chart = classroom.class_progress(by_trainee(attempts))
    rows = classroom.attempt_rows(attempts)
    return len(attempts), leaders, chart, rows, bool(attempts), not attempts


@on_change(
    Output("task-overlay", "figure"),
    Output("task-drawn", "children"),
    Output("task-discard", "disabled"),
    Input("task-count", "data"),
    Input("task-attempts", "selectedRows"),
    Input("task-segment", "value"),
    _KEY,
)
def lay_over(count: int, ticked: list[Any] | None, segment: str, key: str) -> Any:
    if not count:
        return dash.no_update
    ranking = ranked(exercises.attempts(key))
    leaders = [best(own).id for own in ranking.values()][:_LEADERS_OVERLAID]
    ids = [row["id"] for row in ticked or ()][: classroom.MOST_OVERLAID] or leaders
    labelled = {
        f"{name}, attempt {number}": each
        for name, own in ranking.items()
        for number, each in enumerate(own, start=1)
        if each.id in ids
    }
    lesson = plan_of(exercises.get(key).scenario)[int(segment)]
    said = "" if ticked else "The leaders' best attempts."
    if len(ticked or ()) > len(ids):
        said = f"The first {len(ids)} of the {len(ticked or ())} ticked attempts."
    return classroom.overlay(lesson, int(segment), labelled), said, not ticked


@callback(
    Output("class-name", "children"),
    Output("class-progress", "figure"),
    Output("class-attempts", "rowData"),
    Input("class-trainees", "selectedRows"),
)
def show_trainee(chosen: list[Any] | None) -> tuple[str, Figure, list[Any]]:
    if not chosen:
        raise dash.exceptions.PreventUpdate
    own = sorted(
        (a for a in exercises.every_attempt() if trainee_key(a.attempt.trainee) == chosen[0]["id"]),
        key=lambda each: each.created,
    )
    return chosen[0]["Trainee"], classroom.trainee_progress(own), classroom.attempt_rows(own)


@on_click("class-download")
def download_class() -> None:
    send_file(class_workbook(exercises.every_attempt()), "coastline-class.xlsx")


@on_click("task-download", _KEY)
def download(key: str) -> None:
    attempts = exercises.attempts(key)
    names = {each.id: name for name, own in by_trainee(attempts).items() for each in own}
    rows = [
        {
            "trainee": names[each.id],
            "created": utc(each.created).isoformat(),
            "score": round(each.attempt.total, 1),
            **{name: round(each.attempt.points(name), 1) for name in SCORES},
            "energy_kwh": round(sum(s.energy_kwh for s in each.attempt.scores), 3),
            "late_s": round(sum(s.delay_s for s in each.attempt.scores), 1),
            "advice": each.attempt.advice,
        }
        for each in attempts
    ]
    send_csv(rows, "coastline-attempts")


@on_click("task-close", _KEY, State("task-closed", "data"))
def close_or_reopen(key: str, closed: bool) -> None:
    exercises.change_link(key, closed=not closed)
    go_to()


@on_click("task-renew-confirm", _KEY)
def renew(key: str) -> None:
    exercises.change_link(key, key=exercises.Link().key)
    notify("The exercise has a new link. The old one opens nothing.")
    go_to()


@on_click("task-discard", State("task-attempts", "selectedRows"))
def discard(ticked: list[Any]) -> None:
    delete(f"{len(ticked)} attempt{'s' * (len(ticked) > 1)}", *(row["id"] for row in ticked))
    go_to()


@on_click("task-delete", _KEY)
def remove(key: str) -> None:
    delete(f"“{exercises.get(key).name}” and its attempts", key)
    go_to("/exercises")


for opener in ("task-qr", "task-renew"):
    in_browser("() => true", Output(f"{opener}-dialog", "opened"), Input(opener, "n_clicks"))
