"""The Lines page: bring a railway in, or open one of those that are here, or a train."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, State, ctx, dcc, html

from components.charts import line_charts
from components.charts.base import graph
from components.layout import Component, alone, card, download_button, heading, link_button
from components.railway_parts import facts, shelf
from components.result_parts import sources
from engine import templates
from engine.formats import datasheet
from pages import overview
from pages.lines.from_the_map import from_the_map
from pages.shared import current, exports, notes
from pages.shared.callbacks import on_click
from pages.shared.uploads import drop_zone
from runtime.storage import railways, trains
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/lines", name="Lines and trains", group="Railway", order=1)

TEMPLATES = {
    "segments": ("Template: a row a segment", "coastline-template.csv", templates.segments_csv),
    "posts": ("Template: by kilometre post", "coastline-template.xlsx", templates.posts_workbook),
    "train": ("Template: train datasheet", "coastline-train-datasheet.xlsx", datasheet.template),
}


def _gallery(railway: SavedRailway) -> list[Component]:
    buttons = [
        link_button("Type in a new line", "/lines/edit", size="xs"),
        link_button("New train", "/trains/edit", size="xs"),
        *(download_button(label, {"template": name}) for name, (label, *_) in TEMPLATES.items()),
    ]
    return [
        heading(
            "Lines and trains",
            "Bring your own line as you already keep it, or start from one of these.",
        ),
        drop_zone(
            "Drop the files of a line or a train here, or click to choose them",
            "CSV, Excel, a GTFS feed, a map, terrain, TTOBench, railtoolkit, OSRD or Coastline. "
            "Several make one line, and a city's feed can make a network.",
            "/lines/edit",
        ),
        html.Div(buttons, className="row"),
        from_the_map(railway.line),
        html.H2("Railways", className="section"),
        shelf((each.line, f"/railway?railway={each.key}", each.own) for each in railways.every()),
        html.H2("Trains", className="section"),
        shelf((t, f"/lines?train={key}", trains.is_own(key)) for key, t in trains.every().items()),
    ]


def _train(railway: SavedRailway, key: str) -> list[Component]:
    train = trains.get(key)
    users = [each.name for each in railways.every() if each.line.train == train]
    actions = [
        dmc.Button(f"Use it on {railway.name}", id="train-use")
        if train != railway.line.train
        else None,
        link_button("Edit" if trains.is_own(key) else "Edit a copy", f"/trains/edit?train={key}"),
        dmc.Button("Delete", id="train-delete", variant="default")
        if trains.is_alone(key)
        else None,
        html.Span(className="spacer"),
        *exports.buttons(key),
    ]
    return [
        dcc.Store(id="train-key", data=key.removeprefix(railways.OWN)),
        dcc.Link("← All lines and trains", href="/lines", className="link"),
        heading(train.name, f"{facts(train)}. Runs on {', '.join(users) or 'no railway yet'}."),
        html.Div(actions, className="row"),
        card(
            "Traction and resistance", graph("train-forces", 300, line_charts.train_forces(train))
        ),
        card("Where each value comes from", *sources(train)),
    ]


def layout(railway: SavedRailway, line: str = "", train: str = "", **_: Any) -> Component:
    if line:
        return overview.layout(railway)
    return alone(*(_train(railway, train) if train else _gallery(railway)))


@on_click({"template": ALL})
def send_template() -> None:
    _, name, make = TEMPLATES[ctx.triggered_id["template"]]
    notes.send_file(make(), name)


@on_click("train-use", State("train-key", "data"))
def use(key: str) -> None:
    notes.go_to(f"/railway?railway={current.change(train=trains.get(key)).key}")


@on_click("train-delete", State("train-key", "data"))
def delete(key: str) -> None:
    notes.delete(f"“{trains.get(key).name}”", key)
    notes.go_to("/lines")
