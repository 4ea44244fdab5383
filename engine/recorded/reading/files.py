"""Read a log in any format, by its content."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.tables.sheets import MOST_COLUMNS
from engine.formats.text import decode
from engine.recorded.logbook import MOST_BYTES, MOST_ROWS, is_workbook
from engine.recorded.samples import Samples


def _cell(value: object) -> str:
    # With many decimals, no number can be taken for thousands.
    return (
        f"{value:.10f}"
        if isinstance(value, float)
        else " ".join(str("" if value is None else value).split())
    )


def _sheets(data: bytes, rows: int) -> Iterator[tuple[str, str]]:
    """Each visible sheet's name, and its cells as text."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(part.file_size for part in package.infolist()) > MOST_BYTES:
            raise InputError(f"unpacks to more than the limit of {MOST_BYTES // 2**20} MB")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        sheet.reset_dimensions()
        text = io.StringIO()
        cells = islice(sheet.iter_rows(values_only=True), rows)
        csv.writer(text, delimiter="\t").writerows(map(_cell, row[:MOST_COLUMNS]) for row in cells)
        if text.getvalue().strip('\t\r\n"'):
            yield sheet.title, text.getvalue()


def _log_sheets(data: bytes, reading: Reading, rows: int) -> list[tuple[str, str]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = list(_sheets(data, rows))
    except InputError:
        raise
    except Exception as error:
        # A damaged package can fail anywhere in the zip, XML and workbook layers.
        raise InputError(f"is a damaged workbook ({type(error).__name__}); save it again") from None
    if not sheets:
        raise InputError("is empty")
    # A cover sheet or a list of notes is far shorter than any log.
    logs = [(name, text) for name, text in sheets if text.count("\n") > 30] or sheets[:1]
    reading.notices += [
        f"Sheet {n!r} was passed over." for n, text in sheets if (n, text) not in logs
    ]
    return logs


def read_log(data: bytes, reading: Reading, rows: int = MOST_ROWS) -> list[Samples]:
    """A log's samples, apart for each label. A few `rows` are enough to raise its questions."""
    # Imported late, with pandas and gpxpy: the server starts without them.
    from engine.recorded.reading.gpx import read_gpx
    from engine.recorded.reading.table import read_table

    if is_workbook(data):
        sheets = _log_sheets(data, reading, rows)
        parts = [part for name, text in sheets for part in read_table(text, name, reading)]
        reading.understood[:] = [
            "Format: Excel workbook",
            *(u for u in reading.understood if "→" in u),
        ]
        return parts
    text = decode(data, reading)
    if "<gpx" in text[:5000]:
        return read_gpx(text, reading)
    if text.lstrip()[:1] in ("<", "{"):
        raise InputError("is not a log; give a table as CSV or .xlsx, or a GPX track")
    if text.count("\n") > rows:
        text = "\n".join(text.split("\n", rows)[:rows])
    return list(read_table(text, "", reading))
