"""Assemble a line's service from the rows of its table."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from engine.errors import InputError, causes
from engine.formats.cells import Checker
from engine.formats.service_table import OFF_THE_LINE, PLAIN_FIELDS, items_of, labels_of
from engine.formats.tables.columns import name_key
from engine.formats.tables.layouts import TRIPS_TABLE
from engine.formats.tables.table import Row
from engine.model.service import KindOfDay, ServiceYear, Trips

EVERY_DAY = "Every day"
_TABLE = TRIPS_TABLE.key
_NUMBER = r"(\d+(?:\.\d+)?)"
_SECONDS = re.compile(rf"{_NUMBER}(?: ?s)?")
_BRANCH = re.compile(rf"{_NUMBER} ?m(?: in {_NUMBER} ?s)?")


class _CellError(InputError):
    """Its arguments are the field and the cause."""


def _matched(row: Row, field: str, form: re.Pattern[str], example: str) -> Iterator[re.Match[str]]:
    for item in items_of(row, field):
        if not (found := form.fullmatch(item)):
            raise _CellError(field, f"{item[:40]!r} should be written as in {example}")
        yield found


class _Reader:
    def __init__(self, check: Checker, names: Sequence[Any], earlier: Sequence[Any]) -> None:
        self._check, self._count = check, len(names)
        known = (earlier, names) if len(earlier) == len(names) else (names,)
        self._numbers = {
            name_key(label): number
            for each in known
            for number, label in enumerate(labels_of(each), start=1)
        }

    def _listed(self, row: Row, field: str) -> Iterator[int]:
        for name in items_of(row, field):
            if name_key(name) not in self._numbers:
                raise _CellError(field, f"{name[:40]!r} is not a station of the line")
            yield self._numbers[name_key(name)]

    def _calls(self, row: Row) -> tuple[int, ...] | None:
        if row.get("from") == OFF_THE_LINE:
            return ()
        if not {"from", "to", "passes"} & set(row):
            return None
        first, last = next(self._listed(row, "from"), 1), next(self._listed(row, "to"), self._count)
        if first > last and row.get("way", "both") != "both":
            raise _CellError("from", "should be before To on the line; Direction says which way")
        first, last = sorted((first, last))
        passed = set(self._listed(row, "passes"))
        if any(not first < number < last for number in passed):
            raise _CellError("passes", "should name only stations between From and To")
        return tuple(n for n in range(first, last + 1) if n not in passed)

    def trips(self, index: int, row: Row) -> Trips | None:
        try:
            times = _matched(row, "express_s", _SECONDS, "240 s; 185 s")
            runs = _matched(row, "branch", _BRANCH, "1200 m in 95 s; 800 m")
            values = {field: row[field] for field in PLAIN_FIELDS if field in row} | {
                "calls": self._calls(row),
                "express_s": [time[1] for time in times],
                "branch": [{"length_m": run[1], "running_s": run[2]} for run in runs],
            }
        except _CellError as error:
            self._check.fault(_TABLE, index, *error.args)
            return None
        found: Trips | None = self._check.model(Trips, _TABLE, index, values)
        return found


def service_of(
    check: Checker, names: Sequence[Any], earlier: Sequence[Any] = (), **about: Any
) -> ServiceYear | None:
    """None for an empty table. A station that was renamed is still found by its `earlier` name.

    A row without a kind of day has that of the row above, and a kind's days are given once.
    """
    reader, name = _Reader(check, names, earlier), EVERY_DAY
    days: dict[str, Row] = {}
    for index, row in check.rows(_TABLE):
        name = row.get("day", name)
        day = days.setdefault(name_key(name) or name, {"name": name, "trips": [], "index": index})
        given = day.setdefault("days_a_year", row.get("days_a_year"))
        if given is None:
            check.fault(_TABLE, day["index"], "days_a_year", "is empty; fill it in")
        elif row.get("days_a_year", given) != given:
            cause = f"should be {given:g} as above for {name}, or empty"
            check.fault(_TABLE, index, "days_a_year", cause)
        day["trips"].append(reader.trips(index, row))
    if check.faults or not days:
        return None
    kinds = [check.model(KindOfDay, _TABLE, day.pop("index"), day) for day in days.values()]
    try:
        return None if check.faults else ServiceYear(days=kinds, **about)
    except ValidationError as error:
        check.fault(_TABLE, None, None, "; ".join(cause for _, cause in causes(error)))
        return None
