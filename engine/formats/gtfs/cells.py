"""A table's cells as numbers, times and dates. Each distinct text is read only once."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.formats.clock import SERVICE_TIME
from engine.physics.records import Floats

# In 1,050 the comma could as well group thousands, so it stays, and is refused.
_DECIMAL_COMMA = re.compile(r",(?!\d{3}$)")
_DATE = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:\.0|[ T]00:00:00)?")


def refuse(column: pd.Series, wrong: Any, cause: str) -> None:
    """Raise for the first of a column's cells that is `wrong`, if there is one."""
    for at in np.flatnonzero(wrong)[:1]:
        raise InputError(f"row {column.index[at]}, {column.name}: {column.iloc[at][:40]!r} {cause}")


def _values(column: pd.Series, read: Callable[[str], float], blank: bool, cause: str) -> Floats:
    codes, distinct = pd.factorize(column.to_numpy())
    values = np.array([read(text) for text in distinct], float)
    refuse(column, (~np.isfinite(values) & ((distinct != "") | (not blank)))[codes], cause)
    return values[codes]


def _number(text: str) -> float:
    try:
        return np.nan if "_" in text else float(_DECIMAL_COMMA.sub(".", text))
    except ValueError:
        return np.nan


def _time(text: str) -> float:
    found = SERVICE_TIME.fullmatch(text)
    return 3600 * int(found["h"]) + 60 * int(found["m"]) + int(found["s"] or 0) if found else np.nan


def _date(text: str) -> float:
    try:
        found = _DATE.fullmatch(text)
        return date(*map(int, found.groups())).toordinal() if found else np.nan
    except ValueError:
        return np.nan


def numbers(column: pd.Series, blank: bool = False) -> Floats:
    """A `blank` cell is allowed only on request, and gives NaN. Decimal commas are read."""
    return _values(column, _number, blank, "should be a number")


def seconds(column: pd.Series, blank: bool = False) -> Floats:
    """Counts from the midnight that starts the day of service, so 25:10:00 follows 23:50:00."""
    return _values(column, _time, blank, "should be like 25:10:00")


def dates(column: pd.Series) -> np.ndarray:
    """Each date's number, as `date.toordinal` gives it."""
    return _values(column, _date, False, "should be a date like 20260131").astype(int)
