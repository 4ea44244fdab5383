"""What one table gives: stations, stretches and times, each placed by post."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

from engine.errors import InputError
from engine.formats.draft import Draft
from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.placing import Placed, place, read_rows
from engine.formats.line_tables.sorting import gives_limits_by_radius
from engine.formats.line_tables.stops import stops_of, unnamed_stops
from engine.formats.line_tables.times import timetable_of
from engine.formats.line_tables.track import stretches_of
from engine.formats.tables.columns import Layout
from engine.formats.tables.layouts import SEGMENTS, STATIONS
from engine.formats.tables.survey import Table
from engine.formats.tables.table import LETTERS, PLACE, Row, check_length
from engine.formats.tables.values import Conventions

# Rows that are mostly shorter are more likely pieces of track than runs between stations.
_USUAL_SEGMENT_M = 300
_EACH = "each"


@dataclass(eq=False)
class Part:
    """A plain table of `segments`, or one of limits `by_radius`, gives only its own rows."""

    table: Table
    stretches: Draft = field(default_factory=dict)
    stations: list[Row] = field(default_factory=list)
    timetable: list[Row] = field(default_factory=list)
    segments: list[Row] | None = None
    by_radius: list[Row] = field(default_factory=list)

    @property
    def label(self) -> str:
        """What an answer calls it."""
        sheet = self.table.sheet
        return sheet.name if sheet.name and not sheet.file else self.table.key


def _stops_at_each_row(table: Table, rows: list[Row]) -> bool:
    lengths = [row["length_m"] for row in rows if isinstance(row.get("length_m"), float)]
    is_usual = table.fields & words.POSITIONS == {"length_m"} and (
        len(lengths) < 3 or median(lengths) >= _USUAL_SEGMENT_M
    )
    question = (
        "No stations are named; a table of them may be added. Or else, where does the train stop?"
    )
    options = {"ends": "only at the two ends", _EACH: "at the start and end of every row"}
    return table.ask("stops-at", question, options, _EACH if is_usual else None) == _EACH


def _as_segments(table: Table, rows: list[Row]) -> list[Row] | None:
    """The rows as they are, where each is a segment and has nothing more than one can hold."""
    fields = table.fields - {"group"}
    if "length_m" not in fields or not fields <= {column.field for column in SEGMENTS.columns}:
        return None
    ends = rows[:1] + rows[-1:]
    if len(fields & words.NAMES) == 1 or any(
        not row["length_m"]
        and (None in (row.get("from"), row.get("to")) or row["from"] == row["to"])
        for row in ends
    ):
        return None
    source = table.source("length_m")
    if source and any(index == source.index for _, index in table.sheet.merged):
        return None
    if not fields & words.NAMES and not _stops_at_each_row(table, rows):
        return None
    check_length(table.sheet, SEGMENTS, len(rows))
    return rows


def _stations(stops: list[Row]) -> list[Row]:
    # Passengers ride to the next station, unless the first has none and the last has some.
    riders = [stop.get("passengers") for stop in stops]
    if riders and riders[0] is None and riders[-1]:
        riders = [*riders[1:], None]
    return [
        {column.field: stop.get(column.field) for column in STATIONS.columns}
        | {"passengers": count, PLACE: stop[PLACE], LETTERS: stop[LETTERS]}
        for stop, count in zip(stops, riders, strict=True)
    ]


def _stops(table: Table, placed: Placed, needs_stops: bool) -> list[Row]:
    if table.fields & (words.NAMES | {"stops"}):
        stops = stops_of(table, placed)
    elif needs_stops:
        is_list = not table.fields & words.VALUES or bool(table.fields & words.TIMES)
        stops = unnamed_stops(placed, is_list or _stops_at_each_row(table, placed.rows))
    else:
        return []
    check_length(table.sheet, STATIONS, len(stops))
    return [
        stop | {"name": f"Stop {count}"} if stop["name"] is None else stop
        for count, stop in enumerate(stops, start=1)
    ]


def part_of(
    table: Table, kind: Layout | None, stations: Sequence[Row], shared: Conventions, is_alone: bool
) -> Part:
    """`stations` are those that are known already."""
    rows = read_rows(table, shared)
    if is_alone and (segments := _as_segments(table, rows)) is not None:
        return Part(table, segments=segments)
    if not rows:
        raise InputError(table.about("the table has no rows"))
    if gives_limits_by_radius(table):
        return Part(table, by_radius=rows)
    placed = place(table, rows, stations)
    stops = _stops(table, placed, needs_stops=not stations or bool(table.fields & words.TIMES))
    is_own_list = not stations or bool(
        table.fields & words.POSITIONS and table.fields & words.NAMES
    )
    return Part(
        table,
        stretches_of(table, placed, kind),
        _stations(stops) if is_own_list else [],
        timetable_of(table, stops, shared),
    )
