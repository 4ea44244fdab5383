"""A savings statement on the screen."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from components.charts import base as charts
from components.charts.base import Figure, axis, graph, speed_axis
from components.controls import fields
from components.layout import (
    Component,
    card,
    columns,
    folded,
    hint,
    plain_table,
    remarks,
    scrolling,
    tile,
)
from components.theme import ACCENT, MUTED
from engine.reports import colours, drivers
from engine.reports.appendix import cases_of, costs_of, saves
from engine.reports.profile import Profile
from engine.reports.statement import Statement
from engine.reports.table import Table
from engine.reports.waterfall import Fall, placed
from engine.savings import Account
from engine.savings.measures.base import SWITCHED_OFF, Measure
from engine.wording import amount

# The reports' colours are for white paper; these read on a dark page too.
_ON_SCREEN = {colours.ACCENT: ACCENT, colours.GREY: MUTED}


def _bar(fall: Fall) -> Component:
    place = {"left": f"{fall.left:.2%}", "right": f"{1 - fall.right:.2%}"}
    return html.Div(html.Span(className=fall.kind, style=place))


def _row(head: Component, note: str, fall: Fall | None, cells: Sequence[str]) -> Component:
    title = html.Th([head, html.Small(note)], scope="row")
    return html.Tr([title, html.Td(fall and _bar(fall), className="fall"), *map(html.Td, cells)])


def _switch(measure: Measure) -> Component:
    """A measure that lacks something is off, and cannot be switched on here."""
    lacks = not measure.counted and measure.note != SWITCHED_OFF
    return fields.switch({"measure": measure.key}, measure.label, measure.counted, disabled=lacks)


def waterfall(account: Account, said: Statement) -> Component:
    """A table with a bar in each row, which stays legible at any width and to a screen reader.

    The bars show only the saving: beside today's energy, they would be slivers.
    """
    (what, *units), today, *rows, plan, (total, *sums) = said.ladder.text
    (first, *_, last), (_, _, *money, _), *costs = said.waterfall.falls, *said.costs.text
    saved = [(action.kind, action.saving.kwh) for action in said.actions]
    saved.append(("saving" if account.saving.kwh >= 0 else "cost", account.saving.kwh))
    *falls, whole = placed([("", kind, 0, kwh) for kind, kwh in saved]).falls
    counted = zip(said.actions, falls, rows, costs, strict=True)

    def row_of(head: Component, note: str, fall: Fall | None, *cells: str) -> Component:
        return _row(head, note, fall, [*cells, *[""] * (len(units) + len(money) - len(cells))])

    body = [row_of(today[0], first.note, None, *today[1:])]
    for measure in account.measures:
        shown: tuple[Any, ...] = None, "Not counted"
        if measure.counted:
            action, fall, row, cost = next(counted)
            shown = (fall, *row[1:]) if action.saves else (None, "Nothing", "", "")
            shown += tuple(cost[2:4])
        body.append(row_of(_switch(measure), measure.note, *shown))
    body.append(row_of(plan[0], last.note, None, *plan[1:]))
    foot = row_of(total, "", whole, *sums) if saves(said) else row_of(total, "", None, "Nothing")
    head = html.Tr([html.Th(what), html.Td(className="fall"), *map(html.Th, (*units, *money))])
    return html.Table([html.Thead(head), html.Tbody(body), html.Tfoot(foot)], className="waterfall")


def profile_chart(profile: Profile) -> Figure:
    traces = [
        charts.line(name, profile.distance_m, speeds, _ON_SCREEN.get(colour, colour), 1.2 * weight)
        for name, speeds, colour, weight in profile.curves()
    ]
    return charts.figure(traces, axis("Distance (m)"), speed_axis(), hovermode="x unified")


def figure_tiles(said: Statement) -> list[Component]:
    return [tile(figure.label, figure.value, figure.detail) for figure in said.figures]


def tiles(said: Statement, page: str) -> Component:
    """They are drawn again when the range has followed."""
    return html.Div(figure_tiles(said), id=f"{page}-tiles", className="tiles saved")


def doubt_chart(said: Statement, paths: Sequence[str]) -> Component:
    """Ranked bars. Each unknown's step leads to its path, where it can be taken."""
    if not said.doubts.rows:
        return hint("Nothing is in doubt: nothing is saved, or every spread is 0.")
    (what, _, how, share), *rows = said.doubts.text
    shares = [row[-1] for row in said.doubts.rows]
    body = [
        html.Tr(
            [
                html.Th([label, html.Small(f"Spread: {spread}")], scope="row"),
                html.Td(
                    html.Div(html.Span(style={"width": f"{pct / shares[0]:.1%}"})), className="fall"
                ),
                html.Td(text),
                html.Td(dcc.Link(step, href=path, className="link")),
            ]
        )
        for (label, spread, step, text), pct, path in zip(rows, shares, paths, strict=True)
    ]
    head = html.Tr([html.Th(what), html.Th(share, colSpan=2), html.Th(how)])
    return html.Table([html.Thead(head), html.Tbody(body)], className="doubts")


def range_table(said: Statement) -> Component:
    return _table(cases_of(said).text) if saves(said) else hint("Nothing is saved.")


def measure_tile(account: Account, measure: Measure) -> Component:
    """One measure's year, as every page shows it."""
    yearly, given = account.yearly(measure), account.assumptions
    detail = (
        f"{amount(yearly.money)} {given.currency}, if {given.adherence_pct:g}% keep to the plan"
    )
    return tile(f"Saved a year, {account.boundary}", f"{amount(yearly.kwh / 1e3)} MWh", detail)


def summary(account: Account, said: Statement) -> list[Component]:
    """What a presentation shows under its headline."""
    caption = hint(
        f"The bars show only the saving, from zero. These figures are simulated. {said.marks}"
    )
    return [
        tiles(said, "savings"),
        html.Div(remarks(said.remarks), className="notices"),
        card(said.ladder.title, waterfall(account, said), caption),
    ]


def _table(rows: list[list[str]], kind: str = "numbers") -> Component:
    return scrolling(plain_table(rows, kind))


def table_card(table: Table) -> Component:
    return card(table.title, _table(table.text))


def drivers_table(comparison: drivers.Comparison) -> list[Component]:
    return [_table(comparison.side_by_side, "numbers drivers"), hint(" ".join(comparison.notes))]


def details(said: Statement) -> list[Component]:
    listings = {way.title: [_table(way.without_zeros().text)] for way in said.directions}
    chart = graph("typical-chart", 260, profile_chart(said.profile))
    listings["Where the inputs come from"] = [_table(said.inputs, "marked")]
    return [
        card(drivers.TITLE, html.Div(id="savings-comparison", className="awaited")),
        card("What the doubt comes from", html.Div(id="savings-doubts", className="awaited")),
        columns(
            card(said.profile.title, chart, hint(said.profile.caption)),
            card("The range", html.Div(hint("It follows in a moment."), id="savings-range")),
            *(table_card(table) for table in (*said.details, costs_of(said)) if table.rows),
            kind="pairs-of-cards",
        ),
        card(
            "Assumptions",
            _table(said.assumptions, "marked"),
            *map(hint, said.notes),
            folded(listings),
        ),
    ]
