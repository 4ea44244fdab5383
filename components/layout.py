"""Building blocks of a page."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, get_asset_url, html

from components.theme import icon

Component = Any


def card(
    title: Component, *children: Component, extra: Component = None, kind: str = ""
) -> Component:
    heading = html.Div([html.H2(title), extra], className="card-head") if title else None
    return html.Section([heading, *children], className=f"card {kind}")


def columns(*children: Component, kind: str = "") -> Component:
    return html.Div(list(children), className=f"columns {kind}")


def tile(label: str, value: str, detail: str) -> Component:
    """The first of a row is shown as the leading figure."""
    parts = {"label": label, "value": value, "detail": detail}
    lines = [html.Div(text, className=f"tile-{part}") for part, text in parts.items()]
    return html.Div(lines, className="card tile")


def hint(text: str, **props: Any) -> Component:
    return html.P(text, className="hint", **props)


def heading(title: Component, lead: str, prefix: str = "", level: Any = html.H1) -> Component:
    """With a prefix, callbacks can rewrite `prefix-headline` and `prefix-lead`."""
    ids = [{"id": f"{prefix}-{part}"} if prefix else {} for part in ("headline", "lead")]
    return html.Div(
        [level(title, **ids[0]), html.P(lead, className="lead", **ids[1])], className="heading"
    )


def empty_state(title: str, text: str, action: Component = None, kind: str = "") -> Component:
    logo = html.Img(src=get_asset_url("logo.svg"), alt="", width=44)
    return html.Div([logo, html.H2(title), html.P(text), action], className=f"card empty {kind}")


def problem(message: Component, title: str = "") -> Component:
    return dmc.Alert(message, title=title or None, color="red", className="problem")


def notices(texts: Iterable[str]) -> list[Component]:
    return [html.P(text, className="notice") for text in texts]


def remarks(texts: Sequence[str]) -> Component:
    """Many notices on one subject, in one box."""
    if len(texts) < 2:
        return next(iter(notices(texts)), None)
    return html.Ul([html.Li(text) for text in texts], className="notice")


def plain_table(rows: list[list[Any]], kind: str = "") -> Component:
    """The first row holds the headings."""
    head = html.Thead(html.Tr([html.Th(cell) for cell in rows[0]]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows[1:]])
    return html.Table([head, body], className=f"plain-table {kind}")


def scrolling(table: Component, kind: str = "wide", label: str = "") -> Component:
    """A box that scrolls its table, by keyboard too."""
    named = {"role": "region", "aria-label": label} if label else {}
    return html.Div(table, className=kind, tabIndex=0, **named)


def small_button(label: str, button_id: Any, **props: Any) -> Component:
    return dmc.Button(label, id=button_id, variant="default", size="xs", **props)


def download_button(label: str, button_id: Any) -> Component:
    return small_button(label, button_id, leftSection=icon("download"))


def play_button(button_id: Any, label: str, **props: Any) -> Component:
    named = {"aria-label": label}
    return dmc.ActionIcon(icon("play"), id=button_id, variant="light", **named, **props)


def player(prefix: str) -> Component:
    """The button, slider and clock under an animation. The page's script runs them."""
    parts = [html.Div(id=f"{prefix}-slider"), html.Span(id=f"{prefix}-clock")]
    play = play_button(f"{prefix}-play", "Play or pause")
    return html.Div([play, *parts], className="replay short")


def tabs(panels: dict[str, Component], values: Iterable[str] = (), **props: Any) -> Component:
    """Panels by their titles. `values` go into ids, so they hold no space, and are else numbers."""
    titles = dict(zip(values or map(str, range(len(panels))), panels, strict=True))
    listed = dmc.TabsList([dmc.TabsTab(title, value=value) for value, title in titles.items()])
    shown = [dmc.TabsPanel(panels[title], value=value) for value, title in titles.items()]
    return dmc.Tabs([listed, *shown], value=next(iter(titles)), **props)


def link_button(label: str, href: str, variant: str = "default", size: str = "sm") -> Component:
    return dcc.Link(label, href=href, className=f"link-button {variant} {size}")


def dialog(
    name: str, title: str, body: Component, action: str, colour: str | None = None
) -> Component:
    """Its ids are `name-dialog` and `name-confirm`."""
    confirm = dmc.Button(action, id=f"{name}-confirm", color=colour)
    return dmc.Modal(
        [body, dmc.Group(confirm, justify="flex-end", mt="md")],
        id=f"{name}-dialog",
        title=title,
        centered=True,
        closeButtonProps={"aria-label": "Close"},
    )


def draft(version: str = "") -> Component:
    """Keeps a page's unsaved fields across a reload; assets/js/drafts.js does it.

    They are dropped if the `version` of what they edit has changed, so that others' work shows.
    """
    return dcc.Store(id="draft", data=version)


def alone(*children: Component) -> Component:
    """A page without a sidebar."""
    return html.Div(list(children), className="content alone")


def with_sidebar(
    controls: list[Component], actions: list[Component], *main: Component
) -> Component:
    sidebar = html.Aside(
        [html.Div(controls, className="controls"), html.Div(actions, className="actions")],
        className="sidebar",
        **{"aria-label": "Settings"},
    )
    return html.Div([sidebar, html.Div(list(main), className="content")], className="split")


def folded(sections: dict[str, list[Component]], opened: Iterable[str] = ()) -> Component:
    items = []
    for title, children in sections.items():
        panel = dmc.AccordionPanel(html.Div(children, className="fields"))
        items.append(dmc.AccordionItem([dmc.AccordionControl(title), panel], value=title))
    # By default a closed section is suspended, and misses an update that comes just as it opens.
    style: dict[str, Any] = {"className": "folded", "keepMountedMode": "display-none"}
    return dmc.Accordion(items, multiple=True, value=list(opened), **style)
