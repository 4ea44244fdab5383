"""The header: the pages in their groups, and the railway that they all show."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import dash_mantine_components as dmc
from dash import dcc, get_asset_url, html

from components.layout import Component
from components.theme import icon
from engine import Scenario, Train

GROUPS = ("Railway", "Plan", "Compare", "Train", "Present")


class Named(Protocol):
    """What the header needs of a saved railway, whose class components may not import."""

    @property
    def key(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def own(self) -> bool: ...
    @property
    def train(self) -> Train: ...


def railway_chooser(shown: Named, railways: Sequence[Named]) -> list[Component]:
    listed = railways if any(each.key == shown.key for each in railways) else [shown, *railways]
    groups = [
        {"group": title, "items": [{"value": each.key, "label": each.name} for each in members]}
        for title, own in (("Yours", True), ("Bundled", False))
        if (members := [each for each in listed if each.own == own])
    ]
    chooser = dmc.Select(
        id="railway-choice",
        data=groups,
        value=shown.key,
        allowDeselect=False,
        checkIconPosition="right",
        maxDropdownHeight=420,
        # The lines of one city often differ only at the end of their names.
        w=f"max(200px, {len(shown.name) + 6}ch)",
        comboboxProps={"width": "max-content", "position": "bottom-end"},
        styles={"dropdown": {"minWidth": 250, "maxWidth": "94vw"}},
        **{"aria-label": "Railway"},
    )
    return [chooser, html.Span(shown.train.name, title=shown.train.name, className="its-train")]


def _link(label: str, path: str, is_current: bool, kind: str) -> Component:
    return html.A(label, href=path, **{"aria-current": kind if is_current else "false"})


def _brand() -> list[Component]:
    return [html.Img(src=get_asset_url("logo.svg"), alt=""), html.Span("Coastline")]


def _toggle() -> Component:
    return dmc.ColorSchemeToggle(
        lightIcon=icon("sun"),
        darkIcon=icon("moon"),
        variant="default",
        size="lg",
        **{"aria-label": "Switch between light and dark"},
    )


def exercise_header(scenario: Scenario | None, way_back: Component) -> Component:
    """Trainees may open no other page, so this header has no link but `way_back`."""
    train = scenario and (scenario.train or scenario.line.train)
    names = [
        html.Strong(scenario.line.name) if scenario else None,
        html.Span(train.name, className="its-train") if train else None,
    ]
    parts = [html.Div(_brand(), className="brand"), way_back, html.Div(names, className="names")]
    return html.Header([*parts, _toggle()], className="top of-exercise")


def header(
    pages: Sequence[Mapping[str, Any]], shown: Mapping[str, Any], chooser: list[Component]
) -> Component:
    """A group opens on its first page. `shown` is the page on screen, listed or not."""
    by_group = {
        group: [page for page in pages if page.get("group") == group and page.get("listed", True)]
        for group in GROUPS
    }
    group = shown.get("group", GROUPS[0])
    groups = [_link(name, by_group[name][0]["path"], name == group, "true") for name in GROUPS]
    links = [
        _link(p["name"], p["path"], p["path"] == shown["path"], "page") for p in by_group[group]
    ]
    return html.Header(
        [
            dcc.Link(_brand(), href="/", className="brand"),
            html.Nav(groups, className="groups", **{"aria-label": "Groups of pages"}),
            html.Div(chooser, id="railway-chooser"),
            _toggle(),
            html.Nav(links, className="pages", **{"aria-label": f"{group} pages"}),
        ],
        className="top",
    )
