"""Read the rows of a table whose layout is known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.tables.columns import Column, Layout
from engine.formats.tables.headings import HEADER_WITHIN, header_row
from engine.formats.tables.sheets import Sheet
from engine.formats.tables.survey import NONE, Table
from engine.formats.tables.values import Conventions, read_column

Row = dict[str, Any]

# Under these keys a row keeps its place in the file, and the column letter of each field.
PLACE, LETTERS = "_place", "_letters"


@dataclass(frozen=True)
class Header:
    """`matches` has, for each field, the unit in each column whose heading names it."""

    row: int
    matches: dict[str, dict[int, str]]


def find_header(sheet: Sheet, layout: Layout) -> Header:
    number = header_row(sheet, layout.columns) or next(iter(sheet.rows))
    texts = {i: cell for i, cell in enumerate(sheet.rows[number]) if isinstance(cell, str)}
    units = {c.field: {i: c.unit_in(text) for i, text in texts.items()} for c in layout.columns}
    named = {f: {i: u for i, u in found.items() if u is not None} for f, found in units.items()}
    return Header(number, {name: found for name, found in named.items() if found})


def check_length(sheet: Sheet, layout: Layout, count: int) -> None:
    if count > layout.most_rows:
        where = f"{sheet.title}: " if sheet.title else ""
        raise InputError(
            f"{where}{count:,} rows are past the limit of {layout.most_rows:,} "
            f"{layout.title.lower()}"
        )


def empty_rows(table: Table) -> list[Row]:
    """Returns a row for each of the table's, which so far holds only its place in the file."""
    letters = {source.meaning.field: source.letter for source in table.sources if source.meaning}
    return [{PLACE: table.sheet.place(number), LETTERS: letters} for number in table.rows]


class TableReader:
    """After reading, `table` tells which column was taken for what."""

    table: Table

    def __init__(self, sheet: Sheet, layout: Layout, reading: Reading, shared: Conventions) -> None:
        self._sheet, self._layout, self._reading, self._shared = sheet, layout, reading, shared

    def read(self) -> list[Row]:
        layout = self._layout
        # A few rows of titles, totals and notes may come on top of the limit.
        if len(self._sheet.rows) > layout.most_rows + HEADER_WITHIN:
            check_length(self._sheet, layout, len(self._sheet.rows) - 1)
        table = self.table = Table(self._sheet, layout.columns, self._reading, layout.key)
        table.settle()
        for column in sorted(layout.columns, key=lambda column: not column.required):
            if (column.required or column.vital) and not table.source(column.field):
                self._find(table, column)
        self._shared.learn(table)
        rows = empty_rows(table)
        for source in table.sources:
            if source.meaning:
                for row, value in zip(rows, read_column(table, source, self._shared), strict=True):
                    row[source.meaning.field] = value
        table.report()
        return rows

    def _find(self, table: Table, column: Column) -> None:
        """Finds a column that no heading was taken for: by its unit, or else by asking."""
        spare = [source for source in table.spare if source.may_be(column)]
        row = table.header_row or table.rows[0] if table.rows else 1
        in_unit = [s for s in spare if column.quantity and s.is_in(column.quantity)]
        in_unit = in_unit or [source for source in table.spare if source.is_named(column)]
        if len(in_unit) == 1:
            in_unit[0].meaning = column
        elif spare:
            options = {source.letter: source.named for source in spare}
            text = f"No known heading stands for {column.title!r} in {table.sheet.place(row)}. "
            text += f"Is it {', '.join(options.values())}?"
            options |= {} if column.required else {NONE: "none of them"}
            self._reading.ask(f"{table.key}.{column.field}", text, options)
        elif column.required:
            raise table.lacks(column.title.lower(), column.heading, row)


def table_rows(sheets: Sequence[Sheet], layout: Layout, reading: Reading) -> list[Row]:
    """Reads the sheet whose headings fit the layout best, and passes over the others."""
    if not any(sheet.rows for sheet in sheets):
        raise InputError("is empty")
    sheet = max(sheets, key=lambda sheet: len(find_header(sheet, layout).matches))
    reading.notices += [f"The sheet {s.name!r} was passed over." for s in sheets if s is not sheet]
    return TableReader(sheet, layout, reading, Conventions()).read()
