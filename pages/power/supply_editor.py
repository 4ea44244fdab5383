"""Upload, propose and edit a railway's supply. Nothing changes until it is saved."""

from typing import Any, get_args

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, ctx, dcc, html, set_props

from components.controls import editable, fields
from components.layout import Component, card, download_button, hint, notices, problem, small_button
from engine.errors import InputError, located
from engine.formats.reading import AmbiguousError, Reading
from engine.formats.text import LARGEST_FILE_BYTES
from engine.model.base import Mark
from engine.supply import files
from engine.supply.model import EN_50163, Supply, assumed_supply
from pages.power import power_form
from pages.shared import current
from pages.shared.callbacks import on_change, on_click, outputs
from pages.shared.notes import go_to, notify, send_file
from pages.shared.scenario_form import Values, submitted
from pages.shared.uploads import drop_zone
from pages.shared.watcher import refusing
from runtime.storage import uploads
from runtime.storage.railways import SavedRailway

_NUMBERS = [name for name in Supply.model_fields if name.endswith(("_v", "_ohm_km"))]
_TITLES = fields.titles(Supply) | {
    "name": "Name",
    "substations": "Substations",
    "no_load_v": "the no-load voltage",
}
_DRAFT = State("supply-draft", "data")
_EDITED = State("supply-grid", "rowData"), _DRAFT, State({"supply": ALL}, "value")


def editor(railway: SavedRailway) -> list[Component]:
    supply = power_form.power_of(railway).supply
    marks = {mark: mark.capitalize() for mark in get_args(Mark)}
    form = [
        dmc.TextInput(id={"supply": "name"}, label="Name", value=supply.name),
        fields.select({"supply": "mark"}, "Its figures are", marks, supply.mark),
        *(fields.number({"supply": n}, _TITLES[n], getattr(supply, n)) for n in _NUMBERS),
    ]
    proposals = [small_button(f"{volts:,} V", {"propose": volts}) for volts in EN_50163]
    buttons = [
        dmc.Button("Save the supply", id="supply-save", size="xs"),
        download_button("Supply file", "supply-download"),
        html.Div(className="spacer"),
        small_button("Remove it", "supply-remove"),
    ]
    kinds = "A supply file, or a table of substations as CSV or Excel"
    return [
        dcc.Store(id="supply-file"),
        dcc.Store(id="supply-draft", data=supply.model_dump_json()),
        drop_zone("Drop a supply here", kinds, store="supply-file", most=LARGEST_FILE_BYTES),
        html.Div(id="supply-questions", className="fields"),
        html.Div(id="supply-facts", className="fields"),
        card(
            "The supply",
            html.Div(form, className="supply-fields"),
            editable.editable_grid("supply-grid", files.SUBSTATIONS, files.rows_of(supply)),
            html.Div(id="supply-refusal", role="alert", className="under"),
            html.Div(buttons, className="row under"),
            extra=html.Div([hint("Propose one for"), *proposals], className="row"),
        ),
    ]


def _fill(supply: Supply) -> None:
    for name in ("name", "mark", *_NUMBERS):
        set_props({"supply": name}, {"value": getattr(supply, name)})
    set_props("supply-grid", {"rowData": files.rows_of(supply)})
    set_props("supply-draft", {"data": supply.model_dump_json()})
    set_props("supply-refusal", {"children": None})


def _edited(rows: list[Values], draft: str) -> Supply:
    like = Supply.model_validate_json(draft)
    return like.changed(**submitted("supply"), substations=files.substations_of(rows, like))


def _ready(text: str) -> Component:
    return html.P(f"{text} Check it below, and save it.", className="notice good")


@on_change(
    *outputs("supply-questions", "supply-facts"),
    Input("supply-file", "data"),
    Input({"supply-answer": ALL}, "value"),
    _DRAFT,
)
def read(upload: str | None, _: list[str], draft: str) -> tuple[Any, Any]:
    if not upload:
        return [], []
    # A new file does not inherit the answers about the last one.
    answers = {} if ctx.triggered_id == "supply-file" else submitted("supply-answer")
    reading = Reading({key: value for key, value in answers.items() if value})
    try:
        file = uploads.files(upload)[0]
        with located(file.name):
            like = Supply.model_validate_json(draft)
            supply = files.read_supply(file.data, file.name, reading, like)
    except AmbiguousError:
        said = []
    except InputError as error:
        said = [problem(str(error), "This cannot be read")]
    else:
        _fill(supply)
        said = [_ready(f"{file.name} has {len(supply.substations):,} substations.")]
        said += [hint("; ".join(reading.understood)), *notices(reading.notices)]
    return editable.questions(reading, "supply-answer"), said


@on_click({"propose": ALL})
def propose() -> None:
    supply = assumed_supply(current.railway().line, ctx.triggered_id["propose"])
    _fill(supply)
    said = _ready(f"This is an assumed {supply.nominal_v:,g} V supply.")
    set_props("supply-facts", {"children": said})


@on_click(Output("supply-refusal", "children"), "supply-save", "supply-download", *_EDITED)
@refusing(_TITLES)
def save_or_download(rows: list[Values], draft: str) -> None:
    supply = _edited(rows, draft)
    if ctx.triggered_id == "supply-download":
        send_file(files.to_text(supply).encode(), "supply.json")
        return
    railway = current.railway()
    before = power_form.power_of(railway)
    power = before.changed(supply=supply)
    if railway.has(power_form.PART) and supply.name != before.supply.name:
        current.remove(f"the earlier supply, “{before.supply.name}”", **{power_form.PART: power})
    else:
        current.change(**{power_form.PART: power})
    for target, props in power_form.sites_view(power):
        set_props(target, props)
    set_props("supply-file", {"data": None})
    set_props("power-tabs", {"value": "service"})
    notify("The supply is saved. Savings now measures at its substations.")


@on_click("supply-remove")
def remove() -> None:
    if current.railway().has(power_form.PART):
        current.remove("the supply", **{power_form.PART: None})
    go_to()
