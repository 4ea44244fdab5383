"""Find a sheet's parameters with their values and units, however its columns are laid out."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from engine.errors import InputError
from engine.formats.datasheet.units import Amount, Unit, amount_of, split_unit, unit_of
from engine.formats.datasheet.words import Meaning, meaning_of
from engine.formats.reading import Reading
from engine.formats.tables.sheets import UNCALCULATED, Cell, Sheet, column_letter

MOST_CELLS = 5000
# With its parameters side by side, a sheet has a row for each of a few trains.
_MOST_ROWS_ACROSS = 12
_NO_UNIT = ("-", "–", "—", "[-]", "1", "/")
_NOT_GIVEN = r"(?i)\W*|n[./]? ?[ad]\.?|k\. ?a\.|none|unknown|tb[acd]"
_OTHER_UNIT = r"(?i)(k?v|v[ad]c|a|hz|rpm|k?n.?m|k?wh|kw/t)\b"


@dataclass(frozen=True)
class Grid:
    """Cells by row and column, from 0. Where it is `turned`, its rows are the file's columns."""

    sheet: Sheet
    cells: dict[tuple[int, int], Cell]
    turned: bool = False

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        rows = sheet.rows.items()
        cells = {(n - 1, i): cell for n, row in rows for i, cell in enumerate(row)}
        return cls(sheet, {place: cell for place, cell in cells.items() if cell is not None})

    def turn(self) -> "Grid":
        cells = sorted(((column, row), cell) for (row, column), cell in self.cells.items())
        return Grid(self.sheet, dict(cells), not self.turned)

    @cached_property
    def rows(self) -> dict[int, dict[int, Cell]]:
        rows: dict[int, dict[int, Cell]] = {}
        for (row, column), cell in self.cells.items():
            rows.setdefault(row, {})[column] = cell
        return rows

    def row_name(self, row: int) -> str:
        return f"column {column_letter(row)}" if self.turned else f"row {row + 1}"

    def column_name(self, column: int) -> str:
        return f"row {column + 1}" if self.turned else f"column {column_letter(column)}"

    def place(self, row: int) -> str:
        return ", ".join(filter(None, (self.sheet.title, self.row_name(row))))

    def key(self, name: str) -> str:
        """Makes the key of a question about this sheet."""
        return ".".join(filter(None, (self.sheet.file, self.sheet.name, name.replace(" ", "."))))


@dataclass(frozen=True, eq=False)
class Entry:
    """`written_unit` stands beside the number, in a column of units, or in the label."""

    place: str
    key: str
    label: str
    cell: Cell
    amount: Amount | None
    written_unit: str

    @cached_property
    def unit(self) -> Unit | None:
        return unit_of(self.written_unit)

    @cached_property
    def meaning(self) -> Meaning | None:
        is_other = not self.unit and re.match(_OTHER_UNIT, self.written_unit)
        return None if is_other else meaning_of(self.label, self.unit)

    @property
    def has_figure(self) -> bool:
        """Words may describe a brake or a motor. A mistyped number must not pass as such."""
        text = str(self.cell)
        if self.amount or text[0].isdigit() or text == UNCALCULATED:
            return True
        return bool(self.unit) and not re.fullmatch(_NOT_GIVEN, text)

    def __str__(self) -> str:
        value = f"{self.cell:g}" if isinstance(self.cell, float) else str(self.cell)[:40]
        unit = "" if self.written_unit in value else f" {self.written_unit[:20]}"
        return f"{self.place} ({self.label[:60]}: {value}{unit})"


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not amount_of(cell) and not unit_of(cell)


def _labels(grid: Grid) -> tuple[int, int]:
    """Finds the column with most labels of known meaning. Returns their count and its index."""
    known: dict[int, set[Meaning | None]] = {}
    words: Counter[int] = Counter()
    for cells in grid.rows.values():
        numbers = [column for column, cell in cells.items() if amount_of(cell)]
        for column in (c for c, cell in cells.items() if _is_words(cell)):
            known.setdefault(column, {None}).add(meaning_of(str(cells[column]), None))
            # Labels mostly stand before their values, and remarks after them.
            words[column] += bool(numbers) and column < numbers[-1]
    best = max(known, key=lambda column: (len(known[column]), words[column], -column), default=0)
    return len(known.get(best, {None})) - 1, best


def upright(grid: Grid) -> Grid:
    """Turns the grid where that is needed for each parameter to have a row."""
    if len(grid.rows) > _MOST_ROWS_ACROSS:
        return grid
    return max((grid, grid.turn()), key=lambda either: _labels(either)[0])


def _columns(grid: Grid, labels: int) -> tuple[list[int], int | None]:
    """Returns the columns of values, the fullest first, and the column of units."""
    values: Counter[int] = Counter()
    units: Counter[int] = Counter()
    for (row, column), cell in grid.cells.items():
        if column != labels and (row, labels) in grid.cells:
            values[column] += bool(amount_of(cell))
            units[column] += bool(unit_of(cell))
    full = [column for column, count in values.most_common() if 3 * count > max(values.values())]
    # Numbers before the labels count the rows, unless there are no others.
    full = [column for column in full if column > labels] or full
    return full, next((column for column, _ in (+units).most_common(1)), None)


def _value_column(grid: Grid, columns: list[int], reading: Reading) -> int:
    if len(columns) == 1:
        return columns[0]
    options = {}
    for column in sorted(columns):
        first = next(cell for (_, at), cell in grid.cells.items() if at == column)
        name = grid.column_name(column)
        options[name.split()[1]] = column, f"{name} ({str(first)[:40]})"
    labels = {answer: label for answer, (_, label) in options.items()}
    question = f"There are values in {' and '.join(labels.values())}. Which are this train's?"
    return options[reading.ask(grid.key("values"), question, labels)][0]


def entries_of(grid: Grid, reading: Reading | None = None) -> list[Entry]:
    """Lists the rows with a label and a value. Without a `reading`, nothing is asked."""
    labels = _labels(grid)[1]
    columns, units = _columns(grid, labels)
    if not columns:
        return []
    values = _value_column(grid, columns, reading) if reading else columns[0]
    entries = []
    for row, cells in grid.rows.items():
        is_entry = labels in cells and values in cells
        taken = (labels, units, *columns) if is_entry else ()
        stray = (
            i for i, cell in cells.items() if i >= labels and i not in taken and amount_of(cell)
        )
        if reading and (names := ", ".join(map(grid.column_name, stray))):
            reading.notices.append(f"In {grid.place(row)}, passed over the number in {names}.")
        if not is_entry:
            continue
        label, in_label = split_unit(str(cells[labels]))
        amount, after = amount_of(cells[values]), cells.get(values + 1)
        beside = str(cells.get(-1 if units is None else units, ""))
        beside = "" if beside in _NO_UNIT else beside
        is_cut = amount and str(after).partition(" ")[0].isdigit() and values + 1 not in columns
        if reading and is_cut and grid.sheet.delimiter == "," and not grid.turned:
            raise InputError(
                f"{grid.place(row)}: {cells[values]},{after} is cut in two by its comma; "
                "put it in quotes, or write it with a decimal point"
            )
        written = [u for u in (amount.unit if amount else "", beside, in_label) if u]
        known = {unit_of(text): text for text in written if unit_of(text)}
        if reading and amount and len(known) > 1:
            raise InputError(f"{grid.place(row)}: has two units, {' and '.join(known.values())}")
        place, key = grid.place(row), grid.key(grid.row_name(row))
        entries.append(Entry(place, key, label, cells[values], amount, next(iter(written), "")))
    return entries
