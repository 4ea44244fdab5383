"""The Cab page: drive in the browser, and get the engine's debrief."""

from functools import lru_cache
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html

from components import cab
from components.controls import fields
from components.debrief import debrief
from components.layout import (
    Component,
    empty_state,
    heading,
    hint,
    link_button,
    problem,
    with_sidebar,
)
from components.result_parts import describe, timing
from engine import InputError, Scenario
from engine.errors import located
from engine.operation.training import Attempt, Drive, Exercise, Lesson, lessons
from pages.shared import scenario_form
from runtime.storage import exercises
from runtime.storage.railways import Railway

dash.register_page(__name__, path="/cab", name="Cab", group="Train", order=0)

PACES = {"1": "Real time", "2": "2 times as fast", "4": "4 times as fast", "8": "8 times as fast"}


@lru_cache(maxsize=4)
def _lessons(scenario: str) -> list[Lesson]:
    return lessons(Scenario.model_validate_json(scenario))


def _exercise(key: str) -> Exercise:
    """An instructor's, or else one made of the form."""
    return exercises.get(key) if key else Exercise(name="Practice", scenario=scenario_form.chosen())


def layout(railway: Railway, exercise: str = "", **address: Any) -> Component:
    try:
        task = exercises.get(exercise) if exercise else None
    except InputError as error:
        return html.Div(
            empty_state("Not here", str(error), link_button("Practise instead", "/cab")),
            className="content alone",
        )
    values = scenario_form.opening(railway, address)
    choice = (
        [hint(f"{describe(task.scenario)}, {timing(task.scenario)}. {task.conditions}")]
        if task
        else [
            *scenario_form.route_fields(railway, values),
            *scenario_form.schedule_fields(railway, values),
        ]
    )
    examination = bool(task and not task.advice)
    controls = [
        html.Div(
            dmc.TextInput(id="cab-trainee", label="Your name", value="", persistence=True),
            hidden=not task,
        ),
        *choice,
        fields.select("cab-pace", "Pace", PACES, "1"),
        fields.switch(
            "cab-helped",
            "Advice",
            not examination,
            "Off for this examination." if examination else "With the optimal run as a ghost.",
            disabled=examination,
        ),
    ]
    actions = [
        dmc.Button("Start again", id="cab-restart", variant="default"),
        None
        if examination
        else link_button(
            "Driver's card", f"/cab/card?exercise={exercise}" if task else "/cab/card"
        ),
    ]
    return with_sidebar(
        controls,
        [html.Div(actions, className="fields")],
        dcc.Store(id="cab-exercise", data=exercise),
        dcc.Store(id="cab-data"),
        dcc.Store(id="cab-drives"),
        heading(
            task.name if task else "Drive it yourself",
            "Arrive on time, stop at the mark, and use as little energy as you can.",
        ),
        html.Div(id="cab-problem", role="alert", className="ending"),
        cab.panel(),
        html.Div(id="cab-debrief", className="stack"),
    )


@callback(
    Output("cab-data", "data"),
    Output("cab-problem", "children"),
    Input("cab-exercise", "data"),
    *scenario_form.INPUTS,
)
def prepare(key: str, *_: Any) -> tuple[Any, Component]:
    try:
        with located():
            return cab.cab_data(
                _lessons(_exercise(key).scenario.model_dump_json()), named=bool(key)
            ), None
    except InputError as error:
        return dash.no_update, problem(fields.titled(str(error), scenario_form.TITLES))


@callback(
    Output("cab-debrief", "children"),
    Input("cab-drives", "data"),
    State("cab-exercise", "data"),
    State("cab-trainee", "value"),
    State("cab-helped", "checked"),
    *scenario_form.STATE,
    prevent_initial_call=True,
)
def judge(
    moves: list[Any] | None, key: str, trainee: str, helped: bool, *_: Any
) -> list[Component]:
    if not moves:
        return []
    with located():
        plan, drives = (
            _lessons(_exercise(key).scenario.model_dump_json()),
            [Drive(**drive) for drive in moves],
        )
        if len(drives) > len(plan):
            raise InputError("The segments changed during the drive. Start again.")
        rides = list(map(Lesson.replay, plan, drives))
        attempt = Attempt(
            trainee=trainee.strip()[:200] or "Unnamed",
            advice=helped,
            drives=drives,
            scores=list(map(Lesson.score, plan, rides)),
        )
    parts = debrief(attempt, plan, rides)
    try:
        if key and len(drives) == len(plan):
            exercises.hand_in(key, attempt)
    except InputError as error:
        return [problem(str(error), "This attempt was not handed in"), *parts]
    return parts


clientside_callback(
    ClientsideFunction("cab", "set"),
    Output("cab-drives", "data"),
    Input("cab-data", "data"),
    Input("cab-restart", "n_clicks"),
    Input("cab-helped", "checked"),
    Input("cab-pace", "value"),
    prevent_initial_call=True,
)
