"""Find a table of tractive effort against speed: on its own sheet, or among the parameters."""

from dataclasses import dataclass
from itertools import count, takewhile

from engine.formats.datasheet import words
from engine.formats.datasheet.entries import Entry, Grid
from engine.formats.datasheet.units import amount_of, split_unit, unit_of
from engine.formats.reading import Reading


@dataclass(frozen=True)
class EffortTable:
    """A table against speed. `speeds` is the key of the speeds among its `columns`."""

    grid: Grid
    speeds: int
    columns: dict[int, list[Entry]]
    cells: set[tuple[int, int]]

    def forces(self, reading: Reading) -> list[Entry] | None:
        """Returns the column of tractive effort, and names any other in a notice."""
        named = {
            self.grid.column_name(index).split()[1]: column
            for index, column in self.columns.items()
            if index != self.speeds
        }
        found = {name: column for name, column in named.items() if _is_traction(column[0])}
        chosen = next(iter(found), "")
        if len(found) > 1:
            options = {name: column[0].label[:60] for name, column in found.items()}
            question = f"Which is the train's tractive effort: {' or '.join(options.values())}?"
            chosen = reading.ask(self.grid.key("effort"), question, options)
        if rest := [repr(column[0].label[:60]) for name, column in named.items() if name != chosen]:
            reading.notices.append(
                f"Of a table against speed, only tractive effort is read: passed over "
                f"{', '.join(rest)} from {self.columns[self.speeds][0].place}."
            )
        return found.get(chosen)


def _is(entry: Entry, dimension: str, pattern: str) -> bool:
    return entry.unit.dimension == dimension if entry.unit else words.says(pattern, entry.label)


def _is_traction(entry: Entry) -> bool:
    against = words.says(f"{words.BRAKE}|{words.RESISTANCE}|regen", entry.label)
    return _is(entry, "force", f"{words.FORCE}|{words.TRACTION}") and not against


def _column(grid: Grid, top: int, column: int, rows: list[int]) -> list[Entry]:
    label, unit = split_unit(str(grid.cells[top, column]))
    for row in range(top, rows[0]):
        unit = str(cell) if unit_of(cell := grid.cells.get((row, column))) else unit
    key, entries = grid.key(grid.column_name(column)), []
    for row in rows:
        amount = amount_of(cell := grid.cells.get((row, column), ""))
        written = amount.unit if amount and amount.unit else unit
        entries.append(Entry(grid.place(row), key, label, cell, amount, written))
    return entries


def _table_at(grid: Grid, top: int, speeds: int) -> EffortTable | None:
    def is_heading(column: int) -> bool:
        cell = grid.cells.get((top, column))
        return isinstance(cell, str) and not amount_of(cell)

    if not is_heading(speeds):
        return None
    first = top + 1 + bool(unit_of(grid.cells.get((top + 1, speeds))))
    if not amount_of(grid.cells.get((first, speeds))):
        return None
    # The table ends at the first row with words or nothing in the place of a speed.
    below = (row for row in grid.rows if row >= first)
    rows = list(takewhile(lambda row: amount_of(grid.cells.get((row, speeds))), below))
    beside = (*takewhile(is_heading, count(speeds - 1, -1)), *takewhile(is_heading, count(speeds)))
    columns = {
        column: _column(grid, top, column, rows)
        for column in beside
        if amount_of(grid.cells.get((first, column)))
    }
    heads = [column[0] for column in columns.values()]
    is_table = (
        len(rows) > 1
        and _is(columns[speeds][0], "speed", words.SPEED)
        and not words.says("max|top|hochst", columns[speeds][0].label)
        and any(_is(head, "force", f"{words.FORCE}|{words.TRACTION}") for head in heads)
        and not any(_is(head, "mass", words.MASS) for head in heads)
    )
    cells = {(row, column) for row in range(top, rows[-1] + 1) for column in columns}
    return EffortTable(grid, speeds, columns, cells) if is_table else None


def split_tables(grid: Grid) -> tuple[list[EffortTable], Grid]:
    """Returns the tables against speed, down or across, and the grid without their cells."""
    tables = []
    for _ in ("down", "across"):
        while table := next(filter(None, (_table_at(grid, *place) for place in grid.cells)), None):
            tables.append(table)
            rest = {place: cell for place, cell in grid.cells.items() if place not in table.cells}
            grid = Grid(grid.sheet, rest, grid.turned)
        grid = grid.turn()
    return tables, grid
