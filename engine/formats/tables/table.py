"""Find a table in a sheet, and read its rows in the units of the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.tables.columns import POST, Column, Layout, name_key
from engine.formats.tables.numbers import Written, converted, unit_key, written
from engine.formats.tables.sheets import Cell, Sheet, column_letter

Row = dict[str, Any]

# A row's keys for where it stood in its file, and for the column letter of each field.
PLACE, LETTERS = "_place", "_letters"

_HEADER_WITHIN = 30
_TOTALS = {
    "total",
    "totals",
    "sum",
    "subtotal",
    "grandtotal",
    "toplam",
    "geneltoplam",
    "totale",
    "summe",
    "合计",
    "总计",
}
_NONE = "none"


@dataclass
class Conventions:
    """What one table of a file shows about the others."""

    greatest_post: float = 0.0
    marks: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class Header:
    """`matches` has, for each field, the unit in each column whose heading names it."""

    row: int
    matches: dict[str, dict[int, str]]


def find_header(sheet: Sheet, layout: Layout) -> Header:
    """The early row that names most columns. With none, the first that is all words."""
    headers = []
    for number, cells in islice(sheet.rows.items(), _HEADER_WITHIN):
        texts = {i: cell for i, cell in enumerate(cells) if isinstance(cell, str)}
        units = {c.field: {i: c.unit_in(text) for i, text in texts.items()} for c in layout.columns}
        named = {f: {i: u for i, u in found.items() if u is not None} for f, found in units.items()}
        words = sum(written(text) is None for text in texts.values())
        matches = {name: found for name, found in named.items() if found}
        headers.append((len(matches) if words > 1 else 0, words, -number, Header(number, matches)))
    return max(headers, key=lambda entry: entry[:3])[3]


def _as_text(cell: Cell) -> str | None:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


class TableReader:
    def __init__(self, sheet: Sheet, layout: Layout, reading: Reading, shared: Conventions) -> None:
        self._sheet, self._layout, self._reading, self._shared = sheet, layout, reading, shared
        self._header = find_header(sheet, layout)
        self._headings = sheet.rows[self._header.row]
        self._body = {n: cells for n, cells in sheet.rows.items() if n > self._header.row}
        self._where = f"Sheet {sheet.name!r}: " if sheet.name else ""

    def read(self) -> list[Row]:
        # A few rows of totals and notes may come on top of the limit.
        if len(self._body) > self._layout.most_rows + _HEADER_WITHIN:
            raise InputError(
                f"{self._where}{len(self._body):,} rows are past the limit of "
                f"{self._layout.most_rows:,} {self._layout.title.lower()}"
            )
        indices = self._indices()
        units = self._units_row(indices)
        numbers = list(self._data_rows(indices))
        letters = {column.field: column_letter(index) for column, index in indices}
        rows: list[Row] = [{PLACE: self._sheet.place(n), LETTERS: letters} for n in numbers]
        read = {i: [self._written(n, i) for n in numbers] for c, i in indices if c.quantity}
        self._shared.marks |= _marks([w for column in read.values() for w in column])
        for column, index in indices:
            cells = [self._cell(number, index) for number in numbers]
            values: Sequence[Cell] = [_as_text(cell) for cell in cells]
            unit = ""
            if column.quantity:
                unit = self._header.matches.get(column.field, {}).get(index) or units.get(index, "")
                values, unit = self._quantities(
                    column, index, dict(zip(numbers, read[index], strict=True)), unit
                )
            for row, value in zip(rows, values, strict=True):
                row[column.field] = value
            self._reading.understood.append(
                f"{self._where}{self._named(index)} → {column.title}{unit and ', in '}{unit}"
            )
        self._report_unused({index for _, index in indices})
        return rows

    def _cell(self, number: int, index: int) -> Cell:
        cells = self._sheet.rows[number]
        return cells[index] if index < len(cells) else None

    def _written(self, number: int, index: int) -> Written | None:
        cell = self._cell(number, index)
        return None if cell is None else written(cell)

    def _named(self, index: int) -> str:
        heading = _as_text(self._cell(self._header.row, index)) or "no heading"
        return f"column {column_letter(index)} ({heading[:40]})"

    def _holds(self, index: int, numbers: bool) -> bool:
        sample = [n for n in islice(self._body, _HEADER_WITHIN) if self._cell(n, index) is not None]
        return any((self._written(n, index) is not None) == numbers for n in sample)

    def _indices(self) -> list[tuple[Column, int]]:
        taken = {index for found in self._header.matches.values() for index in found}
        chosen = []
        for column in sorted(self._layout.columns, key=lambda column: not column.required):
            found = list(self._header.matches.get(column.field, ()))
            if len(found) > 1 or (not found and (column.required or column.vital)):
                spare = [i for i in range(len(self._headings)) if i not in taken]
                found = self._asked(
                    column, found, [i for i in spare if self._holds(i, bool(column.quantity))]
                )
                taken |= set(found)
            chosen += [(column, index) for index in found]
        return sorted(chosen, key=lambda pair: pair[1])

    def _asked(self, column: Column, named: list[int], spare: list[int]) -> list[int]:
        place, title = self._sheet.place(self._header.row), column.title.lower()
        if not named and not spare:
            if column.required:
                raise InputError(
                    f"{place}: no column gives the {title}; add one headed {column.heading!r}"
                )
            return []
        options = {column_letter(index): self._named(index) for index in named or spare}
        cause = "More than one heading stands for" if named else "No known heading stands for"
        listed = ", ".join(options.values())
        if not column.required:
            options[_NONE] = "none of them"
        text = f"{cause} {column.title!r} in {place}. Is it {listed}?"
        answer = self._reading.ask(f"{self._layout.key}.{column.field}", text, options)
        return [index for index in named or spare if column_letter(index) == answer]

    def _units_row(self, indices: list[tuple[Column, int]]) -> dict[int, str]:
        """Take a row of units off the top of the body, if there is one."""
        number = next(iter(self._body), None)
        known = {i: c.quantity.units for c, i in indices if c.quantity and c.quantity.units}
        cells = {i: cell for i in known if number and (cell := self._cell(number, i)) is not None}
        units = {i: unit_key(str(cell).strip("()[]")) for i, cell in cells.items()}
        units = {i: unit for i, unit in units.items() if unit}
        if number and units and all(unit in known[i] for i, unit in units.items()):
            del self._body[number]
            return units
        return {}

    def _data_rows(self, indices: list[tuple[Column, int]]) -> Iterator[int]:
        texts = [i for column, i in indices if not column.quantity and column.field != "mark"]
        needed = [i for column, i in indices if column.required]
        full = [n for n, cells in self._body.items() if sum(c is not None for c in cells) > 1]
        for number, cells in self._body.items():
            first = next(cell for cell in cells if cell is not None)
            is_whole = all(self._cell(number, i) is not None for i in (*texts, *needed))
            is_last = not full or number >= full[-1]
            if cells == self._headings:
                why = "repeats the headings"
            elif name_key(str(first)) in _TOTALS and not is_whole:
                why = "is a total"
            elif (
                isinstance(first, str)
                and number not in full[-1:]
                and is_last
                and not written(first)
            ):
                why = "is a note under the table"
            elif isinstance(first, str) and first.startswith("#") and not is_whole:
                why = "is a comment"
            elif all(self._cell(number, index) is None for _, index in indices):
                why = "has nothing in the table's columns"
            elif is_last and self._is_sum(number, indices):
                why = "is a total"
            elif self._sheet.delimiter == "," and len(cells) > len(self._headings):
                raise InputError(
                    f"{self._sheet.place(number)}: has more cells than there are headings; put "
                    "names and numbers that contain a comma in quotes"
                )
            else:
                yield number
                continue
            self._reading.notices.append(f"{self._where}Row {number} {why}, and was passed over.")

    def _is_sum(self, number: int, indices: list[tuple[Column, int]]) -> bool:
        """A last row whose length or post is the sum of the others, and that names no place."""
        cells = {column.field: self._cell(number, i) for column, i in indices}
        index = next((i for column, i in indices if column.field in ("length_m", "post_m")), None)
        nameless = any(cells.get(name, "") is None for name in ("from", "to"))
        called_total = name_key(str(cells.get("name"))) in _TOTALS and not cells.get("mark")
        if index is None or not (nameless or called_total):
            return False
        lengths = [w for n in self._body if n <= number and (w := self._written(n, index))]
        return len(lengths) > 2 and any(
            abs(2 * lengths[-1].value(mark) - sum(w.value(mark) for w in lengths)) < 1e-6
            for mark in ".,"
        )

    def _decimal_mark(
        self, index: int, read: dict[int, Written | None], in_metres: bool
    ) -> str | None:
        unclear = next((n for n, w in read.items() if w and w.is_ambiguous), None)
        if unclear is None:
            return None
        text = str(self._cell(unclear, index))
        # Commas between cells speak for a decimal point, but hardly for a length of 1.250 m.
        by_delimiter = (
            {"."} if self._sheet.delimiter == "," and "." in text and not in_metres else set()
        )
        for marks in (_marks(list(read.values())), self._shared.marks or by_delimiter):
            if len(marks) == 1:
                return next(iter(marks))
        values = read[unclear].values  # type: ignore[union-attr]
        options = {
            name: f"decimal {name}: {text} is {values[mark].normalize():f}"
            for name, mark in (("point", "."), ("comma", ","))
        }
        question = (
            f"In {self._sheet.place(unclear)}, {self._named(index)}, {text!r} could be "
            f"{values['.'].normalize():f} or {values[','].normalize():f}. Which is the "
            "decimal mark?"
        )
        return "." if self._reading.ask("decimal", question, options) == "point" else ","

    def _bare_unit(self, column: Column, index: int, values: list[float], given: str) -> str:
        """The unit of numbers that have none, where the heading has none that is known."""
        quantity, shared = column.quantity, self._shared
        assert quantity
        greatest = max(map(abs, values))
        usual = (column.usual_units or {}).get(name_key(str(self._cell(self._header.row, index))))
        for unit in quantity.choices if quantity is POST and not given else ():
            # Track lies near its stations, and the two units are a thousandfold apart.
            if (
                shared.greatest_post / 20
                < greatest * quantity.units[unit]
                < shared.greatest_post * 20
            ):
                return unit
        if not given and (usual or quantity.evident(values)):
            unit = usual or next(iter(quantity.choices))
            self._reading.notices.append(
                f"{self._where}{self._named(index)} has no unit, and was read in "
                f"{quantity.choices[unit]}."
            )
            return unit
        cause = f"has the unknown unit {given!r}" if given else "has no unit"
        question = (
            f"In {self._sheet.place(self._header.row)}, {self._named(index)} {cause}. Which is it "
            "in?"
        )
        kind = "post" if quantity is POST else column.field
        return self._reading.ask(f"{self._layout.key}.{kind}.unit", question, quantity.choices)

    def _quantities(
        self, column: Column, index: int, read: dict[int, Written | None], unit: str
    ) -> tuple[list[Cell], str]:
        """Each cell in the model's unit. One that is no number stays as its text."""
        quantity = column.quantity
        assert quantity
        mark = self._decimal_mark(
            index, read, quantity.unit == "m" and quantity.units.get(unit, 1) == 1
        )
        bare = [float(w.value(mark)) for w in read.values() if w and not w.unit]
        if quantity.units and bare and unit not in quantity.units:
            # A bare 0 among posts written K1+200 needs no unit.
            posts = [w for w in read.values() if w and w.unit]
            unit = (
                "m"
                if posts and not any(bare) and quantity is POST
                else self._bare_unit(column, index, self._posts_beside(column, bare), unit)
            )
        factors = quantity.units | {"": quantity.units.get(unit, 1)}
        values = [
            converted(w.value(mark), factors[w.unit])
            if w and w.unit in factors
            else _as_text(self._cell(n, index))
            for n, w in read.items()
        ]
        if column.field == "post_m":
            posts_m = (abs(value) for value in values if isinstance(value, float))
            self._shared.greatest_post = max(posts_m, default=0.0)
        return values, quantity.choices.get(unit, unit) if quantity.units else ""

    def _posts_beside(self, column: Column, values: list[float]) -> list[float]:
        """A stretch's start and end share their unit, so each is judged with the other."""
        if column.quantity is not POST:
            return values
        posts = [c.field for c in self._layout.columns if c.quantity is POST]
        indices = [i for name in posts for i in self._header.matches.get(name, ())]
        found = (self._written(number, index) for number in self._body for index in indices)
        return [
            *values,
            *(float(w.value()) for w in found if w and not w.unit and not w.is_ambiguous),
        ]

    def _report_unused(self, used: set[int]) -> None:
        width = max(map(len, self._body.values()), default=0)
        unused = [
            i
            for i in range(width)
            if i not in used and any(self._cell(n, i) is not None for n in self._body)
        ]
        if unused:
            self._reading.notices.append(
                f"{self._where}Passed over {', '.join(map(self._named, unused))}."
            )
        if above := [number for number in self._sheet.rows if number < self._header.row]:
            rows = ", ".join(map(str, above))
            self._reading.notices.append(
                f"{self._where}Passed over row {rows}, above the headings."
            )


def _marks(numbers: Sequence[Written | None]) -> set[str]:
    return {number.mark for number in numbers if number and number.mark}
