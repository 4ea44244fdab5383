"""Loads files: a row for each train and second."""

import math
import re
from collections.abc import Callable

import numpy as np

from engine.errors import InputError
from engine.formats.cells import read_table
from engine.formats.files import sheets_of
from engine.formats.reading import Reading
from engine.formats.tables.columns import PLAIN, POWER, TIME, Column, Layout
from engine.formats.tables.sheets import MOST_ROWS
from engine.formats.tables.table import PLACE, table_rows
from engine.formats.text import check_size, decode
from engine.physics.records import Floats
from engine.supply.files import POST_COLUMN
from engine.supply.flow import Loads

_LOADS = Layout(
    "loads",
    "Loads",
    (
        Column("time_s", "Time", "t|second", TIME, required=True),
        Column("track", "Track", "", PLAIN, required=True),
        POST_COLUMN,
        Column("power_kw", "Power", "p|load", POWER, required=True),
    ),
    MOST_ROWS,
)
_FIELDS = [column.field for column in _LOADS.columns]
_GREATEST = {"time_s": 1e10, "track": 2, "post_m": 2e7, "power_kw": 1e6}
_WHOLE_S = 1e-4
_CUT_SHORT = re.compile(r"[-\d. ]+(,[-\d. ]+){0,2},?")

# These are the numbers, with a column for each field, and a function that names a row.
LoadRows = tuple[Floats, Callable[[int], str]]


def to_csv(loads: Loads) -> bytes:
    order = np.lexsort((loads.post_m, loads.track, loads.second))
    columns = loads.second, loads.track, loads.post_m.round(4), (loads.power_w / 1e3).round(4)
    rows = zip(*(column[order].tolist() for column in columns), strict=True)
    return "".join(f"{','.join(map(str, row))}\n" for row in (_FIELDS, *rows)).encode()


def _plain(text: str) -> LoadRows | None:
    """Reads the documented form quickly and at any length. Returns None for any other table."""
    rows = [(n, line) for n, line in enumerate(text.splitlines(), start=1) if line.strip()]
    headings = [heading.strip() for heading in rows.pop(0)[1].split(",")]
    if sorted(headings) != sorted(_FIELDS):
        return None
    numbers = np.empty((len(rows), len(_FIELDS)))
    for index, (number, line) in enumerate(rows):
        try:
            time, track, post, power = map(float, line.replace("_", "?").split(","))
        except ValueError:
            if len(rows) <= MOST_ROWS and not _CUT_SHORT.fullmatch(line):
                return None
            raise InputError(f"row {number}: {line[:60]!r} should be four numbers") from None
        numbers[index] = time, track, post, power
    return numbers[:, [headings.index(field) for field in _FIELDS]], lambda i: f"row {rows[i][0]}"


def _table(data: bytes, reading: Reading) -> LoadRows:
    rows = table_rows(sheets_of(data, reading), _LOADS, reading)
    numbers = [[row[field] for field in _FIELDS] for row in read_table(_LOADS, rows)]
    if not numbers:
        raise InputError("has no row of numbers under its headings")
    return np.array(numbers), lambda index: str(rows[index][PLACE])


def read_loads(data: bytes, reading: Reading) -> Loads:
    """Rows may come in any order. Seconds without a train are left out of the period."""
    is_text = not check_size(data).startswith(b"PK")
    plain = _plain(decode(data, Reading(reading.answers))) if is_text else None
    numbers, place = plain or _table(data, reading)
    columns = dict(zip(_FIELDS, np.ascontiguousarray(numbers.T), strict=True))

    def check(field: str, right: np.ndarray, cause: str) -> None:
        if not right.all():
            index = int(right.argmin())
            raise InputError(f"{place(index)}, {field}: {cause} (found {columns[field][index]:g})")

    check("track", np.isin(columns["track"], (1, 2)), "should be 1 or 2")
    for field, values in columns.items():
        check(field, np.isfinite(values), "should be a number")
        check(field, abs(values) <= _GREATEST[field], f"is past ±{_GREATEST[field]:,.0f}")
    elapsed = columns["time_s"] - columns["time_s"].min(initial=math.inf)
    check(
        "time_s",
        abs(elapsed - elapsed.round()) < _WHOLE_S,
        "each row stands for one second, so times should be whole seconds apart",
    )
    times, second = np.unique(elapsed.round(), return_inverse=True)
    if len(times) > 1 and (gap := np.diff(times).min()) > 1:
        reading.notices.append(
            f"The times are {gap:g} s or more apart, but each row counts for one second only."
        )
    tracks = columns["track"].astype(np.int64)
    return Loads(len(times), second, tracks, columns["post_m"], 1e3 * columns["power_kw"])
