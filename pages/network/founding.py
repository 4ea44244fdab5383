"""A new network: from the rail routes of a dropped feed, or from railways that are here."""

from contextlib import suppress
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, dcc, html

from components.controls import columns, fields
from components.layout import Component, alone, card, heading, hint, link_button, problem
from components.network_parts import some_of
from engine import InputError
from engine.errors import located
from engine.formats import files
from engine.formats import network as formats
from engine.formats.files import File
from engine.formats.reading import AmbiguousError, Reading
from engine.savings.network import none_counted, unread_of
from pages.network import study
from pages.shared import train_choices
from pages.shared.callbacks import on_change, on_click
from pages.shared.notes import go_to, notify
from pages.shared.uploads import drop_zone
from pages.shared.watcher import refusing
from runtime.storage import feeds, networks, railways, uploads

_LEFT_OUT = "left-out"
_AGAIN = (
    "A route that is here already is brought up to date, and keeps all that you have added. With "
    "no train chosen, it keeps its train too."
)


def _drop_zone(title: str) -> Component:
    text = "Every route on rails becomes a railway. Drop a map and terrain with it."
    return drop_zone(title, text, "/network")


def start_page() -> Component:
    known = {each.key: each.name for each in railways.every()}
    grouping = [
        dmc.TextInput(id="group-name", label="Name", value="My network"),
        fields.multi_select("group-railways", "Railways", known, []),
        hint("A bundled railway never changes, so a copy of it joins."),
        html.Div(id="group-refusal", role="alert"),
        html.Div(dmc.Button("Make the network", id="group-save")),
    ]
    return alone(
        heading(
            "What does the whole network save?",
            "A network ranks its lines by their saving, and adds them up with one set of prices.",
        ),
        _drop_zone("Drop a city's GTFS feed here, or click to choose it"),
        card("Or group railways that are here", html.Div(grouping, className="fields founding")),
    )


def _feed(upload: str) -> tuple[File, list[File], Reading]:
    """The feed, and the map and terrain that came with it."""
    geographic, others = files.geodata_apart(uploads.files(upload))
    if len(others) != 1:
        raise InputError(
            "Drop one feed, with a map and terrain if you have them. Tables can then be added to "
            "each of its lines."
        )
    return others[0], geographic, Reading(uploads.answers(upload))


def feed_page(upload: str) -> Component:
    """Only the list of routes is read for this page, so it opens at once."""
    reading, kept = Reading(), dcc.Store(id="feed-upload", data=upload)
    try:
        feed, geographic, reading = _feed(upload)
        with located(feed.name):
            routes = formats.listed_routes(feed, reading)
            formats.check_count(len(routes), "Bring in some on Lines and trains, and group them.")
            name = formats.network_name(feed, reading)
    except AmbiguousError:
        asked = columns.questions(reading, "feed-answer", False)
        return alone(kept, heading("One question first", "The feed leaves it open."), *asked)
    except InputError as error:
        title = heading("This gives no network", "Nothing was saved.")
        return alone(title, problem(str(error)), _drop_zone("Drop another feed here"))
    labels = train_choices.labels(train_choices.every())
    choices = labels | {_LEFT_OUT: "Leave this route out"}
    style: dict[str, Any] = {"placeholder": "As for all", "clearable": True}
    style |= {"clearButtonProps": {"aria-label": "As for all"}}
    each = [
        fields.select({"feed-train": str(number)}, label, choices, None, **style)
        for number, label in enumerate(routes.values())
    ]
    general = [
        dmc.TextInput(id="feed-name", label="Name", value=name),
        fields.select("feed-train", "Train for all lines", labels, None, placeholder="Choose"),
    ]
    buttons = [dmc.Button("Save and work out", id="feed-save"), link_button("Cancel", "/network")]
    progress = [hint("Reading", id="feed-step"), dmc.Progress(id="feed-share", value=0)]
    count = "One rail route" if len(routes) == 1 else f"{len(routes)} rail routes"
    names = [file.name for file in geographic]
    laid = f" The track comes from {some_of(names)}, where they describe it." if names else ""
    return alone(
        kept,
        dcc.Interval(id="feed-tick", interval=500, disabled=True),
        heading(f"{count} in {feed.name}", f"Each becomes a railway of one network.{laid}"),
        html.Div(progress, id="feed-progress", className="hidden"),
        card("The network", html.Div(general, className="columns"), hint(_AGAIN)),
        card("A train for each route, where it differs", html.Div(each, className="routes")),
        html.Div(id="feed-refusal", role="alert"),
        html.Div(buttons, className="row"),
    )


