"""The driver's card, and what following it comes to."""

from collections.abc import Sequence

import numpy as np
from dash import html

from components.layout import Component, hint, plain_table, tile
from engine import wording
from engine.operation.card import PUNCTUAL_S, Card, Instruction
from engine.wording import kwh

_MEANINGS = {
    "power": "Power: accelerate, and keep the speed if one is given. Downhill, let the train run "
    "up to the limit.",
    "hold": "Hold: keep the speed, with power or with the brake.",
    "brake": "Brake: slow down evenly, so as to have the speed at the post given, and keep it.",
}


def _km(post_m: float) -> str:
    return wording.number(post_m / 1e3, 3).replace(",", "")


def _words(instruction: Instruction) -> tuple[str, str]:
    """What to do, and by where."""
    speed, by = f"{instruction.speed_kmh} km/h", instruction.by_post_m
    if by is not None:
        braking = f"Brake to {speed}" if instruction.speed_kmh else "Brake to stop"
        return braking, f"{'by' if instruction.speed_kmh else 'at'} km {_km(by)}"
    if instruction.at_kmh:
        return "Coast", f"near km {_km(instruction.post_m)}"
    power = f"Power to {speed}" if instruction.reached else "Power"
    said = {"power": power, "hold": f"Hold {speed}", "coast": "Coast"}
    return said[instruction.action], ""


def _instruction(instruction: Instruction) -> Component:
    what, by = _words(instruction)
    cue = f"at {instruction.at_kmh} km/h" if instruction.at_kmh else f"km {_km(instruction.post_m)}"
    parts = html.Span(cue), html.B(what), html.Span(by) if by else None
    return html.Li(parts, className=f"order order-{instruction.action}")


def _restrictions(card: Card) -> Component:
    """Limits and neutral sections, in the order of travel."""
    stretches = [(r.from_post_m, r.to_post_m, f"{r.limit_kmh} km/h") for r in card.limits]
    stretches += [(start, end, "Neutral") for start, end in card.neutral_posts_m]
    stretches.sort(key=lambda stretch: abs(stretch[0] - card.limits[0].from_post_m))
    items = [
        html.Li([html.B(what), html.Span(f"km {_km(start)} to {_km(end)}")])
        for start, end, what in stretches
    ]
    return html.Ul(items, className="limits")


def _time(card: Card) -> list[Component]:
    parts = [html.B(wording.clock(card.scheduled_time_s))]
    if abs(card.delay_s) > PUNCTUAL_S:
        parts.append(
            html.Div(
                f"takes {wording.clock(card.scheduled_time_s + card.delay_s)}", className="off-time"
            )
        )
    return parts


def table(cards: Sequence[Card]) -> list[Component]:
    rows: list[list[Component]] = [["Segment", "Time (min:s)", "From each post or speed", "Limits"]]
    rows += [
        [
            card.course.name,
            _time(card),
            html.Ol([_instruction(each) for each in card.instructions], className="orders"),
            _restrictions(card),
        ]
        for card in cards
    ]
    used = {instruction.action for card in cards for instruction in card.instructions}
    meanings = " ".join(text for action, text in _MEANINGS.items() if action in used)
    if any(card.neutral_posts_m for card in cards):
        meanings += " Neutral: there is no power, and no electric brake."
    return [
        hint(f"{meanings} A limit ends where the train's tail has cleared it."),
        plain_table(rows, "drivers-card"),
        hint("Advice only. Signals and speed limits come first."),
    ]


def _cost_of_orders(cards: Sequence[Card]) -> Component:
    more = sum(card.ride.energy_kwh - card.optimum_kwh for card in cards)
    return tile(
        "Cost of simpler orders",
        f"{wording.signed(more, 1)} kWh",
        "At full power, against an ATO's plan for the table of losses, in the same time",
    )


def tiles(cards: Sequence[Card]) -> Component:
    energy, steady = sum(card.mean_kwh for card in cards), sum(card.steady_kwh for card in cards)
    by_ato = sum(card.ato_gain_kwh for card in cards)
    kept = f"{100 * (steady - energy) / by_ato:.0f}%" if round(by_ato, 1) > 0 else "None to keep"
    within = np.quantile(np.abs([card.delays_s for card in cards]), 0.95)
    found = [
        tile("Energy by this card", kwh(energy), "In motion, as a mean of simulated drivers"),
        tile(
            "Against a steady speed",
            f"{wording.signed(energy - steady, 1)} kWh",
            "By the same drivers, in the same time",
        ),
        tile("Of an ATO's gain", kept, f"Which is {kwh(by_ato)} on this schedule"),
        tile("95% of arrivals", f"Within {within:.1f} s", "Early or late, after leaving on time"),
    ]
    if cards[0].course.train.losses:
        found.append(_cost_of_orders(cards))
    return html.Div(found, className="tiles unprinted")
