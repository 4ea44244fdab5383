"""The Lines page: the gallery of lines and trains, and each one in detail."""

import re
from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html

from components.charts import line_charts
from components.charts.base import graph
from components.layout import (
    Component,
    card,
    dialog,
    download_button,
    empty_state,
    heading,
    hint,
    link_button,
)
from components.result_parts import provenance_table
from engine import InputError, Line, Train
from engine.formats import files, templates
from engine.tables import marked_values
from pages.shared.shell import go_to, notify, send_file
from pages.shared.uploads import Upload
from runtime.storage import catalog

dash.register_page(__name__, name="Lines", title="Lines · Coastline", order=80)

upload = Upload("line-upload", "upload", "/lines/edit?upload=1")
TEMPLATES = {
    "segments": ("Template: a row a segment", "coastline-template.csv", templates.segments_csv),
    "posts": ("Template: by kilometre post", "coastline-template.xlsx", templates.posts_workbook),
}


def _item(address: dict[str, str]) -> Line | Train:
    item = catalog.line(address["line"]) if address.get("line") else catalog.train(address["train"])
    assert item
    return item


def _facts(item: Line | Train) -> str:
    if isinstance(item, Line):
        return f"{item.length_m / 1e3:,.2f} km · {len(item.stations)} stations"
    return f"{(item.mass_kg + item.payload_kg) / 1e3:,.0f} t · {item.max_speed_kmh:.0f} km/h"


def _shelf(kind: str, items: dict[str, Any]) -> Component:
    cards = [
        dcc.Link(
            [
                html.Div(
                    [
                        html.Strong(item.name),
                        html.Span("Own" if catalog.is_own(key) else "Bundled", className="tag"),
                    ],
                    className="card-head",
                ),
                html.Img(src=line_charts.sketch(item), alt=""),
                hint(_facts(item)),
            ],
            href=f"/lines?{urlencode({kind: key})}",
            className="card",
        )
        for key, item in items.items()
    ]
    return html.Div(cards, className="shelf")


def _gallery() -> list[Component]:
    buttons = [
        download_button(label, {"template": name}) for name, (label, *_) in TEMPLATES.items()
    ]
    return [
        heading(
            "Lines and trains",
            "Bring your own line as you already keep it, or start from one of these.",
        ),
        upload.zone(
            "Drop a line or a train here, or click to choose a file",
            "CSV, TSV, Excel, TTOBench, railtoolkit or Coastline, up to 10 MB",
        ),
        html.Div(
            [*buttons, link_button("Type in a new line", "/lines/edit", size="xs")], className="row"
        ),
        html.H2("Lines", className="section"),
        _shelf("line", catalog.lines()),
        html.H2("Trains", className="section"),
        _shelf("train", catalog.trains()),
    ]


def _detail(address: dict[str, str]) -> list[Component]:
    item, ((kind, key),) = _item(address), address.items()
    train = item.train if isinstance(item, Line) else item
    owned = catalog.is_own(key) and (kind == "line" or key in catalog.own_trains())
    query = urlencode(address)
    actions = [
        link_button(f"Optimize with this {kind}", f"/?{query}", variant="filled"),
        link_button("Edit", f"/lines/edit?{query}&replace=1") if owned else None,
        link_button("Duplicate and edit", f"/lines/edit?{query}"),
        dmc.Button(
            "Delete", id="item-delete", variant="default", className="" if owned else "hidden"
        ),
        html.Span(className="spacer"),
        *(download_button(label, {"export": name}) for name, (label, _) in files.EXPORTS.items()),
    ]
    rows = [*marked_values(item), *(marked_values(train) if train and train is not item else ())]
    about = " ".join(filter(None, [_facts(item) + ".", getattr(item, "description", "")]))
    return [
        dcc.Store(id={"address": "item"}, data=address),
        dcc.Link("← All lines and trains", href="/lines", className="link"),
        heading(item.name, about),
        html.Div(actions, className="row"),
        card("Profile", graph("line-profile", 480, line_charts.profile(item)))
        if isinstance(item, Line)
        else None,
        card(
            f"Traction and resistance: {train.name}",
            graph("train-forces", 300, line_charts.train_forces(train)),
        )
        if train
        else None,
        card(
            "Where each value comes from",
            provenance_table(rows),
            hint(item.source and f"Source: {item.source}"),
        ),
        dialog(
            "item-delete",
            f"Delete this {kind}?",
            hint("Saved runs keep their own copy of it."),
            "Delete",
            "red.9",
        ),
    ]


def layout(line: str = "", train: str = "", **_: Any) -> Component:
    try:
        parts = (
            _detail({"line": line} if line else {"train": train}) if line or train else _gallery()
        )
    except InputError as error:
        parts = [empty_state("Not here", str(error), link_button("All lines and trains", "/lines"))]
    return html.Div(parts, className="content alone")


@callback(Input({"template": ALL}, "n_clicks"), prevent_initial_call=True)
def send_template(clicks: list[int | None]) -> None:
    if any(clicks):
        _, name, make = TEMPLATES[ctx.triggered_id["template"]]
        send_file(make(), name)


@callback(
    Input({"export": ALL}, "n_clicks"), State({"address": ALL}, "data"), prevent_initial_call=True
)
def export(clicks: list[int | None], addresses: list[dict[str, str]]) -> None:
    if any(clicks):
        item, kind = _item(addresses[0]), ctx.triggered_id["export"]
        data, notices = files.export(item, kind)
        send_file(data, re.sub(r"\W+", "-", item.name).strip("-") + files.EXPORTS[kind][1])
        if notices:
            notify(" ".join(notices), "yellow")


@callback(
    Output("item-delete-dialog", "opened"),
    Input("item-delete", "n_clicks"),
    Input("item-delete-confirm", "n_clicks"),
    State({"address": "item"}, "data"),
    prevent_initial_call=True,
)
def delete(_: int, __: int, address: dict[str, str]) -> bool:
    if ctx.triggered_id == "item-delete":
        return True
    catalog.delete(*address.values())
    go_to("/lines")
    return False
