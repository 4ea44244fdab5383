"""The worth of a class in a year. It comes after the page, since an account takes a while."""

from dash import Output, callback, html

from components.class_worth import worth_card
from components.layout import Component, problem
from engine.operation.entries import handed_in
from pages.shared import current
from pages.shared.accounts import railway_of
from pages.shared.callbacks import or_else
from runtime.storage import attempts, exercises


def worth() -> Component:
    return html.Div(id="class-worth", className="awaited")


@callback(Output("class-worth", "children"), current.INPUT)
@or_else(lambda cause: problem(cause, "The progress cannot be worked out for a year"))
def work_out(_: object) -> Component:
    handed = handed_in(attempts.every_entry())
    tried = {key: exercises.get(key) for key in {each.exercise for each in handed}}
    return worth_card(handed, tried, railway_of(current.railway()))
