"""An exercise's link, and closing, reopening and deleting it."""

from urllib.parse import urlsplit

import dash_mantine_components as dmc
from dash import Input, Output, State, dcc, html

from components import classroom
from components.layout import (
    Component,
    dialog,
    link_button,
    notices,
    small_button,
)
from pages.shared.callbacks import in_browser, on_click
from pages.shared.notes import delete, go_to, notify
from runtime import settings
from runtime.errors import StorageError
from runtime.storage import exercises
from runtime.web.access import home, is_loopback

_UNPROTECTED = (
    "This server has no password, so whoever has the link can also open every other page: an "
    "examination is not protected. Set COASTLINE_PASSWORD to limit the link to its cab."
)
_ONLY_HERE = (
    "This link works on this computer only. For a class, start Coastline with --host 0.0.0.0 and "
    "open it by the computer's name, or set COASTLINE_URL."
)
_REOPENING = (
    "Since you closed it, trainees have been able to read its plan. Every attempt from now on is "
    "flagged, and passes only if you accept it. For a fair second sitting, set another examination."
)
KEY = State("task-key", "data")


def sharing(key: str) -> list[Component]:
    try:
        link = exercises.link(key) or exercises.change_link(key)
    except StorageError as error:
        return notices([f"This exercise cannot be given a link. {error}"])
    exercise = exercises.get(key)
    must_ask = link.closed and not exercise.advice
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
        small_button(
            "Reopen" if link.closed else "Close the exercise",
            "task-reopen" if must_ask else "task-close",
        ),
        small_button("Renew the key", "task-renew"),
        small_button("Delete", "task-delete"),
    ]
    warnings = {
        "Closed: it takes no attempts. Trainees can still read their debriefs.": link.closed,
        "Reopened after its plan was open to read: new attempts are flagged.": (
            link.reopened and not link.closed and not exercise.advice
        ),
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
        dialog("task-reopen", "Reopen the examination?", html.P(_REOPENING), "Reopen anyway"),
        dmc.Modal(
            [classroom.qr_code(address), html.P(address, className="qr-link")],
            id="task-qr-dialog",
            title=exercise.name,
            fullScreen=True,
            closeButtonProps={"aria-label": "Close"},
        ),
    ]


@on_click("task-close", KEY, State("task-closed", "data"))
def close_or_reopen(key: str, closed: bool) -> None:
    exercises.change_link(key, closed=not closed)
    go_to()


@on_click("task-reopen-confirm", KEY)
def reopen(key: str) -> None:
    exercises.change_link(key, closed=False)
    go_to()


@on_click("task-renew-confirm", KEY)
def renew(key: str) -> None:
    exercises.change_link(key, key=exercises.Link().key)
    notify("The exercise has a new link. The old one opens nothing.")
    go_to()


@on_click("task-delete", KEY)
def remove(key: str) -> None:
    delete(f"“{exercises.get(key).name}” and its attempts", key)
    go_to("/exercises")


for opener in ("task-qr", "task-renew", "task-reopen"):
    in_browser("() => true", Output(f"{opener}-dialog", "opened"), Input(opener, "n_clicks"))
