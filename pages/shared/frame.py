"""Open a page on the railway that its address names, or else on the last one, under the header."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import quote

import dash
from dash import ClientsideFunction, Input, Output, State, clientside_callback, dcc, html

from components.header import exercise_header, header, railway_chooser
from components.layout import Component, alone, empty_state, link_button
from engine.errors import InputError, located
from engine.model.line import Line
from pages.shared import current, scenario_form
from pages.shared.callbacks import in_browser
from runtime.storage import exercises, railways
from runtime.storage.items import new_id
from runtime.storage.railways import SavedRailway
from runtime.web import trainees
from runtime.web.access import last_railway, remember_railway

# The Network page is not among them, since its map carries the credit of its own lines.
_OF_MANY_RAILWAYS = ("/lines", "/runs")


def _usual_railway(address: Mapping[str, Any]) -> SavedRailway:
    """The one that this browser last had open, if it still exists. An exercise has its own."""
    with suppress(InputError):
        if last_railway() and not address.get("exercise"):
            return railways.get(last_railway())
    return railways.get(railways.FIRST)


def _named_railway(address: Mapping[str, Any]) -> SavedRailway | None:
    """Addresses of the first release name a `line`, a `run`, or one of those to `start` from."""
    kind, _, start = str(address.get("start", "")).partition("/")
    named = {kind: start} | dict(address)
    if key := named.get("railway") or named.get("line"):
        return railways.get(key)
    # The page itself says that a run is gone.
    with suppress(InputError):
        if named.get("run"):
            return railways.of_run(named["run"])
    return None


def _failed(error: InputError, railway: SavedRailway) -> Component:
    way_out = link_button("All lines and trains", f"/lines?railway={railway.key}")
    state = empty_state("This page cannot be shown", str(error), way_out)
    return alone(state)


def _page(
    railway: SavedRailway, top: Component, content: Component, shown: Iterable[Line]
) -> list[Component]:
    credit = max((line.map_credit for line in shown), default="")
    return [
        dcc.Store(id=current.STORE, data=current.opened(railway)),
        dcc.Store(id="choice-defaults", data=scenario_form.defaults(railway)),
        dcc.Store(id="address"),
        top,
        # The key makes React build the page anew, with no state left from the last one.
        html.Main(content, key=new_id()),
        html.Footer(f"Map data {credit}", className="credit") if credit else None,
    ]


def _exercise_page(layout: Callable[..., Component], address: Mapping[str, Any]) -> list[Component]:
    """Trainees see this page, so it shows nothing of the workspace but its exercise."""
    railway, scenario = railways.get(railways.FIRST), None
    exercise, key = address.get("exercise", ""), address.get("key")
    try:
        with located():
            trainees.check(exercise)
            if key and not exercises.opens(exercise, key):
                raise InputError(trainees.STALE)
            scenario = exercises.get(exercise).scenario
            content = layout(**{**address, "railway": railway})
    except InputError as error:
        content = alone(empty_state("Not here", str(error)))
    way_back = link_button("← Exercises", f"/exercises?open={quote(exercise)}", size="xs")
    top = exercise_header(scenario, None if key or trainees.is_trainee() else way_back)
    return _page(railway, top, content, [scenario.line] if scenario else [])


def framed(page: Mapping[str, Any], layout: Callable[..., Component]) -> Callable[..., Component]:
    """A page's layout gets the `railway`, and the rest of its address by name."""

    def open_page(**asked: Any) -> list[Component]:
        address = {name: v[-1] if isinstance(v, list) else v for name, v in asked.items()}
        if page["path"] == trainees.CAB and (address.get("exercise") or trainees.is_trainee()):
            return _exercise_page(layout, address)
        trainees.check("")
        railway = _usual_railway(address)
        known = [railway]
        try:
            with located():
                known = railways.every()
                railway = _named_railway(address) or railway
                content = layout(**address | {"railway": railway})
        except InputError as error:
            content = _failed(error, railway)
        if not address.get("exercise"):
            remember_railway(railway.key)
        top = header(list(dash.page_registry.values()), page, railway_chooser(railway, known))
        shown = known if page["path"] in _OF_MANY_RAILWAYS else [railway]
        return _page(railway, top, content, (each.line for each in shown))

    return open_page


clientside_callback(
    ClientsideFunction("address", "write"),
    # Without an output, Dash would not call it when the page opens.
    Output("address", "data"),
    Input("choice-defaults", "data"),
    current.INPUT,
    *scenario_form.FIELD_INPUTS,
)
in_browser(
    ClientsideFunction("address", "choose"),
    Input("railway-choice", "value"),
    State(current.STORE, "data"),
)
