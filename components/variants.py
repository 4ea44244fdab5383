"""Variants side by side with today, over a year."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote

from dash import html

from components.layout import Component, hint, link_button, scrolling, small_button
from engine.reports.sentences import duration
from engine.savings import Account
from engine.savings.measures.base import SWITCHED_OFF
from engine.studies.variants import Variant
from engine.wording import amount, signed


class Column(NamedTuple):
    """A variant, and the railway's account with no other measure."""

    variant: Variant
    alone: Account


def _cost(column: Column) -> str:
    variant = column.variant
    currency = variant.currency or column.alone.assumptions.currency
    return f"{variant.cost:,.0f} {currency}" if variant.cost else "Not given"


def _payback(column: Column) -> str:
    measure = column.alone.measure(column.variant.key)
    if (cost := column.alone.cost(measure)) is None:
        return f"Needs a cost in {column.alone.assumptions.currency}"
    return duration(column.alone.payback(measure)) if cost else "Needs a cost"


def _figure(value: str, detail: str = "", kind: str = "") -> Component:
    return html.Td([value, html.Small(detail, className=kind) if detail else None])


def _change(after: float, saved: float, share: str = "") -> Component:
    """What a year takes with the variant, over its difference from today."""
    said = f"{amount(abs(saved))} {'less' if saved > 0 else 'more'}{share}"
    if abs(saved) < 1e-6 * abs(after):
        return _figure(amount(after), "No change")
    return _figure(amount(after), said, "gain" if saved > 0 else "loss")


def _year(column: Column, rows: int) -> list[Component]:
    """A cell for each row. One that says why there are no figures spans them all."""
    found = column.alone
    if not (measure := found.measure(column.variant.key)).counted:
        return [html.Td(measure.note, rowSpan=rows, className="words"), *[None] * (rows - 1)]
    plan, saved, pct = found.plan, found.saving, found.share_pct
    share = f" ({signed(-pct, 1 if abs(pct) >= 1 else 2)}%)" if pct else ""
    return [
        _change(plan.kwh / 1e3, saved.kwh / 1e3, share),
        _change(plan.money, saved.money),
        _change(plan.co2_kg / 1e3, saved.co2_kg / 1e3),
        _figure(_payback(column)),
    ]


def _as_measure(column: Column, whole: Account | None) -> Component:
    variant = column.variant
    measure = whole and whole.measure(variant.key)
    is_on = bool(measure and measure.note != SWITCHED_OFF)
    label, action = ("Leave it out", "leave") if is_on else ("Count it", "count")
    said: Component = None
    if whole and measure and measure.counted:
        kwh = whole.yearly(measure).kwh
        said = f"{'Saves' if kwh >= 0 else 'Costs'} {amount(abs(kwh) / 1e3)} MWh a year"
    elif measure and is_on:
        is_said = measure.note == column.alone.measure(variant.key).note
        said = ["Not counted", None if is_said else html.Small(measure.note)]
    return html.Td([html.Div(said), _button(label, action, variant)])


def _button(label: str, action: str, variant: Variant) -> Component:
    named = {"aria-label": f"{label}: {variant.name}"}
    return small_button(label, {"variant": variant.name, "do": action}, **named)


def _actions(variant: Variant) -> Component:
    start = quote(f"variant/{variant.name}")
    labels = {"Edit": "edit", "Download": "download", "Delete": "delete"}
    buttons = [_button(label, action, variant) for label, action in labels.items()]
    reopen = link_button("Reopen", f"/what-if?start={start}", size="xs")
    return html.Td(html.Div([reopen, *buttons], className="row"))


def side_by_side(columns: Sequence[Column], whole: Account | None) -> list[Component]:
    """`whole` is the railway's own account. It is needed only if some variant is switched on."""
    first, variants = columns[0].alone, [column.variant for column in columns]
    today, currency = first.today, first.assumptions.currency
    now = {
        f"Energy {first.boundary} (MWh)": amount(today.kwh / 1e3),
        f"Its price ({currency})": amount(today.money),
        "CO₂ (t)": amount(today.co2_kg / 1e3),
        "Payback by itself": "",
    }
    years = zip(*(_year(column, len(now)) for column in columns), strict=True)
    rows = [
        (label, figure, cells) for (label, figure), cells in zip(now.items(), years, strict=True)
    ]
    rows += [
        ("Cost, once", "", tuple(_figure(_cost(column)) for column in columns)),
        ("In the saving", "", tuple(_as_measure(c, whole) for c in columns)),
        ("", "", tuple(map(_actions, variants))),
    ]
    names = [html.Th([v.name, html.Small(v.in_words())], scope="col") for v in variants]
    head = html.Tr([html.Th("A year"), html.Th("Today", scope="col"), *names])
    body = [
        html.Tr([html.Th(label, scope="row") if label else html.Td(), html.Td(figure), *cells])
        for label, figure, cells in rows
    ]
    table = html.Table([html.Thead(head), html.Tbody(body)], className="variants")
    return [
        scrolling(table, label="Variants side by side"),
        hint(
            f"Each variant by itself, over {amount(first.train_km)} train-km, at today's times and "
            "driven as today. In the saving it gets what the measures before it leave."
        ),
    ]
