"""What a callback asks of the browser besides its outputs: a message, a move or a download."""

import time
from typing import Any

from dash import Input, State, callback, dcc, set_props

from engine.formats.csv_text import to_csv
from runtime.storage import trash


def notify(message: str, colour: str = "teal") -> None:
    note = {"action": "show", "message": message, "color": colour, "autoClose": 8000}
    set_props("notifications", {"sendNotifications": [note | {"withCloseButton": False}]})


def go_to(path: str = "") -> None:
    """Open an address, with the railway of the present one. Without a path, open this one anew."""
    set_props("go-to", {"data": [path, time.time()]})


def send_file(data: bytes, name: str) -> None:
    set_props("download", {"data": dcc.send_bytes(data, name)})


def send_csv(table: Any, name: str, credit: str = "") -> None:
    """Takes a data frame, or its rows."""
    # Imported late: the server starts without pandas.
    from pandas import DataFrame

    send_file(to_csv(DataFrame(table), credit=credit), f"{name}.csv")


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
