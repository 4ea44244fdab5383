"""A line or train as tables of cells, in the model's units: what a workbook and the editor hold.

A cell that is no number stays as its text, so that nothing is lost while the user mends it.
"""

from itertools import pairwise
from typing import Any

from engine.formats.clock import clock_text
from engine.formats.loss_points import points_of
from engine.formats.service_table import rows_of
from engine.formats.tables import layouts
from engine.formats.tables.columns import Column, Layout
from engine.formats.tables.layouts import LAYOUTS, TRACK_LAYOUTS
from engine.formats.tables.table import Row
from engine.model.base import Provenance
from engine.model.line import MAP_FIELDS, Curve, Line, SpeedLimit, Station, Stretch
from engine.model.losses import LossTable
from engine.model.train import Train

Draft = dict[str, list[Row]]

WORDED = {"name": "Name", "description": "Description", "source": "Source"}
FORMAT_VERSION = "Format version"
VERSION = 3
PROPERTY_TABLES = ("line", "train", "service")
TIMES, TRIPS, TRIPS_BACK, CAVEAT = "Times", "Trips a day", "Trips a day back", "Caveat"
YEAR, YEAR_CAVEAT = "Service", "Caveat of the service"
SERVICE_ROWS = tuple({"input": name} for name in (TIMES, TRIPS, TRIPS_BACK))
SUPPLY_ROWS = tuple({"input": Line.model_fields[n].title} for n in ("voltage_v", "frequency_hz"))

# Few lines need these columns. Each group is shown where it is used, and came with this version.
_RARE = (
    ((layouts.REVERSE_OFFSET,), 2),
    ((layouts.LATITUDE, layouts.LONGITUDE), 3),
    ((layouts.UNCONFIRMED,), 3),
    ((layouts.DIRECTION,), 3),
    ((layouts.PRECISION, layouts.PRECISION_BACK), 3),
)
_OF_A_MAP = {Line.model_fields[name].title for name in MAP_FIELDS}
_SUBJECTS = {TIMES: "timetable", YEAR: "trips"} | {
    field.title: name
    for model in (Line, Train)
    for name, field in model.model_fields.items()
    if field.title and name in LAYOUTS
}


def _row(item: Any) -> Row:
    """Stretches run toward higher posts, so that a gradient's sign means the same either way."""
    row = dict(item)
    if isinstance(item, Curve):
        radii = [item.start_radius_m or 0, item.end_radius_m or 0]
        first, last = radii if item.start_m <= item.end_m else radii[::-1]
        row |= {"start_radius_m": first, "end_radius_m": None if last == first else last}
    if isinstance(item, Station):
        row["reverse_offset_m"] = item.reverse_offset_m or None
    if isinstance(item, SpeedLimit):
        row["unconfirmed"] = "yes" if item.unconfirmed else None
        row["way"] = None if item.way == "both" else item.way
    if isinstance(item, Stretch):
        row["start_m"], row["end_m"] = item.span
    return row


def _properties(item: Line | Train) -> list[Row]:
    rows = []
    for name, field in type(item).model_fields.items():
        value = getattr(item, name)
        if name in WORDED:
            rows.append({"input": WORDED[name], "words": value})
        elif field.title:
            source: Provenance | None = item.provenance.get(name)
            number = None if isinstance(value, tuple | LossTable) else value
            if name not in (*MAP_FIELDS, "losses") or source or number is not None:
                rows.append({"input": field.title, "value": number, **dict(source or {})})
    return rows


def _timetable(line: Line) -> Draft:
    timetable = line.timetable
    if not timetable:
        return {}
    rows: list[Row] = [{"from": a.name, "to": b.name} for a, b in pairwise(line.stations)]
    back = timetable.reverse and timetable.reverse.mirrored()
    for way, timings in (("", timetable.forward), ("_back", back)):
        if timings:
            columns = {
                f"running{way}_s": timings.running_s,
                f"dwell{way}_s": timings.dwell_s,
                f"precision{way}": timings.precision,
            }
            for column, cells in columns.items():
                for row, cell in zip(rows, cells, strict=False):
                    row[column] = cell
    return {
        "timetable": rows,
        "headways": [
            dict(b) | {"start_s": clock_text(b.start_s), "end_s": clock_text(b.end_s)}
            for b in timetable.headways
        ],
        "service": [
            {"input": TIMES, "mark": timetable.mark, "note": timetable.note},
            {"input": TRIPS, "value": timetable.forward.trips_a_day},
            {"input": TRIPS_BACK, "value": back and back.trips_a_day},
            *({"input": CAVEAT, "words": caveat} for caveat in timetable.caveats),
        ],
    }


def _with_service(line: Line, times: Draft) -> Draft:
    if not (service := line.service):
        return times
    about = [
        {"input": YEAR, "mark": service.mark, "note": service.note},
        *({"input": YEAR_CAVEAT, "words": caveat} for caveat in service.caveats),
    ]
    trips = rows_of(service, (station.name for station in line.stations))
    return times | {"trips": trips, "service": [*times.get("service", ()), *about]}


def _uses(rows: list[Row], columns: tuple[Column, ...]) -> bool:
    return any(row.get(column.field) is not None for row in rows for column in columns)


def columns_shown(layout: Layout, rows: list[Row], *always: Column) -> list[Column]:
    unused = [column for group, _ in _RARE if not _uses(rows, group) for column in group]
    return [column for column in layout.columns if column in always or column not in unused]


def version_of(draft: Draft) -> int:
    """The oldest version of a workbook that can hold the draft, so that older releases read it."""
    rows = [row for table in draft.values() for row in table]
    has_new_table = any(draft.get(key) for key in ("trips", "losses", *MAP_FIELDS))
    if has_new_table or {row.get("input") for row in rows} & {CAVEAT, *_OF_A_MAP}:
        return 3
    least = 2 if {"timetable", "neutral_sections"} & set(draft) else 1
    return max([least, *(version for group, version in _RARE if _uses(rows, group))])


def subject_of(row: Row) -> str | None:
    """Returns the table whose mark and note this row of properties holds, if any."""
    return _SUBJECTS.get(str(row.get("input")))


def unmark(draft: Draft, changed: str) -> None:
    """A table that has changed is no longer what its source published."""
    for key in set(draft) & set(PROPERTY_TABLES):
        draft[key] = [
            {"input": row["input"]} if subject_of(row) == changed else row for row in draft[key]
        ]


def _of_the_map(line: Line) -> Draft:
    fields = [column.field for column in layouts.PATH.columns]
    tables = {
        "bridges": list(map(_row, line.bridges)),
        "mended": list(map(_row, line.mended)),
        "path": [dict(zip(fields, point, strict=True)) for point in line.path],
    }
    return {key: rows for key, rows in tables.items() if rows}


def draft_of(item: Line | Train) -> Draft:
    if isinstance(item, Train):
        curve, drag = (list(map(_row, rows)) for rows in (item.traction_curve, item.tunnel_drag))
        draft = {"train": _properties(item), "traction_curve": curve, "tunnel_drag": drag}
        if item.losses:
            fields = [column.field for column in layouts.LOSSES.columns]
            draft["losses"] = [dict(zip(fields, p, strict=False)) for p in points_of(item.losses)]
        return draft
    track = {layout.key: list(map(_row, getattr(item, layout.key))) for layout in TRACK_LAYOUTS}
    if not item.neutral_sections:
        del track["neutral_sections"]
    track |= _of_the_map(item)
    train = draft_of(item.train) if item.train else {}
    return {**track, **_with_service(item, _timetable(item)), "line": _properties(item), **train}
