"""The printable driver's card: each segment's time, instructions and limits."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input

from components import drivers_card
from components.layout import Component, alone, card, heading, notices, problem
from components.result_parts import describe, timing, with_train
from engine import InputError
from engine.errors import located
from engine.operation.card import cards
from engine.planning.windows.table import left_out
from pages.shared import scenario_form
from pages.shared.callbacks import in_browser
from runtime.storage import exercises
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/cab/card", name="Driver's card", group="Train", listed=False)


def layout(railway: SavedRailway, exercise: str = "", **address: Any) -> Component:
    values = scenario_form.opening(railway, address) | {"drivable": True}
    braking = railway.assumptions.braking_pct
    try:
        with located():
            scenario = (
                exercises.get(exercise).scenario
                if exercise
                else scenario_form.scenario_of(railway, values)
            )
            found = cards(scenario, braking)
    except InputError as error:
        return alone(problem(str(error), "No driver's card"))
    destination = scenario.line.stops(scenario.reverse)[-1].name
    title: Component = with_train(f"Driver's card: {describe(scenario)}", scenario)
    lead = f"Toward {destination}, {timing(scenario)}, with {braking:g}% of the brakes."
    printer = dmc.Button("Print", id="card-print", className="unprinted", size="xs")
    return alone(
        heading(title, lead),
        *notices(left_out(scenario, "The driver's card")),
        drivers_card.tiles(found),
        card("Segments", *drivers_card.table(found), extra=printer),
    )


in_browser("() => print()", Input("card-print", "n_clicks"))
