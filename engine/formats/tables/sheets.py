"""CSV, TSV and xlsx files as sheets of cells."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from engine.errors import InputError
from engine.formats.clock import clock_text
from engine.formats.reading import Reading
from engine.formats.tables.columns import LENGTH, LIMIT, RARE_SPEEDS, SLOPE
from engine.formats.tables.spaces import GAP, delimited
from engine.formats.text import check_limit
from engine.formats.units import unit_key

Cell = str | float | None

MOST_ROWS = 25_000
MOST_COLUMNS = 200
MOST_SHEETS = 30
LARGEST_UNPACKED_BYTES = 12 * 2**20

UNCALCULATED = "a formula without a saved value"
# Every zip file, and so every workbook, starts with these bytes.
ZIP = b"PK\x03\x04"

_BOOK = "xl/workbook.xml"
_TOO_LONG = f"is past the limit of {MOST_ROWS:,} rows"
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", GAP: "spaces"}
_SAMPLE_ROWS = 60
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_FORMULA_TEXT = re.compile(r'="(.*)"|\'([=+\-@].*)')


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something, by their number in the file. Only text has a delimiter.

    `file` is given where several are read. `merged` has the row and index of each cell that shows
    the value of the one above it.
    """

    name: str
    rows: dict[int, list[Cell]]
    delimiter: str = ""
    file: str = ""
    merged: frozenset[tuple[int, int]] = frozenset()

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.file, self.name and f"sheet {self.name!r}"]))

    def place(self, row: int) -> str:
        return f"{self.title}, row {row}" if self.title else f"row {row}"


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def tidy(text: str) -> str | None:
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split()) or None


def _text_cell(text: str) -> Cell:
    cell = tidy(text)
    # CSV files write ="007" or '=x to keep a spreadsheet from reading a number or a formula.
    guarded = _FORMULA_TEXT.fullmatch(cell or "")
    return (guarded[1] or guarded[2]) if guarded else cell


def _filled(rows: Iterable[list[Cell]], first: int = 1) -> dict[int, list[Cell]]:
    kept = {}
    for number, row in enumerate(rows, start=first):
        while row and row[-1] is None:
            row.pop()
        if len(row) > MOST_COLUMNS:
            raise InputError(f"row {number}: is past the limit of {MOST_COLUMNS} columns")
        if row:
            kept[number] = row
        if len(kept) > MOST_ROWS or number > 4 * MOST_ROWS:
            raise InputError(_TOO_LONG)
    return kept


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """Picks the one that cuts most rows evenly. A comma loses a tie, as it may be a decimal."""

    def evenness(delimiter: str) -> tuple[int, bool, int]:
        rows = islice(_split(text[:50_000], delimiter), _SAMPLE_ROWS)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
        return count, delimiter != ",", width

    return max(_DELIMITERS, key=evenness)


