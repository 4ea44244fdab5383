"""A savings statement on the screen."""

from dash import html

from components.charts import base as charts
from components.charts.base import Figure, axis, graph
from components.layout import Component, card, columns, folded, hint, notices, plain_table, tile
from components.theme import ACCENT, MUTED
from engine.reports import statement
from engine.reports.statement import Profile, Statement
from engine.reports.waterfall import Fall

# The reports' colours are for white paper; these read on a dark page too.
_ON_SCREEN = {statement.ACCENT: ACCENT, statement.GREY: MUTED}


def _bar(fall: Fall) -> Component:
    place = {"left": f"{fall.left:.2%}", "right": f"{1 - fall.right:.2%}"}
    return html.Div(html.Span(className=fall.kind, style=place))


def waterfall(said: Statement) -> Component:
    """A table with a bar in each row, which stays legible at any width and to a screen reader."""
    (step, *units), *rows, (total, *sums) = said.ladder.text
    body = [
        html.Tr(
            [
                html.Th([label, html.Small(fall.note)], scope="row"),
                html.Td(_bar(fall), className="fall"),
                *map(html.Td, figures),
            ]
        )
        for (label, *figures), fall in zip(rows, said.waterfall.falls, strict=True)
    ]
    gap = html.Td(className="fall")
    return html.Table(
        [
            html.Thead(html.Tr([html.Th(step), gap, *map(html.Th, units)])),
            html.Tbody(body),
            html.Tfoot(html.Tr([html.Th(total, scope="row"), gap, *map(html.Td, sums)])),
        ],
        className="waterfall" + " cut" * bool(said.waterfall.caption),
    )


def profile_chart(profile: Profile) -> Figure:
    traces = [
        charts.line(name, profile.distance_m, speeds, _ON_SCREEN.get(colour, colour), 1.2 * weight)
        for name, speeds, colour, weight in profile.curves()
    ]
    return charts.figure(
        traces,
        axis("Distance (m)"),
        axis("Speed (km/h)", rangemode="tozero"),
        hovermode="x unified",
    )


def summary(said: Statement) -> list[Component]:
    """What a presentation shows under its headline."""
    figures = [tile(f.label, f.value, f.detail, leading=i < 3) for i, f in enumerate(said.figures)]
    return [
        html.Div(notices(said.remarks), className="notices"),
        html.Div(figures, className="tiles"),
        card(said.ladder.title, waterfall(said), hint(f"{said.waterfall.caption} {said.marks}")),
        html.Div(
            [tile(f.label, f.value, f.detail) for f in said.finance], className="tiles finance"
        ),
    ]


def _table(rows: list[list[str]], kind: str = "numbers") -> Component:
    return html.Div(plain_table(rows, kind), className="wide", tabIndex="0")


def details(said: Statement) -> list[Component]:
    listings = {way.title: [_table(way.text)] for way in said.directions}
    listings["Where the inputs come from"] = [_table(said.inputs, "marked")]
    return [
        columns(
            card(said.profile.title, graph("typical-chart", 260, profile_chart(said.profile))),
            card("The range", _table(said.cases)),
            *(card(table.title, _table(table.text)) for table in said.details),
            kind="pairs-of-cards",
        ),
        card(
            "Assumptions",
            _table(said.assumptions, "marked"),
            *map(hint, said.notes),
            folded(listings),
        ),
    ]