@on_change(Input({"feed-answer": ALL, "shown": ALL}, "value"), State("feed-upload", "data"))
def answer(_: Any, upload: str) -> None:
    if changed := columns.chosen("feed-answer"):
        uploads.answer(upload, changed)
        go_to()


@on_change(Input({"route-answer": ALL, "shown": ALL}, "value"), State("feed-upload", "data"))
def answer_for_routes(_: Any, upload: str) -> None:
    uploads.answer(upload, columns.chosen("route-answer"))


def _open_question(feed: File, route: str, reading: Reading) -> list[Component]:
    """What stops one route may be a question that stops them all, such as the unit of distances."""
    own = Reading({**reading.answers, "route": route})
    with suppress(InputError):
        files.read_all([feed], own)
    return columns.questions(own, "route-answer", False)


def _open(key: str) -> None:
    """The network is saved by now, so it opens even if no job can start."""
    network = networks.get(key)
    try:
        study.start(network)
    except InputError as error:
        notify(str(error), "red")
    go_to(f"/network?network={key}&railway={networks.lines_of(network)[0].key}")


@on_click(
    Output("group-refusal", "children"),
    "group-save",
    State("group-name", "value"),
    State("group-railways", "value"),
)
@refusing()
def group(name: str, keys: list[str]) -> None:
    _open(networks.create(name, keys))


@on_click(
    Output("feed-refusal", "children"),
    "feed-save",
    State("feed-upload", "data"),
    State("feed-name", "value"),
    State("feed-train", "value"),
    State({"feed-train": ALL}, "value"),
    running=[
        (Output("feed-save", "loading"), True, False),
        (Output("feed-tick", "disabled"), False, True),
        (Output("feed-progress", "className"), "card reading", "hidden"),
    ],
)
@refusing()
def save(upload: str, name: str, for_all: str | None, own: list[str | None]) -> Component:
    feed, geographic, reading = _feed(upload)
    progress = partial(uploads.tell_progress, upload)
    with located(feed.name):
        listed = formats.listed_routes(feed, reading)
        formats.check_count(len(listed), "")
        chosen = {route: key or for_all for route, key in zip(listed, own, strict=True)}
        read = formats.read_routes(feed, reading, progress)
    wanted = [each for each in read if chosen.get(each.route) != _LEFT_OUT]
    if not any(each.line for each in wanted):
        if wanted and (asked := _open_question(feed, wanted[0].route, reading)):
            return [*asked, hint("Answer this, and save again.")]
        raise none_counted(unread_of(wanted))
    known = {
        key: train_choices.get(key) for key in set(chosen.values()) if key and key != _LEFT_OUT
    }
    trains = {route: known[key] for route, key in chosen.items() if key in known}
    geodata = files.read_geodata(geographic, reading, progress)
    laid = [formats.laid_on(route, geodata, reading) for route in wanted]
    key, notices = feeds.save_network(name, laid, trains)
    if notices:
        notify(" ".join(notices), "yellow")
    _open(key)
    return None


@on_change(
    Output("feed-share", "value"),
    Output("feed-step", "children"),
    Input("feed-tick", "n_intervals"),
    State("feed-upload", "data"),
)
def show_progress(_: int, upload: str) -> tuple[float, str]:
    share, text = uploads.progress(upload)
    return 100 * share, text or "Reading"
