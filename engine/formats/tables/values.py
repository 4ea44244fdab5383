"""Read a column's cells in the units of the model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from engine.formats.tables.columns import POST, Column, name_key
from engine.formats.tables.headings import as_text
from engine.formats.tables.numbers import Written, converted
from engine.formats.tables.sheets import Cell
from engine.formats.tables.survey import Source, Table

IMPERIAL = {"mi", "ft", "yd", "ch", "mich", "mph"}


@dataclass
class Conventions:
    """What one table of a file shows about the others."""

    greatest_post: float = 0.0
    marks: set[str] = field(default_factory=set)
    post_unit: str = "m"
    is_imperial: bool = False

    def learn(self, table: Table) -> None:
        for source in table.sources:
            if source.meaning and (quantity := source.meaning.quantity):
                self.marks |= _marks([quantity.parse(cell, "") for cell in source.filled])
                unit = source.unit_as(source.meaning) or source.cell_unit
                unit = _answered_unit(table, source, is_written=bool(unit)) or unit
                self.is_imperial |= quantity.choice(unit) in IMPERIAL


@dataclass(frozen=True)
class Clue:
    """Evidence of the unit of bare numbers: the first of `units` under which they `fit`."""

    units: Sequence[str]
    fit: Callable[[list[float]], bool]


def _marks(numbers: Sequence[Written | None]) -> set[str]:
    return {number.mark for number in numbers if number and number.mark}


def _answered_unit(table: Table, source: Source, is_written: bool) -> str | None:
    assert source.meaning
    answer = table.answer(f"{source.letter}.unit") or table.answer(f"{source.meaning.field}.unit")
    if answer is None and source.meaning.quantity is POST and not is_written:
        return table.answer("post.unit")
    return answer


def unit_question_key(table: Table, column: Column) -> str:
    return f"{table.key}.{column.field}.unit"


class _ColumnReader:
    def __init__(self, table: Table, source: Source, shared: Conventions) -> None:
        assert source.meaning
        assert source.meaning.quantity
        self._table, self._source, self._shared = table, source, shared
        self._column, self._quantity = source.meaning, source.meaning.quantity

    def _parsed(self, unit: str) -> list[Written | None]:
        parse = self._quantity.parse
        return [None if cell is None else parse(cell, unit) for cell in self._source.cells]

    def _decimal_mark(self, read: list[Written | None], unit: str) -> str | None:
        at, unclear = next(((i, w) for i, w in enumerate(read) if w and w.is_ambiguous), (0, None))
        if unclear is None:
            return None
        text, sheet = str(self._source.cells[at]), self._table.sheet
        # Commas between cells speak for a decimal point, but hardly for a length of 1.250 m.
        in_metres = self._quantity.unit == "m" and self._quantity.all_units.get(unit, 1) == 1
        by_delimiter = {"."} if sheet.delimiter == "," and "." in text and not in_metres else set()
        for marks in (_marks(read), self._shared.marks or by_delimiter):
            if len(marks) == 1:
                return next(iter(marks))
        point, comma = (f"{unclear.values[mark].normalize():f}" for mark in ".,")
        options = {
            "point": f"decimal point: {text} is {point}",
            "comma": f"decimal comma: {text} is {comma}",
        }
        question = (
            f"In {sheet.place(self._table.rows[at])}, {self._source.named}, {text!r} could be "
            f"{point} or {comma}. Which is the decimal mark?"
        )
        return "." if self._table.reading.ask("decimal", question, options) == "point" else ","

    def _values(self, unit: str, read: list[Written | None], mark: str | None) -> list[Cell]:
        factors = self._quantity.all_units | {"": self._quantity.all_units.get(unit, 1)}
        return [
            converted(w.value(mark), factors[w.unit]) if w and w.unit in factors else as_text(cell)
            for w, cell in zip(read, self._source.cells, strict=True)
        ]

    def _by_clue(self, clue: Clue | None, mark: str | None) -> str | None:
        for unit in clue.units if clue else ():
            values = self._values(unit, self._parsed(unit), mark)
            if clue and clue.fit([value for value in values if isinstance(value, float)]):
                return unit
        return None

    def _evident(self, bare: list[float]) -> str | None:
        if usual := (self._column.usual_units or {}).get(name_key(self._source.heading)):
            return usual
        if self._shared.is_imperial and IMPERIAL & set(self._quantity.choices):
            return None
        if self._quantity is POST:
            # A stretch's start and end share their unit, so each is judged with the other.
            posts = (s for s in self._table.sources if s.meaning and s.meaning.quantity is POST)
            bare = [*bare, *(v for s in posts if s is not self._source for v in s.numbers)]
        return next(iter(self._quantity.choices)) if self._quantity.evident(bare) else None

    def _asked(self, cause: str) -> str:
        question = f"In {self._table.place(self._source)} {cause}. Which is it in?"
        if not self._table.sheet.title:
            question = question.replace("In column", "Column", 1)
        key = unit_question_key(self._table, self._column)
        return self._table.reading.ask(key, question, self._quantity.choices)

    def _answer(self, is_written: bool) -> str | None:
        answer = _answered_unit(self._table, self._source, is_written)
        if answer is not None and answer not in self._quantity.all_units:
            return self._asked(f"cannot be in {answer!r}")
        return answer

    def read(self, clue: Clue | None) -> list[Cell]:
        source, quantity = self._source, self._quantity
        given = source.unit_as(self._column)
        is_sure = source.answered or source.is_named(self._column)
        is_written = given in (quantity.all_units if is_sure else quantity.units)
        answer = self._answer(is_written) if quantity.units else None
        unit = answer or given
        if is_written and quantity.choice(unit) != quantity.choice(given):
            self._table.notice(f"{source.named} was read in {quantity.label(unit)}, as answered.")
        read = self._parsed(unit)
        mark = self._decimal_mark(read, unit)
        if quantity.units and not (answer or is_written):
            bare = [float(w.value(mark)) for w in read if w and not w.unit]
            # A bare 0 among posts written K1+200 needs no unit.
            is_needed = any(bare)
            has_clue = not given if is_needed else source.cell_unit == "s"
            unit = self._by_clue(clue if has_clue else None, mark) or ""
            if is_needed and not unit and not given:
                unit = self._evident(bare) or ""
                if unit:
                    said = f"{source.named} has no unit, and was read in {quantity.label(unit)}."
                    self._table.notice(said)
            if is_needed and not unit:
                unit = self._asked(f"has the unknown unit {given!r}" if given else "has no unit")
            read = self._parsed(unit)
        source.decimal_mark = mark or min(_marks(read), default=None)
        source.read_in = unit or (source.cell_unit if source.is_in(quantity) else "")
        return self._values(unit, read, mark)


def read_column(
    table: Table, source: Source, shared: Conventions, clue: Clue | None = None
) -> list[Cell]:
    """Converts each cell to the model's unit. One that is no number stays as its text."""
    if source.meaning and source.meaning.quantity:
        return _ColumnReader(table, source, shared).read(clue)
    return [as_text(cell) for cell in source.cells]
