"""The train form: describe a new train from its brochure, or edit one."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from components import train_parts
from components.charts import line_charts
from components.charts.base import graph
from components.controls import columns, fields
from components.layout import (
    Component,
    card,
    download_button,
    draft,
    heading,
    hint,
    link_button,
    notices,
    problem,
    with_sidebar,
)
from engine import InputError, Train
from engine.formats import datasheet, files
from engine.formats.reading import AmbiguousError, Reading
from engine.model import train_form
from engine.model.assumed_losses import ASSUMED
from engine.model.generic_trains import GENERIC_TRAINS
from pages.shared import current, notes
from pages.shared.callbacks import on_change, on_click
from pages.train_editor import losses
from runtime.storage import trains, uploads
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/trains/edit", name="Train", group="Railway", listed=False)

FIGURES = {"figure": ALL}
_MARKS = {"published": "Published", "inferred": "Inferred", "assumed": "Assumed"}
_NEW = (
    "Type what the brochure gives. Each empty field takes a generic figure, scaled to your train."
)
_EDIT = "A figure that you change loses its old source. An empty limit is no limit."
_FORM = (
    (FIGURES, "value"),
    ("train-form-kind", "value"),
    ("train-form-mark", "value"),
    ("train-form-curve", "checked"),
    (losses.CHOSEN, "data"),
)


def layout(railway: SavedRailway, train: str = "", kind: str = "", **_: Any) -> Component:
    before = trains.get(train) if train else None
    is_own, points = bool(train) and trains.is_own(train), before.traction_curve if before else ()
    follows = is_own and railway.own and railway.line.train == before
    kinds = {key: generic.name for key, generic in GENERIC_TRAINS.items()}
    copy = f"{before.name[:190]}{'' if is_own else ' (edited)'}" if before else ""
    controls = [
        dmc.TextInput(id="train-form-name", label="Name", value=copy, placeholder="My train"),
        html.Div(
            fields.select(
                "train-form-kind", "Start from", kinds, kind if kind in kinds else "metro"
            ),
            hidden=bool(before),
        ),
        fields.select(
            "train-form-mark", "Mark what I type as", _MARKS, "assumed" if before else "published"
        ),
        html.Div(
            fields.switch("train-form-curve", f"Keep its {len(points)} points of traction", True),
            hidden=not points,
        ),
        *train_parts.figure_fields(train_form.typed_of(before) if before else {}),
    ]
    use = not follows and railway.line.train in (None, before)
    buttons = [
        dmc.Button("Save the train", id="train-form-save", className="launch"),
        html.Div(
            dmc.Button("Save as new", id="train-form-new", variant="default"), hidden=not is_own
        ),
    ]
    actions = [
        html.Div(id="train-form-fault", role="status"),
        html.Div(
            fields.switch("train-form-use", f"Use it on {railway.name}", use, mb="sm"),
            hidden=follows,
        ),
        html.Div(buttons, className="buttons wrapping"),
    ]
    other_ways = [
        download_button("Template: train datasheet", "train-form-template"),
        link_button("Upload a datasheet", "/lines", size="xs"),
    ]
    return with_sidebar(
        controls,
        actions,
        dcc.Store(id="train-form-before", data=before and before.model_dump_json()),
        draft(before.model_dump_json() if before else ""),
        dcc.Store(id="train-form-own", data=is_own),
        heading(f"Edit {before.name}" if before else "New train", _EDIT if before else _NEW),
        html.Div(id="train-form-tiles", className="tiles"),
        card("Traction and resistance", graph("train-form-forces", 420)),
        losses.losses_card(before),
        card(
            "Have a datasheet?",
            html.Div(other_ways, className="row"),
            hint("It may be in your own words and units, and hold a table of tractive effort."),
        ),
    )


def _before(saved: str | None) -> Train | None:
    return Train.model_validate_json(saved) if saved else None


def _train(
    name: str, saved: str | None, values: list[Any], kind: str, mark: Any, keep: bool, table: Any
) -> Train:
    typed = dict(zip(train_form.FORM, values, strict=True))
    if before := _before(saved):
        bare = before.with_losses(None)
        train = train_form.edited(bare, name.strip() or before.name, typed, mark, keep)
    else:
        train = train_form.described(kind, name.strip() or "My train", typed, mark)
    return train_form.checked(lambda: losses.with_chosen(train, table))


@callback(
    Output("train-form-fault", "children"),
    Output(FIGURES, "error"),
    Output(FIGURES, "description"),
    Output(FIGURES, "placeholder"),
    Output("train-form-tiles", "children"),
    Output("train-form-forces", "figure"),
    Output("train-form-map", "children"),
    *losses.BUTTONS_OFF,
    *(Input(*part) for part in _FORM),
    State("train-form-before", "data"),
)
def draw(
    values: list[Any], kind: str, mark: str, keep: bool, table: Any, saved: str | None
) -> tuple[Any, ...]:
    off = table == ASSUMED, not table
    try:
        train = _train("", saved, values, kind, mark, keep, table)
    except train_form.FormError as error:
        wrong, kept = [field == error.field for field in train_form.FORM], [no_update] * len(values)
        return problem(str(error)), wrong, kept, kept, *[no_update] * 3, *off
    return (
        None,
        [False] * len(values),
        [_MARKS[train_parts.mark_of(train, field)] for field in train_form.FORM],
        ["No limit" if v == "" else f"{v:g}" for v in train_form.typed_of(train).values()],
        train_parts.sense_tiles(train),
        line_charts.train_forces(train),
        losses.shown(train, table),
        *off,
    )


@on_change(
    Output(losses.SAID, "children", allow_duplicate=True),
    Input(losses.FILE, "data"),
    Input({"loss-answer": ALL, "shown": ALL}, "value"),
    State("train-form-before", "data"),
    *(State(*part) for part in _FORM),
)
def read_losses(
    upload: str, _: Any, saved: str | None, values: list[Any], kind: str, mark: str, keep: bool
) -> Component:
    changed, reading = columns.chosen("loss-answer"), Reading()
    # Menus also report that they have been drawn, or taken away.
    if not changed and ctx.triggered_id != losses.FILE:
        return no_update
    try:
        reading.answers = uploads.answer(upload, changed)
        train = _train("", saved, values, kind, mark, keep, None)
        train = files.read_losses(uploads.files(upload)[0], train, reading)
    except InputError as error:
        said = (
            []
            if isinstance(error, AmbiguousError)
            else [problem(str(error), "This cannot be read")]
        )
    else:
        set_props(losses.CHOSEN, {"data": losses.chosen_of(train)})
        said = notices(reading.notices)
    return [*said, *columns.menus(reading, "loss-answer")]


@on_click(
    "train-form-save",
    "train-form-new",
    State("train-form-use", "checked"),
    State("train-form-own", "data"),
    State("train-form-name", "value"),
    State("train-form-before", "data"),
    *(State(*part) for part in _FORM),
)
def save(
    use: bool,
    is_own: bool,
    name: str,
    saved: str,
    values: Any,
    kind: str,
    mark: str,
    keep: bool,
    table: Any,
) -> None:
    train, before = _train(name, saved, values, kind, mark, keep, table), _before(saved)
    replaces = is_own and ctx.triggered_id == "train-form-save"
    key = trains.replace(before, train) if before and replaces else trains.create(train)
    if use and current.railway().line.train != train:
        notes.go_to(f"/railway?railway={current.change(train=train).key}")
    else:
        notes.go_to(f"/lines?train={key}")


@on_click("train-form-template")
def send_template() -> None:
    notes.send_file(datasheet.template(), "coastline-train-datasheet.xlsx")
