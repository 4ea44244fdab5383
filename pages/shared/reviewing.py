"""The instructor's comment on an attempt, and the acceptance of a flagged one."""

import dash_mantine_components as dmc
from dash import Output, State, dcc, html

from components.controls import fields
from components.layout import Component, card
from engine.operation.entries import Entry, HandedIn
from pages.shared.callbacks import on_click
from pages.shared.notes import go_to, notify
from pages.shared.watcher import refusing
from runtime.storage import attempts


def form(entry: Entry) -> Component:
    if not isinstance(entry, HandedIn):
        return None
    comment = dmc.Textarea(
        id="review-comment",
        label="Comment",
        description="The trainee reads it with the debrief, also while an examination is open.",
        value=entry.review.comment,
        autosize=True,
        minRows=2,
    )
    accepted = fields.switch(
        "review-accepted", "Accept it in spite of its flags", entry.review.accepted
    )
    parts = [
        comment,
        html.Div(accepted, hidden=not entry.attempt.flags),
        html.Div(id="review-refusal", role="alert", className="ending"),
        html.Div(dmc.Button("Save the review", id="review-save")),
    ]
    whose = dcc.Store(id="review-of", data=[entry.exercise, entry.id])
    return card("Your review", whose, html.Div(parts, className="fields"))


@on_click(
    Output("review-refusal", "children"),
    "review-save",
    State("review-of", "data"),
    State("review-comment", "value"),
    State("review-accepted", "checked"),
)
@refusing({"comment": "Comment"})
def save(whose: list[str], comment: str, accepted: bool) -> None:
    attempts.review(whose[0], whose[1], comment=comment.strip(), accepted=accepted)
    notify("The review is saved.")
    go_to()
