"""What a callback asks of the browser besides its outputs: a message, a move or a download."""

import time

from dash import Input, State, callback, dcc, set_props

from runtime.storage import trash


def notify(message: str, colour: str = "teal") -> None:
    note = {"action": "show", "message": message, "color": colour, "autoClose": 8000}
    set_props("notifications", {"sendNotifications": [note | {"withCloseButton": False}]})


def go_to(path: str = "") -> None:
    """Open an address, with the railway of the present one. Without a path, open this one anew."""
    set_props("go-to", {"data": [path, time.time()]})


def send_file(data: bytes, name: str) -> None:
    set_props("download", {"data": dcc.send_bytes(data, name)})


def delete(what: str, *ids: str) -> None:
    """Delete runs or items at once, and offer to undo it."""
    trash.delete(*ids)
    offer_undo(what, *ids)


def offer_undo(what: str, *ids: str) -> None:
    set_props("undo-text", {"children": f"Deleted {what}."})
    set_props("undo-ids", {"data": ids})
    set_props("undo-bar", {"hidden": False})


@callback(Input("undo", "n_clicks"), State("undo-ids", "data"), prevent_initial_call=True)
def undo(_: int, ids: list[str]) -> None:
    trash.restore(*ids)
    set_props("undo-bar", {"hidden": True})
    go_to()
