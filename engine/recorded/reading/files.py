"""Read a log in any format, by its content."""

import csv
import io
from itertools import islice

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.tables.sheets import MOST_COLUMNS, is_workbook, opened_workbook, visible_sheets
from engine.formats.text import decode
from engine.recorded.logbook import MOST_BYTES, MOST_ROWS
from engine.recorded.samples import Samples


def _cell(value: object) -> str:
    if isinstance(value, float):
        # With this many decimals, the point cannot be mistaken for one that groups thousands.
        return f"{value:.10f}"
    return "" if value is None else " ".join(str(value).split())


def _log_sheets(data: bytes, reading: Reading, rows: int) -> list[tuple[str, str]]:
    """Returns the name of each sheet that holds a log, and its cells as tab-separated text."""
    sheets = []
    with opened_workbook(data, MOST_BYTES, with_pictures=True):
        for sheet in visible_sheets(data, reading):
            file, cells = io.StringIO(), islice(sheet.iter_rows(values_only=True), rows)
            csv.writer(file, delimiter="\t").writerows(map(_cell, r[:MOST_COLUMNS]) for r in cells)
            if file.getvalue().strip('\t\r\n"'):
                sheets.append((sheet.title, file.getvalue()))
    if not sheets:
        raise InputError("is empty")
    # A cover sheet or a list of notes is far shorter than any log.
    logs = [(name, text) for name, text in sheets if text.count("\n") > 30] or sheets[:1]
    reading.notices += [f"Sheet {s[0]!r} was passed over." for s in sheets if s not in logs]
    return logs


def read_log(data: bytes, reading: Reading, rows: int = MOST_ROWS) -> list[Samples]:
    """Reads samples for each driver, train and trip. A few `rows` raise all its questions."""
    # These are imported late, so that the server starts without pandas and gpxpy.
    from engine.recorded.reading.gpx import read_gpx
    from engine.recorded.reading.table import read_table

    if is_workbook(data):
        sheets = _log_sheets(data, reading, rows)
        parts = [part for name, text in sheets for part in read_table(text, name, reading)]
        meanings = [text for text in reading.understood if "→" in text]
        reading.understood[:] = ["Format: Excel workbook", *meanings]
        return parts
    text = decode(data, reading)
    if "<gpx" in text[:5000]:
        return read_gpx(text, reading)
    if text.lstrip()[:1] in ("<", "{"):
        raise InputError("is not a log; give a table as CSV or .xlsx, or a GPX track")
    if text.count("\n") > rows:
        text = "\n".join(text.split("\n", rows)[:rows])
    return list(read_table(text, "", reading))
