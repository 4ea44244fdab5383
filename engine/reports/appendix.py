"""The tables that follow the decision, without what says nothing to a report's reader."""

from dataclasses import replace

from engine.reports.statement import Statement
from engine.reports.table import Table, is_zeros
from engine.wording import amount


def saves(said: Statement) -> bool:
    """Whether any measure changes the year."""
    return any(action.saves for action in said.actions)


def cases_of(said: Statement) -> Table:
    """The low, expected and high case, and any further one that differs from the expected."""
    rows = said.ranged.rows if saves(said) else []
    shown = [
        [row[0], "Nothing", None, None] if is_zeros(map(amount, row[1:])) else row
        for index, row in enumerate(rows)
        if index < 3 or row[1:] != rows[1][1:]
    ]
    return replace(said.ranged, rows=shown)


def costs_of(said: Statement) -> Table:
    """Only the measures that have a cost, since no other has a payback or a present value."""
    return replace(said.costs, rows=[row for row in said.costs.rows if row[-1] is not None])


def doubts_of(said: Statement) -> Table:
    """Without the steps, which tell the dashboard's user what to enter."""
    columns, *rows = ([*row[:2], *row[3:]] for row in (said.doubts.columns, *said.doubts.rows))
    return Table(said.doubts.title, columns, rows)
