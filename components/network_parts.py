"""A network's ranking on the screen."""

from collections.abc import Mapping, Sequence

from dash import dcc, html

from components.charts import map_chart
from components.layout import Component, card, hint, plain_table, tile
from engine.savings.network import Unread
from engine.savings.ranking import Ranking, Standing, by_text
from engine.wording import amount, listed, number

_MOST_NAMED = 4
_CAPTION = (
    "Each bar is a year's saving from zero, and its whisker the 90% range. The lines share their "
    "unknowns, so their ranges do not cancel in the total. All figures are simulated."
)


def _tiles(ranked: Ranking) -> Component:
    total = ranked.total

    def saved(label: str, name: str, per: float, unit: str) -> Component:
        usual, *ends = (
            f"{amount(getattr(year, name) / per)} {unit}"
            for year in (total.saving, *(total.cases or ()))
        )
        return tile(
            label, usual, f"90% range {' to '.join(ends)}" if ends else "The range follows…"
        )

    share = "No share" if total.share_pct is None else f"{number(total.share_pct, 1)}%"
    today = f"Of {amount(total.today.kwh / 1e3)} MWh a year"
    tiles = [
        saved("Energy saved a year", "kwh", 1e3, "MWh"),
        saved("Money saved a year", "money", 1, ranked.currency),
        saved("CO₂ avoided a year", "co2_kg", 1e3, "t"),
        tile("Share of today's energy", share, today),
    ]
    return html.Div(tiles, className="tiles saved")


def _bar(line: Standing, least: float, most: float) -> Component:
    def span(kind: str, *ends: float) -> Component:
        left, right = ((kwh - least) / (most - least or 1) for kwh in sorted(ends))
        return html.Span(className=kind, style={"left": f"{left:.2%}", "right": f"{1 - right:.2%}"})

    whisker = line.cases and span("whisker", *(case.kwh for case in line.cases))
    return html.Div([span("cost" if line.saving.kwh < 0 else "", 0, line.saving.kwh), whisker])


def _table(ranked: Ranking, paths: Mapping[str, str]) -> Component:
    """A table with a bar in each row, as on the Savings page."""
    ends = [0, *(y.kwh for line in ranked.lines for y in (line.saving, *(line.cases or ())))]

    def row(head: Component, bar: Component, line: Standing) -> Component:
        cells = [html.Td(cell or "…" * (not line.cases)) for cell in line.cells()[1:]]
        return html.Tr([html.Th(head, scope="row"), html.Td(bar, className="fall"), *cells])

    body = []
    for line in ranked.lines:
        link = dcc.Link(short_name(line.name, ranked.name), paths[line.route], className="link")
        body.append(row([link, html.Small(line.train)], _bar(line, min(ends), max(ends)), line))
    what, *figures = map(html.Th, ranked.headings)
    head = html.Thead(html.Tr([what, html.Td(className="fall"), *figures]))
    foot = html.Tfoot(row(ranked.total.name, None, ranked.total))
    return html.Table([head, html.Tbody(body), foot], className="waterfall ranking")


def some_of(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED + 1
    return listed([*names[: _MOST_NAMED - 1], f"{more} more"] if more > 1 else names)


def short_name(line: str, network: str) -> str:
    """A feed's lines all begin with the name of their agency, which the network has too."""
    return line.removeprefix(f"{network} ")


def notices_table(notices: Sequence[tuple[str, Sequence[str]]], network: str) -> Component:
    """`notices` has each line's name and texts. What is said of several lines is said once."""
    rows = [
        ["All lines" if len(names) == len(notices) > 1 else some_of(names), text]
        for text, names in by_text((short_name(n, network), t) for n, t in notices).items()
    ]
    return plain_table([["Line", "Notice"], *rows], "of-lines") if rows else None


def unread_card(unread: Sequence[Unread]) -> Component:
    rows = [["Route", "Reason"], *([each.name, each.reason] for each in unread)]
    return card("Not counted", plain_table(rows, "of-lines")) if unread else None


def ranking(ranked: Ranking, paths: Mapping[str, str], has_map: bool) -> list[Component]:
    """`paths` lead from each route to its Savings page."""
    notices = notices_table([(line.name, line.notices) for line in ranked.lines], ranked.name)
    return [
        _tiles(ranked),
        card("The lines, by saving", _table(ranked, paths), hint(_CAPTION)),
        card("Map", map_chart.frame("network-map")) if has_map else None,
        unread_card(ranked.unread),
        card("Notices", notices) if notices is not None else None,
    ]
