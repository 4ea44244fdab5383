"""CSV, TSV and xlsx files as sheets of cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from engine.errors import InputError
from engine.formats.reading import Reading

Cell = str | float | None

MOST_ROWS = 25_000
MOST_COLUMNS = 200
MOST_SHEETS = 30
LARGEST_UNPACKED_BYTES = 12 * 2**20

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SAMPLE_ROWS = 60
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_FORMULA_TEXT = re.compile(r'="(.*)"|\'([=+\-@].*)')


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something, by their number in the file. Only text has a delimiter."""

    name: str
    rows: dict[int, list[Cell]]
    delimiter: str = ""

    def place(self, row: int) -> str:
        return f"sheet {self.name!r}, row {row}" if self.name else f"row {row}"


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def tidy(text: str) -> str | None:
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split()) or None


def _text_cell(text: str) -> Cell:
    cell = tidy(text)
    # Two ways in which CSV files keep a spreadsheet from reading text as a number or formula.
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
            raise InputError(f"is past the limit of {MOST_ROWS:,} rows")
    return kept


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The one that cuts most rows into the same number of cells. Decimal commas come last."""

    def evenness(delimiter: str) -> tuple[int, bool, int]:
        rows = islice(_split(text[:50_000], delimiter), _SAMPLE_ROWS)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
        return count, delimiter != ",", width

    return max(_DELIMITERS, key=evenness)


def text_sheet(text: str, reading: Reading) -> Sheet:
    text = re.sub(r"\r+\n|\r", "\n", text)
    if text.count("\n") > 4 * MOST_ROWS:
        raise InputError(f"is past the limit of {MOST_ROWS:,} rows")
    declared = re.match(r'"?sep=([,;\t|])"?[^\n]*\n', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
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


def _workbook_cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        return "a formula without a saved value" if formula.data_type == "f" else None
    if isinstance(value, str):
        return tidy(value)
    if type(value) not in (int, float):
        return f"the {'truth value' if isinstance(value, bool) else 'date or time'} {value}"
    # The cell holds 0.012 and shows 1.2%, unless the sign is only a quoted label.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{100 * value:.12f}%"
    return float(value)


def _check_package(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if "xl/workbook.xml" not in package.namelist():
            raise InputError("is not an .xlsx workbook; save it as one, or as CSV")
        parts = [part for part in package.infolist() if "/media/" not in part.filename]
        if sum(part.file_size for part in parts) > LARGEST_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to more than the limit of {LARGEST_UNPACKED_BYTES // 2**20} MB"
            )
        sheets = [part for part in parts if re.fullmatch(r"xl/worksheets/[^/]+", part.filename)]
        if len(sheets) > MOST_SHEETS:
            raise InputError(f"is past the limit of {MOST_SHEETS} sheets")
        # Counting tags is far quicker than parsing them.
        if any(package.read(sheet).count(b"</row>") > MOST_ROWS for sheet in sheets):
            raise InputError(f"is past the limit of {MOST_ROWS:,} rows")


def _workbook_sheets(data: bytes, reading: Reading) -> Iterator[Sheet]:
    # Imported late: most runs never read a workbook.
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    for shown, written in zip(values.worksheets, formulas.worksheets, strict=True):
        if shown.sheet_state != "visible":
            reading.notices.append(f"The hidden sheet {shown.title!r} was passed over.")
            continue
        # Some programs write a wrong size, which would cut the sheet short.
        shown.reset_dimensions()
        written.reset_dimensions()
        rows = zip(shown.iter_rows(), written.iter_rows(), strict=True)
        yield Sheet(shown.title, _filled(list(map(_workbook_cell, *pair)) for pair in rows))


def workbook_sheets(data: bytes, reading: Reading) -> list[Sheet]:
    try:
        _check_package(data)
        with warnings.catch_warnings(action="ignore"):
            sheets = list(_workbook_sheets(data, reading))
    except InputError:
        raise
    except Exception as error:
        # A damaged package can fail anywhere in the zip, XML and workbook layers.
        raise InputError(f"is a damaged workbook ({type(error).__name__}); save it again") from None
    reading.understood.append("Format: Excel workbook")
    return [sheet for sheet in sheets if sheet.rows]
