"""A sheet as a table: its columns, what each seems to be, and what is in doubt.

Surveying asks nothing, so that a page can show every table before the first question is put.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, islice, pairwise, zip_longest

from engine.errors import InputError
from engine.formats.reading import AmbiguousError, Question, Reading
from engine.formats.tables import headings, notations
from engine.formats.tables.columns import POST, Column, Quantity, has_word
from engine.formats.tables.headings import TRACK_UNITS, as_text, bracketed, is_number, written_unit
from engine.formats.tables.numbers import Written, written
from engine.formats.tables.sheets import UNCALCULATED, Cell, Sheet, column_letter

NONE = "none"

_SAMPLE = 200


def updated(answers: Mapping[str, str], changed: Mapping[str, str]) -> dict[str, str]:
    """Merges answers. A new meaning clears the column's unit, and any column that had it."""
    kept = dict(answers)
    for key, answer in changed.items():
        table, _, letter = key.rpartition(".")
        if letter.isupper():
            kept.pop(f"{key}.unit", None)
            for other, before in kept.items():
                if before == answer and re.fullmatch(rf"{re.escape(table)}\.[A-Z]+", other):
                    kept[other] = NONE
        kept[key] = answer
    return kept


def runs_one_way(values: Sequence[float], strictly: bool = True) -> bool:
    signs = {(b > a) - (b < a) for a, b in pairwise(values)}
    return signs - (set() if strictly else {0}) in ({1}, {-1})


def _number(cell: str | float) -> Written | None:
    return written(cell) or notations.clock(cell, "") or notations.duration(cell, "")


@dataclass(eq=False)
class Source:
    """A column as the file has it. Its `meaning` is the `Column` that it was taken for.

    It is `settled` where its meaning needs no further evidence. Reading it fills in `read_in`,
    its unit, and `decimal_mark`, where the cells show one.
    """

    index: int
    heading: str
    cells: list[Cell]
    meaning: Column | None = None
    by_name: bool = False
    answered: bool = False
    settled: bool = False
    doubt: Question | None = None
    read_in: str = ""
    decimal_mark: str | None = None

    @property
    def letter(self) -> str:
        return column_letter(self.index)

    @property
    def named(self) -> str:
        return f"column {self.letter} ({self.heading[:40] or 'no heading'})"

    @cached_property
    def filled(self) -> list[str | float]:
        return [cell for cell in self.cells if cell is not None]

    @cached_property
    def is_numeric(self) -> bool:
        sample = self.filled[:_SAMPLE]
        count = sum(is_number(c) or str(c).startswith(UNCALCULATED) for c in sample)
        worded = sum(isinstance(c, str) and notations.sense_of(c) == 0 for c in sample)
        return count > 0 and 2 * (count + worded) >= len(sample)

    @cached_property
    def numbers(self) -> list[float]:
        """Its numbers, unconverted and under the likelier decimal mark, to judge the column by."""
        found = [number for cell in self.filled if (number := _number(cell))]
        marks = {number.mark for number in found if number.mark} or {".", ","}
        series = [[float(number.value(mark)) for number in found] for mark in sorted(marks)]
        return max(series, key=lambda values: (runs_one_way(values), sum(values)))

    @cached_property
    def cell_unit(self) -> str:
        sample = self.filled[:_SAMPLE]
        if any(notations.is_ratio(cell) and not written(cell) for cell in sample):
            return "‰"
        if sample and all(map(notations.is_time, sample)):
            return "s"
        units = Counter(number.unit for cell in sample if (number := written(cell)) and number.unit)
        return units.most_common(1)[0][0] if units and self.is_numeric else ""

    @cached_property
    def unit(self) -> str:
        """The unit of length, speed, slope or time that its heading or its cells give."""
        return written_unit(self.heading, TRACK_UNITS) or self.cell_unit

    def unit_as(self, column: Column) -> str:
        """Returns the heading's unit as this column would read it, even one that is not known."""
        units = column.quantity.units if column.quantity else {}
        if not units:
            return ""
        exact = column.unit_in(self.heading)
        if exact in units:
            return str(exact)
        # "Km/h" holds "km", but is no length.
        whole = written_unit(self.heading, TRACK_UNITS | set(units))
        return whole if whole in units else (exact or bracketed(self.heading))

    def is_named(self, column: Column) -> bool:
        """Whether its heading is a name of the column, with any unit of the right dimension."""
        return bool(column.quantity and column.unit_in(self.heading) in column.quantity.all_units)

    def is_in(self, quantity: Quantity) -> bool:
        return self.unit in quantity.units

    def may_be(self, column: Column) -> bool:
        """Whether nothing in its unit or its cells speaks against that."""
        if not column.quantity:
            return not self.is_numeric
        units = column.quantity.units
        fits = not self.unit or self.unit in units or self.unit_as(column) in units
        return fits and (self.is_numeric or not self.filled or self.unit in units)


