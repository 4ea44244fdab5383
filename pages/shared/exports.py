"""Buttons that download a railway's line, or a train, in each format."""

from typing import Any

from dash import ALL, Input, callback, ctx

from components.layout import Component, download_button
from engine.formats import files
from pages.shared import current
from pages.shared.notes import notify, send_file
from runtime.storage import trains


def buttons(train_key: str = "") -> list[Component]:
    return [
        download_button(label, {"export": kind, "train": train_key})
        for kind, (label, _) in files.EXPORTS.items()
    ]


@callback(
    Input({"export": ALL, "train": ALL}, "n_clicks"), current.STATE, prevent_initial_call=True
)
def export(clicks: list[int | None], _: Any) -> None:
    if any(clicks):
        kind, key = ctx.triggered_id["export"], ctx.triggered_id["train"]
        item = trains.get(key) if key else current.railway().line
        data, notices = files.export(item, kind)
        send_file(data, files.export_name(item, kind))
        if notices:
            notify(" ".join(notices), "yellow")
