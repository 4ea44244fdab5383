"""What the class's progress would be worth in a year, as a simulator's figure."""

from collections.abc import Mapping, Sequence

import dash_mantine_components as dmc
from dash import html

from components.layout import Component, card, hint, notices, tile
from engine.operation.entries import HandedIn
from engine.operation.exercise import Exercise
from engine.savings import Railway
from engine.savings.class_worth import Progress, is_on, progress, worth
from engine.wording import amount, number

_NOTHING_YET = (
    "No figure yet. It needs a trainee who has driven one exercise twice, both times with advice "
    "or both times without, to the platform and with no emergency brake or flag."
)
_METHOD = (
    "Each trainee's first and latest attempts at an exercise are compared, as if all drivers "
    "gained as much on the whole line. A first try at a simulator is far worse than real driving, "
    "so this is no forecast, and it is not a part of the saving."
)


def _mwh(kwh: float) -> str:
    return f"{amount(kwh / 1e3)} MWh"


def _in_a_year(made: Progress, railway: Railway) -> tuple[list[Component], list[str]]:
    """Tiles, and what must be said with them."""
    found, prices = worth(made, railway), railway.assumptions
    is_capped = found.kwh < found.simulated_kwh
    label = (
        "At most, a year" if is_capped else "A loss, a year" if found.kwh < 0 else "A gain, a year"
    )
    money = f"{amount(prices.money(abs(found.kwh)))} {prices.currency}"
    tiles = [
        tile(label, _mwh(abs(found.kwh)), f"{money}, if drivers changed as the class did"),
        tile("Drive to the plan", _mwh(found.ceiling_kwh), "A year, as Savings counts it"),
    ]
    capped = (
        f"Scaled as it stands, the progress would be {_mwh(found.simulated_kwh)} a year. That is "
        "more than today's driving leaves to gain, so the figure is held to that."
    )
    return tiles, [capped] * is_capped


def _figures(made: Progress, railway: Railway | None) -> list[Component]:
    elsewhere = "These exercises are not on the open railway. Open theirs to see a year's figure."
    tiles, said = _in_a_year(made, railway) if railway else ([], [elsewhere])
    over = tile(
        "Over the optimum",
        f"{number(made.first_kwh_per_km, 2)} → {number(made.latest_kwh_per_km, 2)}",
        f"kWh a km in motion, first to latest; {made.trainees} trainee{'s' * (made.trainees > 1)}",
    )
    return [html.Div([*tiles, over], className="tiles"), *notices(said), hint(_METHOD)]


def worth_card(
    attempts: Sequence[HandedIn], exercises: Mapping[str, Exercise], railway: Railway
) -> Component:
    here = {key: exercise for key, exercise in exercises.items() if is_on(railway, exercise)}
    if made := progress(attempts, here):
        body = _figures(made, railway)
    elif made := progress(attempts, exercises):
        body = _figures(made, None)
    else:
        body = [hint(_NOTHING_YET)]
    mark = dmc.Badge("A simulator's figure", color="gray", variant="dot", className="mark")
    return card("What the progress would be worth", *body, extra=mark)
