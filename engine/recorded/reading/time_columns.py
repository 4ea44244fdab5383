"""A table's times, from one column or from a column for each part."""

import re
from functools import lru_cache

import numpy as np

from engine.errors import InputError, located
from engine.formats.clock import DAY_S
from engine.formats.tables.survey import Source
from engine.recorded.cleaning import SPARSEST_S
from engine.recorded.reading import columns, times
from engine.recorded.reading.cells import Cells
from engine.recorded.reading.columns import DATE, HOUR, MILLISECOND, MINUTE, MONTH, YEAR, has_stamps

_DAY_NUMBER = re.compile(r"\d{1,3}([.,]0*)?")
_ENOUGH_CELLS = 20


@lru_cache(maxsize=64)
def _date(*cells: str) -> str:
    year, month, day = (re.sub(r"[.,]0*$", "", cell.strip()) for cell in cells)
    return f"{'20' * (len(year) == 2)}{year}-{month}-{day}"


def _dates(log: Cells) -> list[str] | None:
    """Each row's date, from one column or from three. A day's number alone is no date."""
    years, months, days = map(log.texts, (YEAR, MONTH, DATE))
    if not days or not any(_DAY_NUMBER.fullmatch(day.strip()) for day in days[:_ENOUGH_CELLS]):
        return days
    return list(map(_date, years, months, days)) if years and months else None


def _clock(log: Cells, seconds: Source) -> times.Times:
    """Reads a time that has a column for each of its parts."""
    total = log.bare(seconds)
    for column, factor in ((HOUR, 3600), (MINUTE, 60), (MILLISECOND, 1e-3)):
        if source := log.table.source(column.field):
            total = total + factor * log.bare(source)
    return times.on_days(total, _dates(log))


def read_times(log: Cells) -> times.Times:
    source = log.table.source(columns.TIME.field)
    assert source
    if {HOUR.field, MINUTE.field} <= log.table.fields:
        with located(log.table.place(source)):
            return _clock(log, source)
    if has_stamps(source):
        with located(log.table.place(source)):
            return times.from_text(log.texts(columns.TIME) or [], _dates(log))
    values = log.bare(source)
    if np.isnan(values).all() and not source.cell_unit:
        raise InputError(
            f"{log.table.sheet.place(log.table.rows[0])}, {source.named}: "
            f"{str(source.cells[0])[:40]!r} is not a time; write 23:50:01, "
            "2026-03-09T23:50:01 or seconds"
        )
    # Small steps in hours or minutes would pass for a spreadsheet's fractions of a day.
    is_long = columns.TIME.quantity and columns.TIME.quantity.all_units.get(source.unit, 0) > 1
    found = None if is_long and np.nanmax(values, initial=0) < 2 else times.from_numbers(values)
    if found and found.clock:
        return found if found.dated else times.on_days(found.seconds % DAY_S, _dates(log))
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    step = np.median(steps[steps > 0]) if steps.any() else 1
    seconds = log.numbers(columns.TIME, "s" if 0.04 < step <= SPARSEST_S else None)
    assert seconds is not None
    return times.Times(seconds)