def text_sheet(text: str, reading: Reading) -> Sheet:
    text = re.sub(r"\r+\n|\r", "\n", text)
    if text.count("\n") > 4 * MOST_ROWS:
        raise InputError(_TOO_LONG)
    declared = re.match(r'"?sep=([,;\t|])"?[^\n]*\n', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else delimited(text)
    delimiter = declared[1] if declared else _delimiter(text)
    reading.understood.append(f"Cells are separated by {_DELIMITERS[delimiter]}")

    def rows() -> Iterator[list[Cell]]:
        number = 0
        try:
            for number, row in enumerate(_split(text, delimiter), start=1):
                if any(cell.count("\n") > 1 and delimiter in cell for cell in row):
                    raise InputError(f"row {number}: has a quotation mark that is never closed")
                # One cell past the limit is enough to refuse the row.
                yield [_text_cell(cell) for cell in row[: 4 * MOST_COLUMNS]]
        except csv.Error as error:
            raise InputError(f"row {number + 1}: is not a row of a table ({error})") from None

    return Sheet("", _filled(rows(), 2 if declared else 1), delimiter)


def _workbook_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None or isinstance(value, str):
        return tidy(value or "")
    pattern = cell.number_format or ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        # A time is taken as it is shown, since a spreadsheet stores a typed 1:50 as 110 minutes.
        return clock_text(value.total_seconds(), "s" in pattern.lower())
    if isinstance(value, datetime.datetime) and "h" in pattern.lower():
        return value.isoformat(" ")
    if type(value) not in (int, float):
        return f"the {'truth value' if isinstance(value, bool) else 'date'} {value}"
    if pattern == "General":
        return float(value)
    # The cell holds 0.012 and shows 1.2%, unless the sign is a quoted label or stands for a space.
    shown = re.sub(r"_.|\*.|\[[^]]*]", "", pattern.partition(";")[0])
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return f"{100 * value:.12f}%"
    label = re.sub(r'["\\]', "", re.sub(r"^(General|[#0?,. ]+)", "", shown)).strip()
    if any(unit_key(label) in q.units.keys() - RARE_SPEEDS for q in (LENGTH, LIMIT, SLOPE)):
        return f"{value:.12f} {label}"
    return float(value)


def _sheet_rows(shown: Any, written: Any, never_opened: bool) -> dict[int, list[Cell]]:
    formulas: dict[int, list[int]] = {}

    def cells() -> Iterator[list[Cell]]:
        pairs = zip(shown.iter_rows(), written.iter_rows(), strict=True)
        for number, (values, sources) in enumerate(pairs, start=1):
            row = list(map(_workbook_cell, values))
            for index, source in enumerate(sources):
                if source.data_type != "f":
                    continue
                # A formula whose result is empty text was calculated.
                if values[index].value is None and values[index].data_type == "n":
                    row[index] = _uncalculated(number, index)
                formulas.setdefault(index, []).append(number)
                if values[index].value:
                    calculated.add(index)
            yield row

    calculated: set[int] = set()
    rows = _filled(cells())
    # Programs that cannot calculate store 0, and ask the spreadsheet to do so when it opens.
    for index in set(formulas) - calculated if never_opened else ():
        for number in formulas[index]:
            if index < len(rows.get(number, ())) and rows[number][index] is not None:
                rows[number][index] = _uncalculated(number, index)
    return rows


def _uncalculated(number: int, index: int) -> str:
    return f"{UNCALCULATED} ({column_letter(index)}{number})"


def _unmerge(rows: dict[int, list[Cell]], xml: bytes) -> frozenset[tuple[int, int]]:
    """Give a merged cell's value to each of its rows, and a merged number to each column too."""
    from openpyxl.utils import range_boundaries

    filled = set()
    numbers = list(rows)
    for area in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, right, bottom = range_boundaries(area.decode())
        value = rows[top][left - 1] if left <= len(rows.get(top, ())) else None
        right = min(right, MOST_COLUMNS) if isinstance(value, float) else left
        within = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        for number in within if value is not None else ():
            row = rows[number]
            row += [None] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
            if number > top:
                if (number, left - 1) in filled:
                    raise InputError(f"row {number}: has merged cells that overlap; save it again")
                filled.add((number, left - 1))
    return frozenset(filled)


def is_workbook(data: bytes) -> bool:
    try:
        return data.startswith(ZIP) and _BOOK in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError("is a damaged zip file or workbook; save it again") from None


@contextmanager
def opened_workbook(data: bytes, most_bytes: int, with_pictures: bool) -> Iterator[zipfile.ZipFile]:
    """Refuses a workbook that unpacks to too much, or that proves damaged inside the block."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package, warnings.catch_warnings(action="ignore"):
            if _BOOK not in package.namelist():
                raise InputError("is not an .xlsx workbook; save it as one, or as CSV")
            parts = (p for p in package.infolist() if with_pictures or "/media/" not in p.filename)
            check_limit(sum(part.file_size for part in parts), most_bytes, "unpacks to more than")
            yield package
    except InputError:
        raise
    except Exception as error:
        # A damaged package can fail anywhere in the zip, XML and workbook layers.
        raise InputError(f"is a damaged workbook ({type(error).__name__}); save it again") from None


def visible_sheets(data: bytes, reading: Reading, formulas: bool = False) -> Iterator[Any]:
    """Yields openpyxl's sheets. Call it inside `opened_workbook`, which checks the limits."""
    # This is imported late, because most runs never read a workbook.
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            # Some programs write a wrong size, which would cut the sheet short.
            sheet.reset_dimensions()
            yield sheet
        elif not formulas:
            reading.notices.append(f"The hidden sheet {sheet.title!r} was passed over.")


def workbook_sheets(data: bytes, reading: Reading) -> list[Sheet]:
    sheets = []
    with opened_workbook(data, LARGEST_UNPACKED_BYTES, with_pictures=False) as package:
        parts = [p for p in package.infolist() if re.fullmatch(r"xl/worksheets/[^/]+", p.filename)]
        if len(parts) > MOST_SHEETS:
            raise InputError(f"is past the limit of {MOST_SHEETS} sheets, with {len(parts)}")
        # Counting tags is far quicker than parsing them.
        if any(package.read(part).count(b"</row>") > MOST_ROWS for part in parts):
            raise InputError(_TOO_LONG)
        never_opened = bool(re.search(rb'fullCalcOnLoad="(1|true)"', package.read(_BOOK)))
        both = visible_sheets(data, reading), visible_sheets(data, reading, formulas=True)
        for shown, written in zip(*both, strict=True):
            if rows := _sheet_rows(shown, written, never_opened):
                # Read-only sheets do not list their merged cells, so the XML is searched.
                merged = _unmerge(rows, package.read(shown._worksheet_path))
                sheets.append(Sheet(shown.title, rows, merged=merged))
    reading.understood.append("Format: Excel workbook")
    return sheets
