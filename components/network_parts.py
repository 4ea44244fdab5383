"""A network's ranking on the screen."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from dash import dcc, html

from components.layout import Component, card, hint, plain_table, tile
from engine.savings.network import Unread
from engine.savings.ranking import Ranking, Standing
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
    today = f"Of {amount(total.today.kwh / 1e3)} MWh, for {amount(total.train_km)} train-km"
    tiles = [
        saved(f"Energy saved a year, {ranked.boundary}", "kwh", 1e3, "MWh"),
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

    body = [
        row(
            [dcc.Link(line.name, href=paths[line.route], className="link"), html.Small(line.train)],
            _bar(line, min(ends), max(ends)),
            line,
        )
        for line in ranked.lines
    ]
    what, *figures = map(html.Th, ranked.headings)
    head = html.Thead(html.Tr([what, html.Td(className="fall"), *figures]))
    foot = html.Tfoot(row(ranked.total.name, None, ranked.total))
    return html.Table([head, html.Tbody(body), foot], className="waterfall ranking")


def some_of(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED + 1
    return listed([*names[: _MOST_NAMED - 1], f"{more} more"] if more > 1 else names)


def _notices(ranked: Ranking) -> Component:
    about = defaultdict(list)
    for line in ranked.lines:
        for text in line.notices:
            about[text].append(line.name)
    rows = [
        ["All lines" if len(names) == len(ranked.lines) > 1 else some_of(names), text]
        for text, names in sorted(about.items(), key=lambda entry: -len(entry[1]))
    ]
    return card("Notices", plain_table([["Line", "Notice"], *rows], "of-lines")) if rows else None


def unread_card(unread: Sequence[Unread]) -> Component:
    rows = [["Route", "Reason"], *([each.name, each.reason] for each in unread)]
    return card("Not counted", plain_table(rows, "of-lines")) if unread else None


def ranking(ranked: Ranking, paths: Mapping[str, str]) -> list[Component]:
    """`paths` lead from each route to its Savings page."""
    return [
        _tiles(ranked),
        card("The lines, by saving", _table(ranked, paths), hint(_CAPTION)),
        unread_card(ranked.unread),
        _notices(ranked),
    ]
