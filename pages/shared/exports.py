"""Buttons that download a railway's line, or a train, in each format."""

from dash import ALL, ctx

from components.layout import Component, download_button
from engine.formats import files
from pages.shared import current
from pages.shared.callbacks import on_click
from pages.shared.notes import notify, send_file
from runtime.storage import trains


def buttons(train_key: str = "") -> list[Component]:
    return [
        download_button(label, {"export": kind, "train": train_key})
        for kind, (label, _) in files.EXPORTS.items()
    ]


@on_click({"export": ALL, "train": ALL})
def export() -> None:
    kind, key = ctx.triggered_id["export"], ctx.triggered_id["train"]
    item = trains.get(key) if key else current.railway().line
    data, notices = files.export(item, kind)
    send_file(data, files.export_name(item, kind))
    if notices:
        notify(" ".join(notices), "yellow")
