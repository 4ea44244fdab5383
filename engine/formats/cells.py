"""Check a draft's cells, and keep a list of every one that is wrong."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ValidationError

from engine.errors import InputError, causes
from engine.formats.draft import FORMAT_VERSION, VERSION, WORDED, Draft
from engine.formats.tables.columns import Column, Layout, name_key
from engine.formats.tables.layouts import LAYOUTS
from engine.formats.tables.numbers import converted
from engine.formats.tables.sheets import UNCALCULATED, tidy
from engine.formats.tables.table import LETTERS, PLACE, Row

_MOST_SHOWN = 5
_NO_PROPERTIES = ("provenance", "train", "timetable", "service")


@dataclass(frozen=True)
class Fault:
    """A wrong cell. `row` is an index into the draft's table, and `place` is for the user."""

    table: str
    row: int | None
    field: str | None
    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class DraftError(InputError):
    def __init__(self, faults: list[Fault]) -> None:
        more = [f"and {len(faults) - _MOST_SHOWN} more"] if len(faults) > _MOST_SHOWN else []
        super().__init__("; ".join([*map(str, faults[:_MOST_SHOWN]), *more]))
        self.faults = faults


def no_number(cell: Any, unit: str) -> str:
    if str(cell).startswith(UNCALCULATED):
        return f"is {cell}; calculate the workbook in a spreadsheet, and save it"
    return f"{str(cell)[:40]!r} is not a number; write one in {unit}"


def _number(cell: Any, column: Column) -> float | None:
    """Converts a cell to the model's unit. Typed text may carry a unit of its own."""
    assert column.quantity
    found = column.quantity.parse(cell if isinstance(cell, str) else float(cell), "")
    factors = column.quantity.all_units | {"": 1}
    if not found or found.unit not in factors:
        raise InputError(no_number(cell, column.quantity.unit or "digits"))
    # The editor shows decimal points, so 12.078‰ is clear, but 1.250 m may mean 1250 m.
    if found.is_ambiguous and ("," in cell or factors[found.unit] == factors.get("m")):
        either = " or ".join(f"{value.normalize():f}" for value in found.values.values())
        raise InputError(
            f"{cell!r} could be {either}; write it without grouping, or with a fourth decimal"
        )
    return converted(found.value("."), factors[found.unit])


def _text(cell: Any, column: Column) -> str:
    if not column.choices:
        return str(cell)
    if (word := str(cell).lower()) not in column.choices:
        raise InputError(f"{str(cell)[:40]!r} should be {' or '.join(column.choices)}")
    return word


class Checker:
    def __init__(self, draft: Draft, layouts: Mapping[str, Layout] = LAYOUTS) -> None:
        self._draft, self._layouts = draft, layouts
        self.faults: list[Fault] = []

    def place(self, table: str, index: int | None, field: str | None = None) -> str:
        layout = self._layouts[table]
        if index is None:
            return layout.title
        row = self._draft[table][index]
        place = row.get(PLACE) or f"{layout.title}, row {index + 1}"
        if column := next((c for c in layout.columns if c.field == field), None):
            letter = row.get(LETTERS, {}).get(field)
            place += f", column {letter} ({column.title})" if letter else f", {column.title}"
        return str(place)

    def fault(self, table: str, index: int | None, field: str | None, cause: str) -> None:
        if not any((f.table, f.row, f.field) == (table, index, field) for f in self.faults):
            self.faults.append(Fault(table, index, field, self.place(table, index, field), cause))

    def rows(self, table: str) -> Iterator[tuple[int, Row]]:
        """Yields the readable rows without their empty cells, and notes a fault for the others."""
        layout = self._layouts[table]
        for index, given in enumerate(self._draft.get(table, ())):
            cells = {column.field: given.get(column.field) for column in layout.columns}
            cells |= {name: tidy(cell) for name, cell in cells.items() if isinstance(cell, str)}
            if all(cell is None for name, cell in cells.items() if name != "mark"):
                continue
            row, before = {}, len(self.faults)
            for column in layout.columns:
                try:
                    if (cell := cells[column.field]) is not None:
                        row[column.field] = (_number if column.quantity else _text)(cell, column)
                    elif column.required:
                        raise InputError("is empty; fill it in, or remove the row")
                except InputError as error:
                    self.fault(table, index, column.field, str(error))
            if "mark" in row:
                row["mark"] = str(row["mark"]).lower()
            if len(self.faults) == before:
                yield index, row

    def model(self, kind: type[BaseModel], table: str, index: int, row: Row, **fields: str) -> Any:
        """Builds a model, or notes why not. `fields` maps its fields to the table's columns."""
        try:
            return kind(**row)
        except ValidationError as error:
            for location, cause in causes(error):
                name = str(location[0]) if location else ""
                self.fault(table, index, fields.get(name, name), cause)
            return None

    def whole(self, kind: type[BaseModel], table: str, parts: Row) -> Any:
        """Builds a line or a train from its table of properties and its finished parts."""
        titles = {name_key(WORDED.get(n) or f.title or n): n for n, f in kind.model_fields.items()}
        values: Row = {"provenance": {}}
        indices: dict[str, int] = {}
        for index, row in self.rows(table):
            name = titles.get(name_key(row["input"]))
            if row["input"] == FORMAT_VERSION:
                if row.get("value", VERSION) > VERSION:
                    self.fault(table, index, "value", "is from a newer Coastline: upgrade it")
            elif name is None or name in indices or name in _NO_PROPERTIES:
                cause = f"{row['input']!r} is not known, or is given twice"
                self.fault(table, index, "input", cause)
            elif name in WORDED:
                indices[name], values[name] = index, row.get("words", "")
            else:
                indices[name] = index
                if "mark" in row or "note" in row:
                    values["provenance"][name] = {k: row[k] for k in ("mark", "note") if k in row}
                # An empty limit is no limit; any other empty value takes its default.
                if "value" in row or (
                    name.startswith("max_") and not kind.model_fields[name].is_required()
                ):
                    values[name] = row.get("value")
        if self.faults:
            return None
        try:
            return kind(**{**parts, **values, **{k: v for k, v in parts.items() if k != "name"}})
        except ValidationError as error:
            for location, cause in causes(error):
                name = str(location[0]) if location else ""
                if name in self._draft:
                    self.fault(name, None, None, cause)
                elif name == "provenance":
                    self.fault(table, indices.get(str(location[1])), "mark", cause)
                else:
                    title = kind.model_fields[name].title if name in kind.model_fields else ""
                    field = "words" if name in WORDED else "value"
                    self.fault(table, indices.get(name), field, f"{title or ''} {cause}".lstrip())
            return None


@contextmanager
def checking(layout: Layout, rows: list[Row]) -> Iterator[Checker]:
    """Checks a single table. When the block ends, one error names every cell that was wrong."""
    check = Checker({layout.key: rows}, {layout.key: layout})
    yield check
    if check.faults:
        raise DraftError(check.faults)


def read_table(layout: Layout, rows: list[Row]) -> list[Row]:
    with checking(layout, rows) as check:
        return [row for _, row in check.rows(layout.key)]
