"""The result sheet to print: a class in one exercise, or one trainee in one or in all."""

import time
from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import Input, html

from components.classroom import about
from components.layout import Component, alone, card, empty_state, heading, hint, link_button
from components.results import class_sheet, trainee_sheet
from engine.operation.classroom import by_exercise, by_trainee, outcome, trainee_key, utc
from engine.operation.entries import PASSED, Entry
from pages.shared.callbacks import in_browser
from runtime.storage import attempts, exercises

dash.register_page(
    __name__, path="/exercises/results", name="Result sheet", group="Train", listed=False
)


def _of_class(entries: list[Entry]) -> Component:
    key = entries[0].exercise
    exercise, results = exercises.get(key), list(map(outcome, by_trainee(entries).values()))
    passed = f": {results.count(PASSED)} of {len(results)} passed"
    return card(
        exercise.name + passed * (exercise.pass_mark is not None),
        hint(about(exercise)),
        class_sheet(entries, f"/exercises/results?{urlencode({'exercise': key})}"),
    )


def _of_trainee(own: list[Entry]) -> Component:
    title = ": ".join(filter(None, [own[0].title, outcome(own).lower()]))
    return card(title, hint(about(exercises.get(own[0].exercise))), trainee_sheet(own))


def layout(exercise: str = "", trainee: str = "", **_: Any) -> Component:
    entries = attempts.entries(exercise) if exercise else attempts.every_entry()
    if trainee:
        entries = [each for each in entries if trainee_key(each.trainee) == trainee_key(trainee)]
    back = link_button("← Exercises", f"/exercises?{urlencode({'open': exercise or 'class'})}")
    if not entries:
        return alone(empty_state("No results yet", "They appear with the first attempt.", back))
    title = f"Results of {next(iter(by_trainee(entries)))}" if trainee else "Results of the class"
    lead = f"In the simulator, as of {utc(time.time()):%Y-%m-%d %H:%M} UTC."
    actions = html.Div([back, dmc.Button("Print", id="results-print")], className="row")
    return alone(
        html.Div(actions, className="unprinted"),
        heading(title, lead),
        *map(_of_trainee if trainee else _of_class, by_exercise(entries)),
        html.P("Instructor's name, date and signature", className="hint signature"),
    )


in_browser("() => print()", Input("results-print", "n_clicks"))
