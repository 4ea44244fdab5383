"""A line's service as a table: a row for each kind of day, period and pattern of stops."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from engine.formats.tables.columns import name_key
from engine.formats.tables.table import Row
from engine.model.service import BranchSegment, ServiceYear

OFF_THE_LINE = "(off the line)"
PLAIN_FIELDS = ("trips_a_day", "period", "way", "running_pct", "passengers")


def labels_of(names: Iterable[Any]) -> list[str]:
    """A loop calls at a station twice, so the second call is "Name (2)". A list is cut at ";"."""
    seen: Counter[str] = Counter()
    labels = []
    for name in (str(name).replace(";", ",") for name in names):
        seen[name_key(name)] += 1
        labels.append(f"{name} ({count})" if (count := seen[name_key(name)]) > 1 else name)
    return labels


def _plain(number: float) -> str:
    return f"{number:f}".rstrip("0").rstrip(".")


def _stops(calls: Sequence[int] | None, labels: Sequence[str]) -> Row:
    if not calls:
        return {} if calls is None else {"from": OFF_THE_LINE}
    passed = (labels[n - 1] for n in range(calls[0], calls[-1]) if n not in calls)
    ends = {"from": labels[calls[0] - 1], "to": labels[calls[-1] - 1]}
    return ends | {"passes": "; ".join(passed) or None}


def _branch_text(segment: BranchSegment) -> str:
    time = f" in {_plain(segment.running_s)} s" if segment.running_s else ""
    return f"{_plain(segment.length_m)} m{time}"


def rows_of(service: ServiceYear, names: Iterable[str]) -> list[Row]:
    labels = labels_of(names)
    return [
        {
            "day": day.name,
            "days_a_year": day.days_a_year,
            **row.model_dump(include=set(PLAIN_FIELDS)),
            **_stops(row.calls, labels),
            "express_s": "; ".join(f"{_plain(time)} s" for time in row.express_s) or None,
            "branch": "; ".join(map(_branch_text, row.branch)) or None,
        }
        for day in service.days
        for row in day.trips
    ]


def items_of(row: Row, field: str) -> list[str]:
    return [item.strip() for item in str(row.get(field, "")).split(";") if item.strip()]


def stations_named(rows: Iterable[Row]) -> set[str]:
    cells = ({f: cell for f, cell in row.items() if cell is not None} for row in rows)
    named = (name for row in cells for f in ("from", "to", "passes") for name in items_of(row, f))
    return {name_key(name) for name in named if name != OFF_THE_LINE}
