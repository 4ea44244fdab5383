"""The train form's table of losses: drop one, assume one, or remove it."""

from typing import Any

import dash_mantine_components as dmc
from dash import Output, ctx, dcc, html

from components.charts.base import graph
from components.charts.loss_chart import efficiency_map
from components.layout import Component, card, hint
from engine import Train
from engine.formats.text import LARGEST_FILE_BYTES
from engine.model.assumed_losses import ASSUMED, with_assumed_losses
from engine.model.base import Provenance
from engine.model.losses import LossTable
from pages.shared.callbacks import on_click
from pages.shared.uploads import drop_zone

CHOSEN, FILE, SAID = "train-form-losses", "train-form-losses-file", "train-form-losses-said"
_ASSUME, _REMOVE = "train-form-assume", "train-form-remove"
_FORMS = "CSV or Excel: rows of speed, force and loss or efficiency, or a grid."


def chosen_of(train: Train | None) -> Any:
    """What the page keeps of a train's table. An assumed one follows the figures as they change."""
    if not (train and train.losses):
        return None
    if train == with_assumed_losses(train):
        return ASSUMED
    source = train.provenance.get("losses")
    return {"table": train.losses.model_dump(), "source": source and source.model_dump()}


def with_chosen(train: Train, chosen: Any) -> Train:
    if not chosen or chosen == ASSUMED:
        return with_assumed_losses(train) if chosen else train
    source = chosen["source"] and Provenance(**chosen["source"])
    return train.with_losses(LossTable(**chosen["table"]), source)


def losses_card(before: Train | None) -> Component:
    buttons = [
        dmc.Button("Assume a table", id=_ASSUME, variant="default", size="xs"),
        dmc.Button("Remove the table", id=_REMOVE, variant="default", size="xs"),
    ]
    parts = [
        html.Div(id="train-form-map"),
        html.Div(id=SAID, className="fields", role="status"),
        drop_zone("Drop a table of losses here", _FORMS, store=FILE, most=LARGEST_FILE_BYTES),
    ]
    return card(
        "Losses",
        html.Div(parts, className="stack"),
        dcc.Store(id=FILE),
        dcc.Store(id=CHOSEN, data=chosen_of(before)),
        extra=html.Div(buttons, className="row"),
    )


def shown(train: Train, chosen: Any) -> list[Component]:
    if not train.losses:
        return [hint("Without a table, the two efficiencies hold at every speed and force.")]
    said = "This table replaces the efficiencies of traction and regeneration."
    if chosen == ASSUMED:
        said = "This table is assumed. The two efficiencies hold only at full force and power."
    elif not train.losses.has_braking:
        said = "This table replaces the traction efficiency. That of regeneration still holds."
    return [graph("train-form-efficiency", 420, efficiency_map(train)), hint(said)]


BUTTONS_OFF = Output(_ASSUME, "disabled"), Output(_REMOVE, "disabled")


@on_click(Output(CHOSEN, "data"), Output(SAID, "children"), _ASSUME, _REMOVE)
def assume_or_remove() -> tuple[str | None, None]:
    return ASSUMED if ctx.triggered_id == _ASSUME else None, None
