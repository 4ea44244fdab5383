"""The driver's card, and what following it comes to."""

from collections.abc import Sequence

from dash import html

from components.layout import Component, hint, plain_table, tile
from engine import wording
from engine.operation.card import PUNCTUAL_S, Card, Instruction
from engine.savings.equal_time import EqualTime
from engine.wording import kwh

_MEANINGS = {
    "power": "Power: accelerate to the speed and keep it. Downhill, let the train run up to the "
    "limit.",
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
    said = {"power": f"Power to {speed}", "hold": f"Hold {speed}", "coast": "Coast"}
    return said[instruction.action], ""


def _instruction(instruction: Instruction) -> Component:
    what, by = _words(instruction)
    parts = html.Span(f"km {_km(instruction.post_m)}"), html.B(what), html.Span(by) if by else None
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
        parts.append(html.Div(f"takes {wording.clock(card.ride.time_s)}", className="off-time"))
    return parts


def table(cards: Sequence[Card]) -> list[Component]:
    rows: list[list[Component]] = [["Segment", "Time (min:s)", "From each post", "Limits"]]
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


def tiles(cards: Sequence[Card], equal: EqualTime) -> Component:
    energy = sum(card.ride.energy_kwh for card in cards)
    worst = max(cards, key=lambda card: abs(card.delay_s))
    off = f"{abs(worst.delay_s):.1f} s {'late' if worst.delay_s > 0 else 'early'}"
    off = off if round(worst.delay_s, 1) else "On time"
    more = energy - equal.run_kwh
    lost = f", {wording.number(equal.uneven_kwh, 1)} of them for uneven times, which no card saves"
    uneven = lost if round(equal.uneven_kwh, 1) else ""
    plan = f"Over the plan's {kwh(equal.run_kwh)}, which Savings counts on"
    baseline = f"Which takes {kwh(equal.baseline_kwh)} in motion{uneven}"
    found = [
        tile("Energy by this card", kwh(energy), "In motion, by a simulated driver"),
        tile("Cost of its simplicity", f"{wording.signed(more, 1)} kWh", plan),
        tile(f"Against {equal.name}", f"{wording.signed(more - equal.saved_kwh, 1)} kWh", baseline),
        tile("Furthest from schedule", off, worst.course.name),
    ]
    return html.Div(found, className="tiles unprinted")
