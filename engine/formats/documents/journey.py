"""Journeys of TTOBench: windows of time and speed at positions along a track."""

from typing import Any

from engine.errors import InputError, located
from engine.formats.documents import parse_json
from engine.formats.documents.ttobench import LENGTH, SPEED
from engine.formats.reading import Reading
from engine.formats.text import check_size, decode
from engine.formats.units import named
from engine.model.line import Line
from engine.model.window import MOST_WINDOWS, Window

_TIME = named("s", "s|min|h")
_POINTS = "timing points"
# These are a row's columns in order, each with its field of a window and its units.
_COLUMNS = {
    "position": ("post_m", LENGTH),
    "lower time constraint": ("earliest_s", _TIME),
    "upper time constraint": ("latest_s", _TIME),
    "lower speed constraint": ("least_kmh", SPEED),
    "upper speed constraint": ("greatest_kmh", SPEED),
}


def _factors(units: Any) -> list[float]:
    for column, (_, known) in _COLUMNS.items():
        unit = units.get(column) if isinstance(units, dict) else None
        if not isinstance(unit, str) or unit not in known:
            found = "is missing" if unit is None else f"{str(unit)[:40]!r} is not known"
            raise InputError(f"the unit of {column!r} {found}; use {' or '.join(known)}")
    return [known[units[column]] for column, (_, known) in _COLUMNS.items()]


def _in_order(row: dict[str, Any]) -> list[Any]:
    """A row may name its values, and then leave out those that bound nothing."""
    named = {" ".join(str(key).lower().replace("_", " ").split()): row[key] for key in row}
    if unknown := [key for key in named if key not in _COLUMNS]:
        raise InputError(f"{unknown[0][:40]!r} is not known; use {', '.join(_COLUMNS)}")
    if len(named) < len(row) or "position" not in named:
        raise InputError("should have a position, and no value twice")
    return [named.get(column) for column in _COLUMNS]


def _window(row: Any, factors: list[float]) -> Window:
    row = _in_order(row) if isinstance(row, dict) else row
    if not isinstance(row, list) or len(row) != len(_COLUMNS):
        raise InputError(f"should hold {', '.join(_COLUMNS)}")
    values: dict[str, Any] = {}
    for (column, (field, _)), value, factor in zip(_COLUMNS.items(), row, factors, strict=True):
        if value is None and field != "post_m":
            continue
        if type(value) not in (int, float) or not 0 <= value < 1e15:
            found = repr(str(value)[:40])
            raise InputError(f"{column}: {found} should be a number from 0 up, without quotes")
        values[field] = round(value * factor, 6)
    return Window(**values)


def _windows(points: Any) -> list[Window]:
    rows = points.get("values") if isinstance(points, dict) else None
    if not isinstance(rows, list) or not 2 <= len(rows) <= MOST_WINDOWS:
        raise InputError(f"'values' should list from 2 to {MOST_WINDOWS} rows")
    factors, windows = _factors(points.get("units")), list[Window]()
    for number, row in enumerate(rows, start=1):
        with located(f"row {number}"):
            window = _window(row, factors)
            if windows and window.post_m < windows[-1].post_m:
                raise InputError(f"lies before row {number - 1}; sort by position")
        # A stop's second row is its departure.
        again = windows and (windows[-1].post_m, windows[-1].greatest_kmh) == (window.post_m, 0)
        windows.append(window.changed(departure=True) if again or not windows else window)
    return [w.changed(departure=False) if w.post_m == windows[-1].post_m else w for w in windows]


def read_journey(data: bytes, line: Line, reverse: bool, reading: Reading) -> tuple[Window, ...]:
    """The journey's positions count from the line's first stop in the direction of travel."""
    document = parse_json(decode(check_size(data), reading))
    if _POINTS not in document:
        raise InputError(f"is not a TTOBench journey: {_POINTS!r} is missing")
    with located(_POINTS):
        windows = _windows(document[_POINTS])
    for key in [key for key in document if key not in (_POINTS, "metadata")]:
        reading.notices.append(f"The journey's {key[:40]!r} is not modelled and was passed over.")
    metadata = document.get("metadata")
    track = metadata.get("associated track") if isinstance(metadata, dict) else None
    if isinstance(track, str) and track != line.name:
        reading.notices.append(f"The journey was made for {track[:80]}, and not for {line.name}.")
    start, end = (line.stops(reverse)[i].post_m for i in (0, -1))
    way = 1 if end > start else -1
    return tuple(w.changed(post_m=round(start + way * w.post_m, 6)) for w in windows)
