"""The Cab page: drive in the browser, and get the engine's debrief."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, dcc, html

from components import cab
from components.classroom import about, own_attempts
from components.controls import fields
from components.debrief import debrief
from components.layout import (
    Component,
    alone,
    empty_state,
    heading,
    hint,
    link_button,
    problem,
    with_sidebar,
)
from engine import InputError
from engine.errors import located
from engine.operation.classroom import trainee_key
from engine.operation.drives import Drive
from engine.operation.entries import HandedIn
from engine.operation.exercise import Exercise
from engine.operation.training import judged
from pages.shared import attempts, current, reviewing, scenario_form
from pages.shared.callbacks import in_browser, on_change, or_else
from runtime.storage import exercises
from runtime.storage.attempts import entries_from
from runtime.storage.railways import SavedRailway
from runtime.web import trainees
from runtime.web.access import visitor
from runtime.web.trainees import for_trainees

dash.register_page(__name__, path="/cab", name="Cab", group="Train", order=0)

PACES = {"1": "Real time", "2": "2 times as fast", "4": "4 times as fast", "8": "8 times as fast"}

# An exercise and its key, as the address names them. Empty for practice.
Opened = dict[str, str]


def _as_trainee(opened: Opened) -> bool:
    """An instructor who follows the trainees' link sees what they see."""
    return "key" in opened or trainees.is_trainee()


def _task(opened: Opened) -> Exercise:
    """An instructor's exercise, or else one made of the form."""
    exercise = opened.get("exercise", "")
    trainees.check(exercise)
    if not exercise:
        return Exercise(name="Practice", scenario=scenario_form.chosen(drivable=True))
    if exercises.is_closed(exercise):
        raise InputError("The instructor has closed this exercise.")
    return exercises.get(exercise)


def _debrief_page(opened: Opened, attempt_id: str) -> Component:
    handed = attempts.opened(opened["exercise"], attempt_id)
    lead = f"{handed.title}, not handed in."
    if isinstance(handed, HandedIn):
        lead = f"{handed.title}, driven {'with' if handed.attempt.advice else 'without'} advice."
    back = link_button("Back to the cab", f"/cab?{urlencode(opened)}", size="xs")
    return alone(
        html.Div(back, className="row") if _as_trainee(opened) else None,
        heading(handed.trainee, lead),
        *attempts.debrief_of(handed, _as_trainee(opened)),
        None if _as_trainee(opened) else reviewing.form(handed),
    )


def _stores(opened: Opened) -> list[Component]:
    whose = {"data-exercise": opened.get("exercise", "")}
    line = html.P(id="cab-outbox", hidden=True, role="status", className="notice", **whose)
    news = [dcc.Store(id=f"cab-{name}") for name in ("started", "handed", "flushed")]
    return [dcc.Store(id="cab-exercise", data=opened), *news, line]


def _name_field() -> Component:
    return dmc.TextInput(
        id="cab-trainee", label="Your name", value="", persistence=True, debounce=300
    )


def _cab(opened: Opened, task: Exercise | None, choice: list[Component]) -> Component:
    examination = bool(task and not task.advice)
    helped = fields.switch(
        "cab-helped",
        "Advice",
        not examination,
        "Off for this examination."
        if examination
        else "Shows when to coast and brake, and where the plan would be.",
        disabled=examination,
    )
    controls = [
        html.Div(_name_field(), hidden=not task),
        *choice,
        fields.select("cab-pace", "Pace", PACES, "1", disabled=examination),
        helped,
        html.Div(id="cab-own"),
    ]
    card = link_button("Driver's card", f"/cab/card?{urlencode(opened)}".removesuffix("?"))
    actions = [
        dmc.Button("Start again", id="cab-restart", variant="default"),
        None if examination or _as_trainee(opened) else card,
    ]
    return with_sidebar(
        controls,
        [html.Div(actions, className="fields")],
        dcc.Store(id="cab-data"),
        dcc.Store(id="cab-drives"),
        heading(
            task.name if task else "Drive it yourself",
            "Arrive on time, stop at the mark, and use as little energy as you can.",
        ),
        html.Div(id="cab-problem", role="alert", className="ending"),
        *_stores(opened),
        cab.panel(not examination),
        html.Div(id="cab-debrief", className="stack"),
    )


def layout(
    railway: SavedRailway, exercise: str = "", key: str = "", attempt: str = "", **address: Any
) -> Component:
    trainees.check(exercise)
    if not exercise:
        values = scenario_form.opening(railway, address)
        route = scenario_form.route_fields(railway, values)
        return _cab({}, None, [*route, *scenario_form.schedule_fields(railway, values)])
    opened = {"exercise": exercise} | ({"key": key} if key else {})
    if attempt:
        return _debrief_page(opened, attempt)
    task = exercises.get(exercise)
    if exercises.is_closed(exercise):
        closed = empty_state(f"“{task.name}” is closed", "Your debriefs can still be read.")
        return with_sidebar([_name_field(), html.Div(id="cab-own")], [], *_stores(opened), closed)
    return _cab(opened, task, [hint(about(task))])


@callback(
    Output("cab-data", "data"),
    Output("cab-problem", "children"),
    Input("cab-exercise", "data"),
    *scenario_form.INPUTS,
)
@for_trainees
@or_else(lambda cause: (dash.no_update, problem(cause)), scenario_form.TITLES)
def prepare(opened: Opened, *_: Any) -> tuple[Any, Component]:
    task = _task(opened)
    braking = (task if opened else current.railway().assumptions).braking_pct
    return cab.cab_data(attempts.plan_of(task), task.advice, braking) | opened, None


@on_change(
    Output("cab-debrief", "children"),
    Input("cab-drives", "data"),
    Input("cab-handed", "data"),
    State("cab-exercise", "data"),
    *scenario_form.STATE,
)
@for_trainees
def judge(moves: list[Any] | None, handed: str | None, opened: Opened) -> list[Component]:
    if handed and "cab-handed.data" in dash.ctx.triggered_prop_ids:
        found = attempts.opened(opened["exercise"], handed)
        return attempts.debrief_of(found, _as_trainee(opened))
    if not moves:
        return []
    with located():
        task = _task(opened)
        # An examination has no debrief between stations.
        if not task.advice:
            return []
        plan = attempts.plan_of(task)
        attempt, rides = judged(plan, [Drive(**drive) for drive in moves], "Unnamed", True)
    return debrief(attempt, plan, rides)


@callback(
    Output("cab-own", "children"),
    Input("cab-trainee", "value"),
    Input("cab-handed", "data"),
    Input("cab-started", "data"),
    State("cab-exercise", "data"),
)
@for_trainees
def list_own(name: str, _handed: Any, _started: Any, opened: Opened) -> Component:
    trainees.check(exercise := opened.get("exercise", ""))
    if not exercise:
        return None
    made_here = entries_from(exercise, visitor())
    own = [each for each in made_here if trainee_key(each.trainee) == trainee_key(name)]
    return own_attempts(own, f"/cab?{urlencode(opened)}", not attempts.is_sealed(exercise))


# A closed exercise has no cab, and still takes an attempt that was started in time.
in_browser(
    "opened => { if (opened.exercise) outbox.flush(); return null; }",
    Output("cab-flushed", "data"),
    Input("cab-exercise", "data"),
    prevent_initial_call=False,
)
in_browser(
    ClientsideFunction("cab", "set"),
    Output("cab-drives", "data"),
    Input("cab-data", "data"),
    Input("cab-restart", "n_clicks"),
    Input("cab-helped", "checked"),
    Input("cab-pace", "value"),
)