class Table:
    """A surveyed sheet. The keys of its answers start with `key`, or with one of `aliases`."""

    def __init__(
        self,
        sheet: Sheet,
        columns: Sequence[Column],
        reading: Reading,
        key: str,
        aliases: Sequence[str] = (),
    ) -> None:
        self.sheet, self.columns, self.reading, self.key = sheet, columns, reading, key
        self.keys = [key, *aliases]
        self.is_used = True
        # A reader sets this where it surveys only some of a long file's rows.
        self.is_sample = False
        # A reader may offer these answers to the question of what the whole table holds.
        self.uses: Mapping[str, str] = {}
        self._notices: list[str] = []
        self.header_row = self._header_row()
        titles, self._heading_rows = headings.headings_at(sheet, self.header_row)
        self.rows = self._data_rows(titles)
        body = [sheet.rows[number] for number in self.rows]
        self.sources = [
            Source(index, str(title or ""), [None if c in headings.BLANKS else c for c in cells])
            for index, (title, *cells) in enumerate(zip_longest(titles, *body))
        ]
        self._take_answers()
        self._name_columns()
        reading.tables.append(self)

    def answer(self, ending: str) -> str | None:
        return self.reading.answer(*(f"{key}.{ending}" for key in self.keys))

    def notice(self, text: str) -> None:
        self.reading.notices.append(self.about(text))

    def about(self, text: str) -> str:
        return self.sentence(": ".join(filter(None, [self.sheet.title, text])))

    def sentence(self, text: str) -> str:
        """Gives a capital to a text that starts with the sheet's title, unless that is a file's."""
        return text if self.sheet.file else text[0].upper() + text[1:]

    def ask(self, key: str, text: str, options: dict[str, str], default: str | None = None) -> str:
        return self.reading.ask(f"{self.key}.{key}", self.about(text), options, default)

    def lacks(self, what: str, heading: str, row: int = 0) -> InputError:
        place = self.sheet.place(row or self.header_row or 1)
        return InputError(f"{place}: no column gives the {what}; add one headed {heading!r}")

    def place(self, source: Source) -> str:
        return ", ".join(filter(None, [self.sheet.title, source.named]))

    @property
    def heading_choices(self) -> dict[str, str]:
        rows = islice(self.sheet.rows, headings.HEADER_WITHIN)
        return {NONE: "No headings"} | {str(row): f"Headings in row {row}" for row in rows}

    def _header_row(self) -> int:
        answer = self.answer("headings")
        if answer is None:
            return headings.header_row(self.sheet, self.columns)
        if answer not in self.heading_choices:
            text = self.about("Which row has the headings?")
            raise AmbiguousError(Question(f"{self.key}.headings", text, self.heading_choices))
        return 0 if answer == NONE else int(answer)

    def _data_rows(self, titles: list[str]) -> list[int]:
        last = max(self._heading_rows, default=0)
        rows = self.sheet.rows
        if not last:
            last = next((n for n, cells in rows.items() if any(map(is_number, cells))), 1) - 1
        body = {number: cells for number, cells in rows.items() if number > last}
        repeats = [rows.get(number, []) for number in self._heading_rows]
        for number, why in list(headings.others(body, repeats, "Mark" in titles)):
            self._notices.append(f"Row {number} {why}, and was passed over.")
            del body[number]
        self._above = [n for n in rows if n <= last and n not in self._heading_rows]
        return list(body)

    def _take_answers(self) -> None:
        by_answer = {column.answer: column for column in self.columns}
        letters = {self.answer(column.field): column.answer for column in self.columns}
        for source in self.sources:
            answer = self.answer(source.letter) or letters.get(source.letter)
            if answer == NONE or answer in by_answer:
                source.meaning = by_answer.get(answer)
                source.answered = source.settled = True
            elif answer is not None:
                self.doubt(source, f"cannot be {answer!r}", self.columns)
            first = self.source(source.meaning.field) if source.meaning else None
            if first and first is not source:
                self.doubt(source, f"is given the same meaning as {first.named}", self.columns)

    def likeliest(self, source: Source, columns: Sequence[Column]) -> tuple[Column | None, bool]:
        """Returns the column that a heading stands for, and whether it is that column's name."""
        named = [column for column in columns if column.unit_in(source.heading) is not None]
        fitting = [c for c in named if source.may_be(c) or c.heading == source.heading]
        if fitting:
            return fitting[0], True
        worded = [
            column
            for column in columns
            if column.words
            and source.may_be(column)
            and all(has_word(source.heading, group) for group in column.words)
            and not has_word(source.heading, column.but)
        ]
        if worded:
            return max(worded, key=lambda column: len(column.words)), False
        # The heading fits but the cells do not. It is taken, so that the cells are named as wrong.
        named = [c for c in named if not source.unit or (c.quantity and source.is_in(c.quantity))]
        if not any(map(is_number, source.filled[:_SAMPLE])):
            # But a "Location" may as well hold names.
            named = [column for column in named if column.quantity is not POST]
        return (named[0], True) if named else (None, False)

    def _name_columns(self) -> None:
        guesses = [
            (source, *self.likeliest(source, self.columns))
            for source in self.sources
            if not source.answered and not source.doubt and (source.filled or not self.rows)
        ]
        for source, column, by_name in sorted(guesses, key=lambda guess: not guess[2]):
            holder = self.source(column.field) if column else None
            if column and not holder:
                source.meaning, source.by_name = column, by_name
            elif column and holder and holder.answered:
                source.settled = True
            elif column and holder and (by_name or (column.quantity and not holder.by_name)):
                cause = f"is like {holder.named}. More than one heading stands for {column.title!r}"
                self.doubt(source, cause, [column])

    def keep(self, wanted: Sequence[bool]) -> None:
        """Drops the rows that are not wanted."""
        self.rows = list(compress(self.rows, wanted))
        self.sources = [replace(s, cells=list(compress(s.cells, wanted))) for s in self.sources]

    @property
    def fields(self) -> set[str]:
        return {source.meaning.field for source in self.sources if source.meaning}

    @property
    def is_paired(self) -> bool:
        """Whether each row names the two stations between which it runs."""
        return {"from", "to"} <= self.fields

    @property
    def spare(self) -> list[Source]:
        """The columns that hold something, and about which nothing is decided."""
        return [s for s in self.sources if s.filled and not (s.meaning or s.settled or s.doubt)]

    def source(self, field: str) -> Source | None:
        return next((s for s in self.sources if s.meaning and s.meaning.field == field), None)

    def doubt(self, source: Source, cause: str, likely: Sequence[Column]) -> None:
        """Leave a column open. The question offers `likely`, but any meaning may be answered."""
        options = {column.answer: column.title for column in likely} | {NONE: "Not used"}
        text = self.sentence(f"{self.place(source)} {cause}. What is it?")
        source.meaning, source.doubt = None, Question(f"{self.key}.{source.letter}", text, options)

    def settle(self) -> None:
        """Put the first open question, if there is one."""
        headed = max((len(self.sheet.rows.get(n, ())) for n in self._heading_rows), default=0)
        wide = [n for n in self.rows if len(self.sheet.rows[n]) > headed]
        if headed and wide and self.sheet.delimiter == "," and not self.sources[-1].answered:
            raise InputError(
                f"{self.sheet.place(wide[0])}: has more cells than there are headings; put "
                "names and numbers that contain a comma in quotes"
            )
        if question := next((source.doubt for source in self.sources if source.doubt), None):
            self.reading.asked.append(question)
            raise AmbiguousError(question)

    def report(self) -> None:
        """Say what each column was taken for, and what was passed over."""
        for source in self.sources:
            if column := source.meaning:
                unit = column.quantity.label(source.read_in) if column.quantity else ""
                said = f"{source.named} → {column.title}{unit and ', in '}{unit}"
                self.reading.understood.append(self.about(said))
        for text in self._notices:
            self.notice(text)
        if unused := [s.named for s in self.sources if s.filled and not s.meaning]:
            self.notice(f"Passed over {', '.join(unused)}.")
        if self._above:
            self.notice(f"Passed over row {', '.join(map(str, self._above))}, above the headings.")

    def shown(self, count: int) -> list[list[str]]:
        """The first rows, as the file has them."""
        cells = (source.cells[:count] for source in self.sources)
        return [[as_text(cell) or "" for cell in row] for row in zip(*cells, strict=True)]
