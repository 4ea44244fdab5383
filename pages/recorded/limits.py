"""The card of the Recorded runs page on which inferred limits are confirmed or removed."""

import dash
from dash import ALL, Input, html

from components.controls import fields
from components.layout import Component, card, hint, small_button
from engine.errors import InputError
from engine.model.line import SpeedLimit
from engine.recorded.limits import given, lies_in, unconfirmed, with_limits
from engine.recorded.model import Reviewed
from engine.recorded.samples import counted
from pages.recorded.log_desk import FULL_BRAKING, SHOWN, review_again, reviewed_of
from pages.shared import current
from pages.shared.callbacks import on_change, on_click
from pages.shared.logbook import changes_since, logbook_of
from pages.shared.notes import notify
from pages.shared.watcher import Shown


def limits_card(full_braking: bool) -> Component:
    buttons = [
        small_button("Confirm all", "limits-confirm"),
        small_button("Remove all restrictions", "limits-remove"),
    ]
    shown = card(
        "Inferred limits",
        hint(
            "These are read off the runs. Remove a restriction that was a signal or a habit. Once "
            "a line speed is confirmed, the plan may use the train's full performance under it."
        ),
        html.Div(id="limits-list"),
        fields.switch(
            FULL_BRAKING,
            "Plans may brake harder than the runs do",
            full_braking,
            "Up to the train's service braking, where limits are not given.",
        ),
        extra=html.Div(buttons, className="row"),
    )
    return html.Div(shown, id="recorded-limits", hidden=True)


def _up_to_date(shown: Shown) -> Reviewed:
    reviewed = reviewed_of(shown)
    if changes := changes_since(current.railway(), reviewed):
        raise InputError(f"The {' and '.join(changes)} changed. Review the logs again first.")
    return reviewed


def _confirm(reviewed: Reviewed, rows: list[SpeedLimit]) -> None:
    # The others are written too, so that a restriction still holds under a confirmed line speed.
    current.change(line=with_limits(current.railway().line, reviewed.limits, confirmed=rows))
    notify(f"The railway's line now has {counted(len(rows), 'more limit')}, marked inferred.")


def _remove(reviewed: Reviewed, rows: list[SpeedLimit]) -> None:
    railway = current.railway()
    logbook, line = logbook_of(railway), railway.line
    parts: dict[str, object] = {"logs": logbook.changed(removed=[*logbook.removed, *rows])}
    if unconfirmed(line):
        parts["line"] = with_limits(line, (row for row in reviewed.limits if row not in rows))
    # Undoing brings back only the logs, and no restriction is inferred under a given limit.
    if any(lies_in(row, given(line)) for row in rows):
        current.change(**parts)
    else:
        current.remove(counted(len(rows), "restriction"), **parts)


@on_click("limits-confirm", "limits-remove", SHOWN)
def settle_all(shown: Shown) -> None:
    reviewed = _up_to_date(shown)
    if dash.ctx.triggered_id == "limits-confirm":
        _confirm(reviewed, list(reviewed.limits))
    else:
        _remove(reviewed, reviewed.restrictions)
    review_again()


@on_click({"limit": ALL, "verb": ALL}, SHOWN)
def settle_one(shown: Shown) -> None:
    reviewed, button = _up_to_date(shown), dash.ctx.triggered_id
    settle = _confirm if button["verb"] == "Confirm" else _remove
    settle(reviewed, [reviewed.limits[button["limit"]]])
    review_again()


@on_change(Input(FULL_BRAKING, "checked"))
def free_the_braking() -> None:
    review_again()
