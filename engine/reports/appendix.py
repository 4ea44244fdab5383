"""The tables that follow the decision, in the PDF and on the slides."""

from engine.reports.actions import is_nil
from engine.reports.statement import Statement
from engine.reports.table import Table


def saves(said: Statement) -> bool:
    return any(not is_nil(action.saving) for action in said.actions)


def cases_of(said: Statement) -> Table:
    """The range without a case that only repeats another, and in words where one is nothing."""
    rows = [
        row
        for row in said.ranged.rows
        if row in said.ranged.rows[:3] or row[1:] != said.ranged.rows[1][1:]
    ]
    shown = [
        row if round(row[1], 2) or round(row[2], 2) else [row[0], "Nothing", None, None]
        for row in rows
    ]
    return Table(said.ranged.title, said.ranged.columns, shown if saves(said) else [])


def costs_of(said: Statement) -> Table:
    """Only the measures that have a cost, since no other has a payback or a present value."""
    rows = [row for row, action in zip(said.costs.rows, said.actions, strict=False) if action.cost]
    return Table(said.costs.title, said.costs.columns, rows)
